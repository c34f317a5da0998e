"""Warnings about coordinates and costs that are legal, but probably not what was meant."""

from collections.abc import Callable, Sequence

import numpy as np

from islands.problem.metrics import Metric, distances

Place = Callable[[int], str]

LISTED = 5
"""How many rows a warning of one kind names. The rest are counted."""

_FEWEST_PLACES = 4  # with fewer, no place can be said to stand apart
_SAMPLE = 2000  # this many points show where the rest lie
# A place stands apart if it is this many times as far from the middle as three quarters of the places are.
_APART = 4
# With no other sign of a fault it must be much further off, since real rounds have remote stops.
_FAR_APART, _FAR_KM = 30, 1000
_SETTLED_LATITUDES = (-60, 72)  # hardly anyone lives nearer the poles
_NEAREST_DEGREES = 3  # points nearer the origin than this are more likely to be in a unit square
# Many points in a square come close to its corner, so a narrower margin tells a continent from it.
_MANY_PLACES, _MARGIN_OF_MANY = 15, 0.35
_ZEROS_CHECKED = 200
_ALIKE = 0.25  # two stops at one place differ in their other costs by less than this share


def by_row(rows: Sequence[int] | np.ndarray, warning: Place) -> tuple[str, ...]:
    """Return the warning for each of the first few rows, and count the others."""
    listed = [warning(int(row)) for row in rows[:LISTED]]
    if len(rows) > LISTED:
        listed[-1] += f" (and {len(rows) - LISTED:,} more like it)"
    return tuple(listed)


def doubtful_points(points: np.ndarray, metric: Metric, name: str, place: Place) -> tuple[str, ...]:
    if metric == Metric.HAVERSINE:
        return _doubtful_places(points, name, place)
    if metric.is_spherical or not _look_like_degrees(points):
        return ()
    return (
        f"{name}: the coordinates look like degrees, but are treated as a plane; "
        "if they are latitude and longitude, give --metric haversine",
    )


def _look_like_degrees(points: np.ndarray) -> bool:
    """Return whether points fit a globe, have fine decimals, and lie well away from 0, 0."""
    if points.shape[1] != 2 or len(points) < _FEWEST_PLACES:
        return False
    sample = points[:: len(points) // _SAMPLE + 1]
    (x0, y0), (x1, y1) = sample.min(axis=0).tolist(), sample.max(axis=0).tolist()
    reach = sorted([max(-x0, x1), max(-y0, y1)])
    spread = max(x1 - x0, y1 - y0) * (1 if len(points) < _MANY_PLACES else _MARGIN_OF_MANY)
    if reach[0] > 90 or reach[1] > 180 or max(x0, -x1, y0, -y1) < max(spread, _NEAREST_DEGREES):
        return False
    return bool(np.mean(np.abs(sample * 10 - np.rint(sample * 10)) > 1e-6) > 0.5)


def _doubtful_places(points: np.ndarray, name: str, place: Place) -> tuple[str, ...]:
    def warnings(is_doubtful: np.ndarray, cause: str) -> tuple[str, ...]:
        rows = np.flatnonzero(is_doubtful)
        return by_row(rows, lambda i: f"{place(i)}: {points[i, 0]:g}, {points[i, 1]:g} {cause}")

    is_origin = (points[:, 0] == 0) & (points[:, 1] == 0)
    found = warnings(is_origin, "is in the Atlantic, and is what a failed geocode gives")
    others = points[~is_origin]
    if len(others) < _FEWEST_PLACES:
        return found
    south, north = _SETTLED_LATITUDES
    is_settled = (others >= south) & (others <= north)
    if not is_settled[:, 0].any() and is_settled[:, 1].all():
        return (*found, f"{name}: every place is near a pole; are latitude and longitude swapped?")
    sample = others[:: len(others) // _SAMPLE + 1]
    middle = np.quantile(sample, 0.5, axis=0, method="nearest")
    spread = np.quantile(distances(Metric.HAVERSINE, sample, middle), 0.75, method="lower")
    away = distances(Metric.HAVERSINE, points, middle)
    is_apart, is_swapped = (away > _APART * spread) & ~is_origin, np.zeros(len(points), bool)
    swapped = points[is_apart, ::-1]
    is_swapped[is_apart] = (np.abs(swapped[:, 0]) <= 90) & (
        distances(Metric.HAVERSINE, swapped, middle) < np.minimum(_APART * spread, away[is_apart] / _APART)
    )
    is_far = is_apart & ~is_swapped & (away > max(_FAR_APART * spread, _FAR_KM))
    return (
        *found,
        *warnings(is_swapped, "is far from the other places; are its latitude and longitude swapped?"),
        *warnings(is_far, "is very far from the other places; check its geocode and its signs"),
    )


def doubtful_costs(matrix: np.ndarray, place: Callable[[int, int], str]) -> tuple[str, ...]:
    """Warn of a 0 or a -1 that may stand for no road. The diagonal must be 0."""
    found = []
    if cell := first_minus_one(matrix):
        found.append(no_road_warning(place(*cell), -1, int(np.count_nonzero(matrix == -1))))
    zeros = matrix.size - int(np.count_nonzero(matrix)) - len(matrix)
    if zeros and (cell := _unexplained_zero(matrix)):
        found.append(no_road_warning(place(*cell), 0, zeros))
    return tuple(found)


def first_minus_one(matrix: np.ndarray) -> tuple[int, int] | None:
    """Find the first -1, if no other cost is negative."""
    if matrix.min() != -1 or ((matrix < 0) & (matrix > -1)).any():
        return None
    return divmod(int(matrix.argmin()), len(matrix))


def no_road_warning(place: str, value: int, count: int) -> str:
    others = f", like {count - 1:,} more" if count > 1 else ""
    return f"{place}: this {value} is read as a cost{others}; if it means no road, give --missing {value}"


def _unexplained_zero(matrix: np.ndarray) -> tuple[int, int] | None:
    """Find a 0 between two cities whose other costs differ, so that they are not at one place."""
    checked = 0
    for row, costs in enumerate(matrix):
        for column in np.flatnonzero(costs == 0)[:3].tolist():
            if column != row:
                a, b = np.delete(matrix[[row, column]], [row, column], axis=1)
                known = np.isfinite(a) & np.isfinite(b)
                if np.abs(a[known] - b[known]).sum() > _ALIKE * np.abs(a[known]).sum():
                    return row, column
                checked += 1
        if checked >= _ZEROS_CHECKED:
            break
    return None
