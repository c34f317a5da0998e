"""Checks on the arrays that a problem is made from."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.problem.limits import MAX_MAGNITUDE, MAX_POINTS, check_size
from islands.problem.metrics import Metric

Id = int | str | tuple[int | str, ...]  # a tuple only from Python, as the node of a graph may be
MAX_COST = 1e300
"""So that the sum over a tour is still a number. A larger cost can only mean that there is no road."""


def checked_metric(name: str) -> Metric:
    for metric in Metric:
        if metric.lower() == str(name).lower():
            return metric
    raise InputError(f"metric: '{name}' is not one of {', '.join(Metric)}")


def checked_points(
    values: Any, metric: Metric, place: Callable[[int], str] = "point {}".format
) -> np.ndarray:
    points = _floats(values, "points")
    if points.ndim != 2 or points.shape[1] not in metric.dimensions:
        columns = " or ".join(map(str, metric.dimensions))
        raise InputError(f"points: {metric} needs rows of {columns} numbers, not the shape {points.shape}")
    check_size(len(points), "the number of points", most=MAX_POINTS)
    _refuse(~(np.abs(points) <= MAX_MAGNITUDE), points, place, "the coordinate {} is not a usable number")
    if metric == Metric.HAVERSINE:
        swapped = "the latitude {} is not within ±90; are latitude and longitude swapped?"
        _refuse(np.abs(points[:, :1]) > 90, points, place, swapped)
        _refuse(np.abs(points) > 360, points, place, "the longitude {} is not within ±360")
    return points


def checked_matrix(
    values: Any, place: Callable[[int, int], str] = "matrix[{}, {}]".format, copy: bool = True
) -> np.ndarray:
    """A square array of floats with a zero diagonal, in which inf means no road."""
    if hasattr(values, "toarray"):
        raise InputError("matrix: a sparse matrix is ambiguous; pass a dense one, with inf for no road")
    if len(getattr(values, "shape", ())) == 2 and values.shape[0] == values.shape[1]:
        check_size(len(values), "the number of rows", is_matrix=True)
    matrix = _floats(values, "matrix", masked=np.inf) if copy else values
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"matrix: it must be square, not of shape {matrix.shape}")
    check_size(len(matrix), "the number of rows", is_matrix=True)
    np.fill_diagonal(matrix, 0)
    if not matrix.min() >= -MAX_COST:
        row, column = map(int, np.argwhere(~(matrix >= -MAX_COST))[0])
        raise InputError(f"{place(row, column)}: {matrix[row, column]} is not a cost; write inf for no road")
    if matrix.max() > MAX_COST:
        matrix[matrix > MAX_COST] = np.inf
    return matrix


def checked_ids(ids: Iterable[Any] | None, size: int) -> Sequence[Id]:
    if ids is None:
        return range(size)
    if not isinstance(ids, range):
        ids = tuple(map(plain_id, ids))
        texts = list(map(str, ids))
        if len(set(texts)) < len(texts):
            raise InputError(f"ids: {Counter(texts).most_common(1)[0][0]!r} is given more than once")
    if len(ids) != size:
        raise InputError(f"ids: there are {len(ids)}, for {size} cities")
    return ids


def plain_id(id_: Any) -> int | str:
    return int(id_) if isinstance(id_, int | np.integer) else str(id_)


def columns_by_label(frame: Any) -> list[int] | None:
    """Return a DataFrame's column for each row's label, or `None` unless both have the same labels."""
    if frame.shape[0] != frame.shape[1]:
        return None
    for key in (str, label_key):
        rows = [key(label) for label in frame.index]
        columns = {key(label): column for column, label in enumerate(frame.columns)}
        if len(rows) == len(columns) and set(rows) == columns.keys():
            return [columns[label] for label in rows]
    return None


def label_key(label: object) -> str:
    """Return the form in which row labels and column labels are compared."""
    return unicodedata.normalize("NFC", str(label).strip()).casefold()


def _floats(values: Any, what: str, masked: float = np.nan) -> np.ndarray:
    """A copy, so that the caller's later changes cannot reach a run."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        floats = np.array(values, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what}: expected rows of equal length that hold only real numbers") from None
    if hasattr(values, "recordmask"):
        floats[np.ma.getmaskarray(values)] = masked
    return floats


def _refuse(is_bad: np.ndarray, points: np.ndarray, place: Callable[[int], str], cause: str) -> None:
    if is_bad.any():
        row, column = map(int, np.argwhere(is_bad)[0])
        raise InputError(f"{place(row)}: {cause.format(points[row, column])}")
