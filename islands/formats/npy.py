"""NumPy's .npy files. The header is checked before any data is read, and nothing is unpickled."""

import warnings
from dataclasses import replace
from tokenize import TokenError
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from islands.errors import refusal
from islands.formats.costs import finished_matrix, finished_points, mapped_points
from islands.formats.outputs import ORDER
from islands.formats.source import Source
from islands.formats.spec import OF_ROADS, OF_TABLES, ProblemSpec
from islands.formats.tables.read import problem_from_table
from islands.formats.tables.table import Row, Table
from islands.problem.limits import MAX_LISTED_CITIES, MAX_POINTS, MAX_WORKBOOK_CELLS, check_size
from islands.problem.mapped import ROWS_AT_A_TIME, bands
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.reading import SourceTable


def read_npy(source: Source, spec: ProblemSpec) -> Problem:
    name = source.name
    with source.open() as stream:
        shape, is_by_column, dtype = _header(stream, name)
        start = stream.tell()
        check_array(shape, dtype, spec, name)

        def read(first: int, count: int) -> np.ndarray:
            stream.seek(start + first * dtype.itemsize)
            return _numbers(stream, count, dtype, name, shape)

        if shape[0] > MAX_LISTED_CITIES and spec.format in (None, "points"):
            spec.refuse(name, "an array of places", *OF_TABLES, *OF_ROADS)

            def band(first: int) -> np.ndarray:
                count = min(ROWS_AT_A_TIME, shape[0] - first)
                if is_by_column:
                    return np.column_stack([read(k * shape[0] + first, count) for k in range(shape[1])])
                return read(first * shape[1], count * shape[1]).reshape(count, -1)

            metric, parts = Metric(spec.metric or "euclidean"), map(band, range(0, shape[0], ROWS_AT_A_TIME))
            points = mapped_points(parts, shape[0], metric, spec, name)
            return Problem(source.stem, range(1, shape[0] + 1), points, metric, table=SourceTable())
        values = np.empty(shape)
        lines = values.T if is_by_column else values
        for first, part in bands(lines, max(1, ROWS_AT_A_TIME // lines.shape[1])):
            with np.errstate(all="ignore"):
                part[:] = read(first * lines.shape[1], part.size).reshape(part.shape)
    return replace(problem_from_array(values, spec, name, source.stem), outputs=(ORDER,))


def read_numbers(source: Source) -> np.ndarray:
    """Return the list of whole numbers that a tour's file holds."""
    with source.open() as stream:
        shape, _, dtype = _header(stream, source.name)
        if dtype.kind not in "iu" or len(shape) != 1 or not 0 < shape[0] <= MAX_POINTS + 1:
            raise refusal(
                source.name, f"a tour is one list of whole numbers, not {dtype.name} of the shape {shape}"
            )
        return _numbers(stream, shape[0], dtype, source.name, shape)


def _numbers(stream: IO[bytes], count: int, dtype: np.dtype, name: str, shape: tuple[int, ...]) -> np.ndarray:
    if len(data := stream.read(count * dtype.itemsize)) < count * dtype.itemsize:
        raise refusal(name, f"the file is truncated; it should hold {' × '.join(map(str, shape))} numbers")
    return np.frombuffer(data, dtype)


def problem_from_array(values: np.ndarray, spec: ProblemSpec, source: str, name: str) -> Problem:
    """Make a problem of an array of floats, which it may change."""
    ids, table = range(1, len(values) + 1), SourceTable()
    if spec.format in ("edges", "flowshop"):
        rows = [Row(n, [repr(x).removesuffix(".0") for x in row]) for n, row in enumerate(values.tolist(), 1)]
        return problem_from_table(Table(source, rows.__iter__, "row"), spec, name)
    spec.refuse(source, "an array of places or costs", *OF_TABLES)
    if _is_matrix(values.shape, spec, source):
        matrix, notes = finished_matrix(values, spec, lambda a, b: f"{source}, row {a + 1}, column {b + 1}")
        return Problem(name, ids, matrix=matrix, table=table, notes=notes)
    spec.refuse(source, "an array of places", *OF_ROADS)
    metric = Metric(spec.metric or "euclidean")
    points = finished_points(values, metric, spec, source, lambda row: f"{source}, row {row + 1}")
    return Problem(name, ids, points=points, metric=metric, table=table)


def _header(stream: IO[bytes], name: str) -> tuple[tuple[int, ...], bool, np.dtype]:
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first = npy_format.read_magic(stream)[0] == 1
            read = npy_format.read_array_header_1_0 if is_first else npy_format.read_array_header_2_0
            shape, is_by_column, dtype = read(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, IndexError, OverflowError, RecursionError):
        raise refusal(name, "the .npy header is truncated or damaged") from None
    return shape, is_by_column, dtype


def check_array(shape: tuple[int, ...], dtype: np.dtype, spec: ProblemSpec, name: str) -> None:
    if dtype.kind not in "iuf":
        raise refusal(name, f"it holds values of type {dtype.name}, but only numbers are read")
    if len(shape) != 2:
        raise refusal(name, f"the array must have two dimensions, not the shape {shape}")
    if spec.format not in ("edges", "flowshop"):
        check_size(shape[0], f"{name}: the number of rows", _is_matrix(shape, spec, name), MAX_POINTS)
    elif not 0 < min(shape) <= shape[0] * shape[1] <= MAX_WORKBOOK_CELLS:
        raise refusal(name, f"the array is empty, or past the limit of {MAX_WORKBOOK_CELLS:,} numbers")


def _is_matrix(shape: tuple[int, ...], spec: ProblemSpec, name: str) -> bool:
    is_square, has_points = shape[0] == shape[1], shape[1] in (2, 3)
    if is_square and has_points and not (spec.format or spec.metric):
        cause = f"a {shape[0]} × {shape[1]} array could be points or a matrix"
        raise refusal(name, cause, "--format points", "--format matrix")
    is_matrix = spec.format == "matrix" or (spec.format is None and not has_points)
    if not (is_square if is_matrix else has_points):
        cause = "a matrix is square, and points have 2 or 3 columns"
        raise refusal(name, f"the array has the shape {shape}, but {cause}")
    return is_matrix
