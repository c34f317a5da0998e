"""A table with a place in each row."""

from array import array
from collections.abc import Callable, Sequence

from islands.errors import InputError
from islands.formats.numerals import NumberReader, is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.columns import Columns, choose_columns
from islands.formats.tables.layout import Layout
from islands.formats.tables.table import Row
from islands.formats.text import shown
from islands.problem.limits import check_size
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.source_table import SourceTable, pack, unpack
from islands.problem.validation import Id, checked_points

_BATCH = 200_000  # the most cells to hold as separate strings before packing them


def read_points(layout: Layout, spec: ProblemSpec, name: str, columns: Columns | None = None) -> Problem:
    table, columns = layout.table, columns or choose_columns(layout, spec)
    packed, numbers = _packed_columns(layout, columns)
    check_size(len(numbers), f"{table.name}: the number of rows")
    layout.check_count(len(numbers))
    header = _header(layout, columns, len(packed))

    def place(index: int) -> str:
        return table.place(numbers[index])

    def place_of_cell(index: int) -> str:
        axis, row = divmod(index, len(numbers))
        return table.place(numbers[row], columns.coordinates[axis])

    reader = NumberReader(table.name, spec.decimal, table.separator, columns.are_degrees)
    cells = unpack(pack(packed[column] for column in columns.coordinates))
    values = reader.read(cells, place_of_cell).reshape(-1, len(numbers))
    del cells
    if reader.mark == ",":  # so that route.csv, which is plain CSV, holds numbers
        for column, axis in zip(columns.coordinates, values, strict=True):
            packed[column] = pack(repr(value).removesuffix(".0") for value in axis.tolist())
    points = values.T
    metric = Metric(spec.metric or ("haversine" if columns.are_degrees else "euclidean"))
    if columns.are_degrees and metric != Metric.HAVERSINE:
        points = points[:, ::-1]  # east is x
    if points.shape[1] not in metric.dimensions:
        raise InputError(
            f"{table.name}: --metric {metric} needs a latitude and a longitude, not three columns"
        )
    points = checked_points(points, metric, place)
    ids, id_notes = _ids(packed, header if layout.header else [], columns, place, len(numbers))
    kept = [column for column, cells in enumerate(packed) if cells.strip("\0 ") or header[column]]
    names = tuple(header[column] or f"column {column + 1}" for column in kept)
    source = SourceTable(names, tuple(packed[column] for column in kept))
    notes = (*columns.notes, *id_notes, *reader.notes, *layout.notes)
    return Problem(name, ids, points=points, metric=metric, table=source, notes=notes)


def _packed_columns(layout: Layout, columns: Columns) -> tuple[list[str], Sequence[int]]:
    """Return each column packed into one string, and each row's line number."""
    width = _width(layout, columns)
    batches: list[list[str]] = []
    cells: list[str] = []
    numbers = array("q")
    for row in layout.rows():
        if len(cells) > _BATCH:
            batches.append([pack(cells[column::width]) for column in range(width)])
            cells = []
        cells += row.cells if len(row.cells) == width else _fitted(row, width, layout)
        numbers.append(row.number)
    batches.append([pack(cells[column::width]) for column in range(width)])
    return [pack(pieces) for pieces in zip(*batches, strict=True)], numbers


def _width(layout: Layout, columns: Columns) -> int:
    """Return the number of columns that each row should have.

    Numbers past the last heading do not widen the table, as they are a sign of shifted cells. Only a
    workbook's cells cannot shift.
    """
    body, needed = layout.body, max(*columns.coordinates, columns.id or 0) + 1
    if not layout.table.separator:
        return max(len(body[0].cells), needed)
    if layout.header is None:
        return max(sorted(row.width for row in body)[(len(body) - 1) // 2], needed)
    width = max(layout.header.width, needed)
    if any(is_number(cell) for row in body for cell in row.cells[width:]):
        return width
    return max(width, *(row.width for row in body if len(row.cells) == len(body[0].cells)))


def _fitted(row: Row, width: int, layout: Layout) -> list[str]:
    """Pad or trim a row to `width` cells, or raise `InputError` if its columns may have shifted.

    Extra cells shift the columns. With spaces as the separator, so do missing ones.
    """
    if row.width > width or layout.table.separator == " ":
        cause = f"{row.width} cells, where the table has {width} columns"
        hint = "; put text or numbers that hold the separator in quotes" if row.width > width else ""
        raise InputError(f"{layout.table.place(row.number)}: {cause}{hint}")
    return (row.cells + [""] * width)[:width]


def _header(layout: Layout, columns: Columns, width: int) -> list[str]:
    if layout.header:
        return [layout.header.cell(column) for column in range(width)]
    names = dict(
        zip(columns.coordinates, ("latitude", "longitude") if columns.are_degrees else "xyz", strict=False)
    )
    names |= {} if columns.id is None else {columns.id: "id"}
    return [names.get(column, "") for column in range(width)]


def _ids(
    packed: list[str], header: list[str], columns: Columns, place: Callable[[int], str], size: int
) -> tuple[Sequence[Id], tuple[str, ...]]:
    notes: tuple[str, ...] = ()
    for column in columns.labels if columns.id is None else [columns.id]:
        ids = tuple(map(str.strip, unpack(packed[column]))) if column < len(packed) else ("",)
        heading = shown(header[column]) if column < len(header) and header[column] else column + 1
        if all(ids) and len(set(ids)) == size:
            return ids, (f"ids from column {heading}",)
        if columns.id is not None:
            hint = "choose another with --id-column, or number the rows with --id-column none"
            raise InputError(f"{_first_bad_id(ids, place)} in column {heading}; {hint}")
        notes = notes or (f"rows numbered from 1, as column {heading} has repeats or gaps",)
    return range(1, size + 1), notes


def _first_bad_id(ids: Sequence[str], place: Callable[[int], str]) -> str:
    seen = set()
    for index, id_ in enumerate(ids):
        if id_ in seen:
            return f"{place(index)}: the id {shown(id_)} is used twice"
        if id_:
            seen.add(id_)
    return f"{place(ids.index(''))}: there is no id"
