"""The rules in TSPLIB's and LKH-3's files: precedences, a depot, time windows, and those that are refused."""

import re
from dataclasses import replace

from islands.errors import refusal, shown
from islands.formats.columns import as_role, ignoring, named_columns
from islands.formats.ids import IdFinder
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tsplib_parts import SPECIFIED, Parts
from islands.problem.constraints import Constraints
from islands.problem.precedence import essential_pairs
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Column, Reading, pack

_WINDOWS = "TIME_WINDOW_SECTION"
_READ = re.compile("(NODE_COORD|EDGE_WEIGHT|DEPOT|SERVICE_TIME)_SECTION|FIXED_EDGES|SERVICE_TIME")
_HARMLESS = "DISPLAY_DATA_SECTION", "TOUR_SECTION"
_NEUTRAL = {"SALESMEN": "1", "VEHICLES": "1", "SCALE": "1", "DISTANCE": "0"}  # any other value is a rule


def accounted_for(parts: Parts, kind: str | None, spec: ProblemSpec) -> list[Column]:
    """Drop the keywords and sections that the user ignores, and refuse other rules that are not kept."""
    names, sections = [*parts.entries, *parts.sections], parts.sections.keys() - _HARMLESS
    for column in (columns := named_columns(names, (parts.entries.get(name, "") for name in names), spec)):
        if (name := column.heading) == _WINDOWS and not column.role:
            column.role = IGNORED if spec.windows == "none" else "window" if kind in (None, "TSPTW") else ""
        if name in SPECIFIED or (_READ.fullmatch(name) and not column.role):
            column.role = "setting"
        is_rule = column.packed != _NEUTRAL[name] if name in _NEUTRAL else name in sections
        if column.role == IGNORED:
            (parts.entries if name in parts.entries else parts.sections).pop(name)
        elif is_rule and not column.role:
            options = *[as_role(column, "window")] * (name == _WINDOWS), ignoring(column)
            raise refusal(parts.place(name), f"{name} is not kept in a {kind or 'TSP'}'s one route", *options)
    return columns


def with_precedences(problem: Problem, parts: Parts) -> Problem:
    """-1 in row a and column b says that b comes before a. The path runs from the first node to the last."""
    if (matrix := problem.matrix) is None or parts.entries.get("EDGE_WEIGHT_FORMAT", "F")[0] != "F":
        raise refusal(parts.place("TYPE"), "an SOP needs an EDGE_WEIGHT_SECTION that is a FULL_MATRIX")
    is_marked, last = matrix == -1, problem.size - 1
    pairs = tuple((a, b) for a, b in essential_pairs(is_marked.T) if a != 0 and b != last)
    # No feasible path uses these edges. The one from the first node to the last is often huge.
    matrix[is_marked] = max(matrix[1:].max(initial=0), 0)
    return replace(problem, constraints=Constraints(start=0, end=last, before=pairs))


def with_sections(problem: Problem, parts: Parts, keywords: list[Column], needs_windows: bool) -> Problem:
    """Add the fixed edges and the depot, and the times as columns, which are read like any others."""
    finder, reading = IdFinder(problem.ids), Reading("tsplib", others=keywords)
    depots, ends = (_listed(parts, name, finder) for name in ("DEPOT_SECTION", "FIXED_EDGES"))
    if len(depots) > 1:
        raise refusal(parts.place("DEPOT_SECTION"), f"there are {len(depots)} depots, but a route has one")
    if len(ends) % 2:
        raise refusal(parts.place("FIXED_EDGES"), "the last fixed edge has only one end")
    start = depots[0] if depots else 0 if _WINDOWS in parts.sections else problem.constraints.start
    if needs_windows or _WINDOWS in parts.sections:
        lines, earliest, latest = _by_node(parts, _WINDOWS, problem, "the earliest and the latest time")
        service = [parts.entries.get("SERVICE_TIME", "") * (city != start) for city in range(problem.size)]
        if "SERVICE_TIME_SECTION" in parts.sections:
            _, service = _by_node(parts, "SERVICE_TIME_SECTION", problem, "a time")
        times = {"earliest": earliest, "latest": latest, "service": service}
        columns = [Column(role, role, pack(cells), role=role) for role, cells in times.items()]
        reading = Reading("tsplib", columns, f"{parts.file}, line", lines, problem.ids, " ", others=keywords)
    rules = replace(problem.constraints, start=start, fixed=tuple(zip(ends[::2], ends[1::2], strict=True)))
    return replace(problem, constraints=rules, reading=reading)


def _listed(parts: Parts, name: str, finder: IdFinder) -> list[int]:
    lines = parts.sections[name].lines() if name in parts.sections else ()
    return [finder.index(w, f"{parts.file}, line {n}") for n, ids in lines for w in ids.split() if w != "-1"]


def _by_node(parts: Parts, name: str, problem: Problem, expected: str) -> list:
    """Read a section with a line for each node. Return the numbers of the lines, and each column's cells."""
    finder, rows = IdFinder(problem.ids), dict[int, tuple]()
    for number, line in (each for each in parts.section(name).lines() if each[1].strip() != "-1"):
        (node, *words), place = line.split(), f"{parts.file}, line {number}"
        if len(words) != (2 if name == _WINDOWS else 1) or not all(map(is_number, words)):
            raise refusal(place, f"expected a node number and {expected}, not {shown(line.strip())}")
        if rows.setdefault(finder.index(node, place), (number, *words))[0] != number:
            raise refusal(place, f"node {node} is listed twice")
    for city in (city for city in range(problem.size) if city not in rows):
        raise refusal(parts.place(name), f"{name} has no line for node {problem.ids[city]}; is it truncated?")
    return list(zip(*map(rows.__getitem__, range(problem.size)), strict=True))
