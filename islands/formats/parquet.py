"""Parquet files. One is read as any other table, unless it is very large, when only its coordinates are."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow
from pyarrow import parquet

from islands.errors import refusal
from islands.formats.arrays import COLUMN
from islands.formats.columns import having
from islands.formats.costs import mapped_points
from islands.formats.objects import CELLS_AT_A_TIME, cell_text
from islands.formats.options import with_options
from islands.formats.outputs import PARQUET_ORDER
from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.tables.coordinates import COORDINATES, DEGREES
from islands.formats.tables.read import problem_from_table
from islands.formats.tables.table import Row, Table
from islands.problem import limits
from islands.problem.constraints import Constraints
from islands.problem.mapped import ROWS_AT_A_TIME
from islands.problem.problem import Problem
from islands.problem.reading import Reading, SourceTable

_FIRST_ROWS = 2000  # of a very large table, which show what its columns are
_VERY_LARGE = f"a Parquet file of over {limits.MAX_LISTED_CITIES:,} rows"
_OF_COLUMNS = "columns", "roles", "units", "ignore", "metric"


def read_parquet(source: Source, spec: ProblemSpec) -> Problem:
    spec.refuse(source.name, "a Parquet file", "sheet", "separator", "encoding")
    with _opened(source) as file:
        size, width = file.metadata.num_rows, len(file.schema_arrow)
        limits.check_size(size, f"{source.name}: the number of rows", most=limits.MAX_POINTS)
        if size > limits.MAX_LISTED_CITIES:
            return replace(_coordinates_alone(file, source, spec), outputs=(PARQUET_ORDER,))
        unpacked = sum(file.metadata.row_group(k).total_byte_size for k in range(file.num_row_groups))
        if size * width > limits.MAX_WORKBOOK_CELLS or unpacked > limits.MAX_UNZIPPED_BYTES:
            most = f"{limits.MAX_WORKBOOK_CELLS:,} cells or {limits.MAX_UNZIPPED_BYTES >> 30} GiB"
            raise refusal(source.name, f"it passes the limit of {most}; save fewer columns")
        return replace(_as_a_table(file, size, source, spec), outputs=(PARQUET_ORDER,))


def read_numbers(source: Source) -> np.ndarray:
    """Return the list of whole numbers that a tour's file holds."""
    with _opened(source) as file:
        schema, size = file.schema_arrow, file.metadata.num_rows
        limits.check_size(size, f"{source.name}: the number of rows", most=limits.MAX_POINTS + 1)
        if len(schema) == 1 or COLUMN in schema.names:
            column = file.read([COLUMN if COLUMN in schema.names else schema.names[0]]).column(0)
            if pyarrow.types.is_integer(column.type) and not column.null_count:
                return column.to_numpy()
    raise refusal(source.name, f"a tour is one column of whole numbers, or has such a column called {COLUMN}")


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    with source.open() as stream:
        try:
            yield parquet.ParquetFile(
                stream, pre_buffer=False, buffer_size=1 << 20, page_checksum_verification=True
            )
        except (pyarrow.ArrowException, OSError, UnicodeError, OverflowError) as error:
            cause = " ".join(str(error).split())[:100]
            raise refusal(source.name, f"the Parquet file is truncated or damaged ({cause})") from None


def _as_a_table(file: Any, size: int, source: Source, spec: ProblemSpec) -> Problem:
    """Read the first `size` rows. pandas stores an index that has no name under one of its own."""
    names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]

    def rows() -> Iterator[Row]:
        yield Row(-1, list(names))
        batches = file.iter_batches(min(size, CELLS_AT_A_TIME // len(names) + 1), columns=names)
        cells = (row for each in batches for row in zip(*(c.to_pylist() for c in each.columns), strict=True))
        yield from (Row(n, list(map(cell_text, row))) for n, row in enumerate(islice(cells, size), 1))

    if not 0 < len(names) <= limits.MAX_COLUMNS:
        raise refusal(source.name, f"it has no columns, or more than the limit of {limits.MAX_COLUMNS:,}")
    known = spec.model_copy(update={"header": True, "decimal": spec.decimal or "."})
    return problem_from_table(Table(source.name, rows, "row"), known, source.stem)


def _coordinates_alone(file: Any, source: Source, spec: ProblemSpec) -> Problem:
    """The first rows are read as a table, so that columns are found, and rules refused, as in any other."""
    size, name = file.metadata.num_rows, source.name
    spec.refuse(name, f"{_VERY_LARGE}, whose cities are numbered by row", "id_column", "skip_rows")
    # The places are doubted below, on a sample of all the rows.
    own = ProblemSpec(format=spec.format, id_column="none", accept=("places", "totals"))
    own = own.model_copy(update={key: getattr(spec, key) for key in _OF_COLUMNS})
    first = with_options(_as_a_table(file, _FIRST_ROWS, source, own), own, name)
    if first.metric is None or first.reading is None or first.windows or first.constraints != Constraints():
        raise refusal(name, f"{_VERY_LARGE} must hold places, with no rules")
    axes = _axes(file, first.reading, name)
    axes = axes if first.metric.is_spherical == bool(having(first.reading.columns, *DEGREES)) else axes[::-1]
    parts = (
        np.column_stack([batch.column(axis).to_numpy(zero_copy_only=False) for axis in axes])
        for batch in file.iter_batches(ROWS_AT_A_TIME, columns=axes)
    )
    points = mapped_points(parts, size, first.metric, spec.model_copy(update={"metric": first.metric}), name)
    reading, notes = replace(first.reading, rows=None, ids=()), ("cities numbered by row",)
    return replace(
        first, ids=range(1, size + 1), points=points, table=SourceTable(), notes=notes, reading=reading
    )


def _axes(file: Any, reading: Reading, name: str) -> list[str]:
    """Return the names of the columns of coordinates, with the latitude or x first."""
    columns = [column for role in COORDINATES for column in having(reading.columns, role)]
    stored = {each.name.strip(): each for each in file.schema_arrow}
    for column in (*columns, *having(reading.columns, "hemisphere")):
        kind = stored[column.heading].type if column.heading in stored else pyarrow.null()
        if column.unit or not (pyarrow.types.is_integer(kind) or pyarrow.types.is_floating(kind)):
            raise refusal(
                name, f"{_VERY_LARGE} needs a column of numbers for each coordinate, unlike {column}"
            )
    return [stored[column.heading].name for column in columns]
