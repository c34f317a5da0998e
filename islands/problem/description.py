"""The phrases that say how a problem was understood."""

from collections.abc import Sequence

import numpy as np

from islands.problem.constraints import Constraints
from islands.problem.metrics import Metric
from islands.problem.time_windows import TimeWindows


def counted(count: int, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"


def listed(items: Sequence[str], most: int = 10) -> str:
    """Join the first few items as in a sentence, and count the rest."""
    shown = [*items[:most], *[f"{len(items) - most:,} more"] * (len(items) > most)]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def describe_costs(
    points: np.ndarray | None, metric: Metric | None, matrix: np.ndarray | None, directed: bool
) -> list[str]:
    if matrix is not None:
        missing = np.count_nonzero(np.isinf(matrix)) // (1 if directed else 2)
        parts = [
            counted(len(matrix), "city", "cities"),
            "asymmetric matrix" if directed else "symmetric matrix",
        ]
        return [*parts, counted(int(missing), "missing road")] if missing else parts
    assert points is not None and metric is not None
    if metric == Metric.HAVERSINE:
        return [counted(len(points), "place"), "latitude and longitude", "km"]
    if metric.is_rounded:
        return [counted(len(points), "city", "cities"), f"TSPLIB {metric}"]
    return [f"{counted(len(points), 'point')} in {points.shape[1]}D", f"{metric} distance"]


def describe_rules(rules: Constraints, ids: Sequence[object], warm_starts: int) -> list[str]:
    route = ["open path"] if rules.open else []
    if rules.start is not None:
        route.append(f"{'from' if rules.open else 'starting at'} {ids[rules.start]}")
    if rules.end is not None:
        route.append(f"to {ids[rules.end]}")
    parts = [
        " ".join(route),
        counted(len(rules.fixed), "fixed edge") if rules.fixed else "",
        counted(len(rules.forbidden), "forbidden edge") if rules.forbidden else "",
        counted(len(rules.before), "precedence") if rules.before else "",
        counted(warm_starts, "warm start").removeprefix("1 ") if warm_starts else "",
    ]
    return [part for part in parts if part]


def describe_windows(windows: TimeWindows, cost_unit: str) -> list[str]:
    count = int(np.count_nonzero(np.isfinite(windows.earliest) | np.isfinite(windows.latest)))
    notation = windows.notation
    unit = f" in {notation.unit}" * bool(notation.unit and not notation.is_clock)
    parts = [
        counted(count, "time window") + unit if count else "",
        f"service times{unit * (not count)}" if windows.service.any() else "",
        "" if windows.speed is None else f"{windows.speed:g} {cost_unit} an hour".replace("  ", " "),
    ]
    return [part for part in parts if part]
