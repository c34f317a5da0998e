"""Coordinates and costs that are legal, but probably not what was meant.

A reader refuses them, since it cannot know. `Problem.from_points` and `from_matrix` only warn, as their
caller has said what the numbers are.
"""

from collections.abc import Callable

import numpy as np

from islands.errors import InputError, one_line
from islands.problem.metrics import Metric, distances

Place = Callable[[int], str]

_FEWEST_PLACES = 4  # with fewer, no place can be said to stand apart
_SAMPLE = 2000  # this many points show where the rest lie
# A place stands apart if it is this many times as far from the middle as three quarters of the places are.
_APART = 4
# With no other sign of a fault it must be much further off, since real rounds have remote stops.
_FAR_APART, _FAR_KM = 30, 1000
_SETTLED_LATITUDES = (-60, 72)  # hardly anyone lives nearer the poles
_NEAREST_DEGREES = 3  # points nearer the origin than this are more likely to be in a unit square
# How far from 0, 0 degrees lie, as a multiple of their spread. A few points in a square may keep off its
# corner by chance, but many come close to it, so a narrower margin tells a continent from a square.
_MARGIN_OF_FEW, _MANY_PLACES, _MARGIN_OF_MANY = 3, 25, 0.5
NEGATIVE_MARKS = (-1, *(1 - 10**digits for digits in range(1, 10)))  # as people write "no road"
_ALIKE = 0.25  # two stops at one place differ in their other costs by less than this share


def _doubt(cause: str, cure: str) -> str:
    """`cure` names the options that settle it."""
    return one_line(f"{cause}; {cure}")


def refuse(doubt: str | None) -> None:
    if doubt is not None:
        raise InputError(doubt)


def doubt_of_points(points: np.ndarray, metric: Metric, name: str, place: Place) -> str | None:
    if metric == Metric.HAVERSINE:
        return _doubt_of_places(points, name, place)
    if metric != Metric.EUCLIDEAN or not _look_like_degrees(points):
        return None
    cure = "give --metric haversine if they are, or --metric euclidean for a plane"
    return _doubt(f"{name}: the coordinates look like latitudes and longitudes", cure)


def _look_like_degrees(points: np.ndarray) -> bool:
    """Return whether points fit a globe, have fine decimals, and lie well away from 0, 0."""
    if points.shape[1] != 2 or len(points) < _FEWEST_PLACES:
        return False
    sample = points[:: len(points) // _SAMPLE + 1]
    (x0, y0), (x1, y1) = sample.min(axis=0).tolist(), sample.max(axis=0).tolist()
    reach = sorted([max(-x0, x1), max(-y0, y1)])
    margin = max(x1 - x0, y1 - y0) * (_MARGIN_OF_FEW if len(points) < _MANY_PLACES else _MARGIN_OF_MANY)
    if reach[0] > 90 or reach[1] > 180 or max(x0, -x1, y0, -y1) < max(margin, _NEAREST_DEGREES):
        return False
    return bool(np.mean(np.abs(sample * 10 - np.rint(sample * 10)) > 1e-6) > 0.5)


def _doubt_of_places(points: np.ndarray, name: str, place: Place) -> str | None:
    cure = "mend it, or give --accept places"

    def first(is_doubtful: np.ndarray, cause: str) -> str | None:
        if not len(rows := np.flatnonzero(is_doubtful)):
            return None
        others = f" (and {len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
        north, east = points[rows[0]]
        return _doubt(f"{place(int(rows[0]))}: {north:g}, {east:g} {cause}{others}", cure)

    at_origin = first(
        np.count_nonzero(points, axis=1) == 0, "is in the Atlantic, and is what a failed geocode gives"
    )
    if at_origin or len(points) < _FEWEST_PLACES:
        return at_origin
    south, north = _SETTLED_LATITUDES
    is_settled = (points >= south) & (points <= north)
    if not is_settled[:, 0].any() and is_settled[:, 1].all():
        return _doubt(f"{name}: every place is near a pole, as if latitude and longitude were swapped", cure)
    sample = points[:: len(points) // _SAMPLE + 1]
    middle = np.quantile(sample, 0.5, axis=0, method="nearest")
    spread = np.quantile(distances(Metric.HAVERSINE, sample, middle), 0.75, method="lower")
    away = distances(Metric.HAVERSINE, points, middle)
    is_apart, is_swapped = away > _APART * spread, np.zeros(len(points), bool)
    swapped = points[is_apart, ::-1]
    is_swapped[is_apart] = (np.abs(swapped[:, 0]) <= 90) & (
        distances(Metric.HAVERSINE, swapped, middle) < np.minimum(_APART * spread, away[is_apart] / _APART)
    )
    return first(is_swapped, "would lie among the others with latitude and longitude swapped") or first(
        away > max(_FAR_APART * spread, _FAR_KM), "is very far from the others, as if its geocode had failed"
    )


def doubt_of_costs(matrix: np.ndarray, place: Callable[[int, int], str]) -> str | None:
    """Find a -1 or a 0 that may stand for no road. The diagonal must be 0."""
    if cell := first_negative_mark(matrix):
        return doubt_of_mark(place(*cell), int(matrix[cell]))
    has_zeros = np.count_nonzero(matrix) < matrix.size - len(matrix)
    return doubt_of_mark(place(*cell), 0) if has_zeros and (cell := _unexplained_zero(matrix)) else None


def first_negative_mark(matrix: np.ndarray) -> tuple[int, int] | None:
    """Find the first -1, -999 or the like, if no other cost is negative."""
    if (lowest := matrix.min()) not in NEGATIVE_MARKS or ((matrix < 0) & (matrix > lowest)).any():
        return None
    return divmod(int(matrix.argmin()), len(matrix))


def doubt_of_mark(place: str, value: int) -> str:
    cure = f"give --missing {value} if it means no road, or --missing none if it is a cost"
    return _doubt(f"{place}: this {value} is unlike the other costs", cure)


def _unexplained_zero(matrix: np.ndarray) -> tuple[int, int] | None:
    """Find a 0 between two cities whose other costs differ, so that they are not at one place.

    Of a row's zeros, only the first and the one whose own row has the most different sum are looked at.
    """
    sums = np.array([row.sum(where=np.isfinite(row)) for row in matrix])
    for row, costs in enumerate(matrix):
        zeros = np.flatnonzero(costs == 0)
        if not len(zeros := zeros[zeros != row]):
            continue
        for column in {int(zeros[0]), int(zeros[np.abs(sums[zeros] - sums[row]).argmax()])}:
            is_known = np.isfinite(costs) & np.isfinite(matrix[column])
            is_known[[row, column]] = False
            a, b = costs[is_known], matrix[column, is_known]
            if np.abs(a - b).sum() > _ALIKE * np.abs(a).sum() or (len(matrix) > 2 and not len(a)):
                return row, column
    return None
