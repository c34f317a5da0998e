"""One line that says how a problem was understood."""

from typing import TYPE_CHECKING

import numpy as np

from islands.problem.metrics import Metric

if TYPE_CHECKING:
    from islands.problem.problem import Problem


def describe(problem: "Problem") -> str:
    return one_line(", ".join([*_costs(problem), *problem.notes, *_rules(problem)]))


def one_line(text: str) -> str:
    """An id may hold line breaks and terminal codes."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def counted(count: int, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"


def _costs(problem: "Problem") -> list[str]:
    cities = counted(problem.size, "city", "cities")
    if problem.matrix is not None:
        missing = np.count_nonzero(np.isinf(problem.matrix)) // (1 if problem.directed else 2)
        kind = "asymmetric matrix" if problem.directed else "symmetric matrix"
        return [cities, kind, *([counted(int(missing), "missing road")] if missing else [])]
    if problem.metric is None or problem.points is None:
        return [getattr(problem.objective, "description", f"{counted(problem.size, 'item')} to put in order")]
    if problem.metric == Metric.HAVERSINE:
        return [counted(problem.size, "place"), "latitude and longitude", "km"]
    if problem.metric.is_rounded:
        return [cities, f"TSPLIB {problem.metric}"]
    return [f"{counted(problem.size, 'point')} in {problem.points.shape[1]}D", f"{problem.metric} distance"]


def _rules(problem: "Problem") -> list[str]:
    rules = problem.constraints
    route = ["open path"] if rules.open else []
    if rules.start is not None:
        route.append(f"{'from' if rules.open else 'starting at'} {problem.ids[rules.start]}")
    if rules.end is not None:
        route.append(f"to {problem.ids[rules.end]}")
    parts = [
        " ".join(route),
        counted(len(rules.fixed), "fixed edge") if rules.fixed else "",
        counted(len(rules.forbidden), "forbidden edge") if rules.forbidden else "",
        "warm start" if problem.initial_tour is not None else "",
    ]
    return [part for part in parts if part]
