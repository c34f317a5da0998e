"""A route as its driver needs it: the stops in order, with their legs, their times and the user's notes."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.display import shortened
from islands.formats.headings import is_exactly, mentions, time_heading
from islands.formats.outputs import extra_names
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.reading import SourceTable
from islands.problem.times import PER_HOUR, Notation
from islands.reporting.tables import number

MOST_STOPS = 1000
_MOST_NOTES = 8  # for each stop
_LONGEST_TEXT = 200
_WORD = re.compile(r"(?i)\b(?!(point|min|inf|any)\b)[^\W\d_]{3}")  # which no position or time has

Notes = list[tuple[str, str]]  # the user's headings and cells


@dataclass(frozen=True)
class Stop:
    number: str  # empty for the return to the start
    name: str
    notes: Notes
    figures: list[str]


def is_a_round(problem: Problem) -> bool:
    """Whether the cities are the user's own places, and not only the nodes of a benchmark."""
    return "route.csv" in extra_names(problem) and not problem.is_very_large


def stop_names(problem: Problem, cities: np.ndarray) -> list[str]:
    """Return the names from the user's table, which may have both ids and names, or else the ids."""
    table = problem.table or SourceTable((), ())
    columns = [index for index, heading in enumerate(table.header) if is_exactly(heading, "name")]
    names = table.column(columns[0]) if columns else [""] * problem.size
    ids = map(str, problem.tour_ids(cities))
    # An id such as "Salem (OH)" was made from the name, and says more.
    chosen = (
        id_ if id_.startswith(name := names[city].strip()) else name
        for city, id_ in zip(cities, ids, strict=True)
    )
    return [shortened(name, _LONGEST_TEXT) for name in chosen]


def route_of(problem: Problem, order: np.ndarray) -> dict[str, Any]:
    """Return the table of stops. Each row has the leg that leads to it, so a round ends with its return."""
    legs, shown = problem.legs(order), order[:MOST_STOPS]
    names = stop_names(problem, shown)
    rows = list(zip(map(str, range(1, len(shown) + 1)), names, _notes(problem, shown, names), strict=True))
    if problem.closed and 1 < problem.size <= MOST_STOPS:
        rows.append(("", f"Back at {names[0]}", []))
    places = _decimal_places(problem, legs)
    columns = _times(problem, order, len(rows)) | {
        heading: ["", *(_amount(problem, cost, places) for cost in costs[: len(rows) - 1])]
        for heading, costs in (("leg", legs), ("total", legs.cumsum()))
    }
    walk = (problem.walk(order) if problem.size <= MOST_STOPS else None) or []
    return {
        "headings": list(columns),
        "stops": [Stop(*row, [cells[k] for cells in columns.values()]) for k, row in enumerate(rows)],
        "more": problem.size - len(shown),
        "facts": _facts(problem, order, _amount(problem, legs.sum(), places)),
        "is_straight": problem.metric in (Metric.HAVERSINE, Metric.EUCLIDEAN),
        "has_unit": bool(problem.unit_of_costs),
        "walk": [shortened(str(id_), _LONGEST_TEXT) for id_ in walk] if len(walk) <= MOST_STOPS else [],
    }


def _decimal_places(problem: Problem, legs: np.ndarray) -> int:
    """Return enough places to show a third of a typical leg, whatever the unit."""
    if problem.has_integer_costs or not legs.any():
        return 0
    return max(1, -math.floor(math.log10(np.abs(legs).mean() / 3)))


def _facts(problem: Problem, order: np.ndarray, total: str) -> dict[str, str]:
    facts = {"stops": number(problem.size), "round trip" if problem.closed else "one way": total}
    if problem.windows is not None:
        times, notation = problem.times(order), problem.windows.notation
        facts["leaves"] = _moment(notation, times.departure[0])
        facts["is back" if problem.closed else "ends"] = _moment(notation, times.departure[-1])
        facts["waiting"] = notation.duration_text((times.start - times.arrival).sum())
    return facts


def _amount(problem: Problem, cost: float, places: int) -> str:
    if (unit := problem.unit_of_costs) in PER_HOUR and cost >= 0:
        return Notation("minutes", is_clock=True).duration_text(60 * cost / PER_HOUR[unit])
    return f"{cost:,.{places}f} {unit}".strip()


def _moment(notation: Notation, time: float) -> str:
    return notation.moment_text(time if notation.is_clock else round(time, 2)) if math.isfinite(time) else ""


def _times(problem: Problem, order: np.ndarray, count: int) -> dict[str, list[str]]:
    if (windows := problem.windows) is None:
        return {}
    times = problem.times(order)
    arrive, leave, opens, closes = (
        [_moment(windows.notation, time) for time in column[:count].tolist()]
        for column in (
            times.arrival,
            times.departure,
            windows.earliest[times.cities],
            windows.latest[times.cities],
        )
    )
    if count > problem.size:  # the return
        leave[-1] = ""
    limits = list(map(_window, opens, closes))
    return {"arrive": arrive, "leave": leave} | ({"window": limits} if any(limits) else {})


def _window(opens: str, closes: str) -> str:
    if opens:
        return f"{opens}–{closes}" if closes else f"from {opens}"
    return f"by {closes}" if closes else ""


def _notes(problem: Problem, cities: np.ndarray, names: list[str]) -> list[Notes]:
    """Return each stop's cells from the user's table, but for its name, its position and its times."""
    table = problem.table or SourceTable((), ())
    notes: list[Notes] = [[] for _ in names]
    for index, heading in enumerate(table.header):
        column = table.column(index)
        cells = [column[city].strip() for city in cities.tolist()]
        is_time = problem.windows is not None and time_heading(heading)[0]
        is_position = mentions(heading, "latitude", "longitude", "x", "y", "z", "position")
        if (is_time or is_position) and not any(map(_WORD.search, cells)):
            continue
        for own, cell, name in zip(notes, cells, names, strict=True):
            if cell not in ("", name):
                own.append((shortened(heading, 40), shortened(cell, _LONGEST_TEXT)))
        if all(len(own) > _MOST_NOTES for own in notes):
            break
    rest = ("", "and more in route.csv")
    return [own if len(own) <= _MOST_NOTES else [*own[:_MOST_NOTES], rest] for own in notes]
