"""A table of costs, read a row at a time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from islands.errors import refusal, shown
from islands.formats.columns import ignoring
from islands.formats.costs import finished_matrix, missing_number
from islands.formats.headings import unit_of
from islands.formats.ids import told_apart
from islands.formats.numerals import CostReader, is_error
from islands.formats.tables.layout import Layout
from islands.formats.tables.matrix_frame import Frame, find_frame, is_row_of_labels
from islands.formats.tables.table import Row
from islands.problem.limits import check_size
from islands.problem.problem import Problem
from islands.problem.reading import Column, SourceTable, pack
from islands.problem.validation import Id, label_key

_FEWEST_FOR_SUMS = 5  # cities; with fewer, the last may be the sum of the others by chance


def read(layout: Layout) -> Problem:
    return read_frame(find_frame(layout))


def read_frame(frame: Frame) -> Problem:
    layout, table, spec, left = frame.layout, frame.layout.table, frame.layout.spec, frame.left
    spec.refuse(table.name, "a matrix", "columns", "weight", "rows")
    check_size(frame.width or 1, f"{table.name}: the number of columns", is_matrix=True)

    def place(number: int, column: int) -> str:
        return table.place(number, frame.shift + left + column)

    # Empty cells at the end of a row may be missing roads or padding. The number of rows decides which.
    room = len(frame.column_labels) or max(len(row.cells[left : frame.right]) for row in layout.body)
    sides = layout.columns[:left] + (layout.columns[frame.right :] if frame.right else [])
    column_of = {label_key(label): column for column, label in enumerate(frame.column_labels)}
    column_of = column_of if frame.has_matching_labels and len(column_of) == room else {}
    reader, matrix = CostReader(table.name, spec.decimal, table.separator), np.empty((room, room))
    reader.missing, side = missing_number(spec), len(frame.costs)
    sample = [cell for row in frame.costs for cell in row]
    reader.settle_mark(sample, lambda index: place(layout.body[index // side].number, index % side))
    rows: list[Row] = []  # with only their label and what stands beside the costs
    counts = []
    for row in layout.rows():
        key = label_key(label := frame.label_of(row))
        if len(rows) >= frame.width and frame.is_foot(row) and key not in column_of:
            if layout.header is None and is_row_of_labels(row):
                return read(replace(layout, header=row))
            table.left_out[row.number] = "total" if row.values else "row of text"
            continue
        if len(rows) >= room:
            raise refusal(table.place(row.number), f"a matrix of {room} columns has no more than {room} rows")
        cells = row.cells[left : frame.right]
        counts.append((len(cells), Row(0, cells).width))
        cells = cells if len(cells) == room else (cells + [""] * room)[:room]
        cells[column_of.get(key, len(rows))] = "0"
        matrix[len(rows)] = reader.read(cells, partial(place, row.number), blank_is_inf=True)
        rows.append(Row(row.number, [label, *(row.cell(column.index) for column in sides)]))
    layout.check_count(size := len(rows))
    is_half = size == room and all(np.isinf(costs[i + 1 :]).all() for i, costs in enumerate(matrix))
    ids, numbers = _ids(frame, rows, bool(column_of)), [row.number for row in rows]
    for number, (cells_, filled) in zip(numbers, counts, strict=True):
        if filled > size or (cells_ < size and not is_half):
            raise refusal(table.place(number), f"{filled} costs in this row, but the matrix has {size} rows")
    order = [column_of[label_key(row.cells[0])] for row in rows] if column_of else list(range(size))
    matrix = matrix if order == list(range(room)) else np.ascontiguousarray(matrix[:size, order])
    if size >= _FEWEST_FOR_SUMS and "totals" not in spec.accept and all(map(_ends_in_a_sum, matrix[:-1])):
        raise refusal(table.place(numbers[-1]), "the last row and column are sums", "--accept totals")
    has_blanks = not any("inf" in cell.lower() or "∞" in cell for cell in sample)
    matrix, notes = finished_matrix(
        matrix, spec, lambda a, b: place(numbers[a], order[b]), has_blanks, frame.diagonal
    )
    for i, column in enumerate(sides, 1):
        column.packed = pack(row.cells[i] for row in rows)
        column.role = "id" if column.index == frame.label else column.role
    corners = (unit_of(column.heading, may_be_length=True) for column in sides if column.role == "id")
    costs = Column(f"{left + 1}-{left + size}", "", role="cost", unit=reader.unit or next(corners, ""))
    reading = layout.reading("matrix", [*sides[:left], costs, *sides[left:]], rows=numbers, ids=ids)
    carried = [column for column in sides if column.heading and column.role != "id"]
    source = SourceTable(tuple(c.heading for c in carried), tuple(c.packed for c in carried))
    notes = (*(() if isinstance(ids, range) else ("labelled",)), *notes, *reader.notes, *layout.notes)
    return Problem("", ids, matrix=matrix, table=source, notes=notes, cost_unit=costs.unit, reading=reading)


def _ends_in_a_sum(costs: np.ndarray) -> bool:
    known = costs[:-1][np.abs(costs[:-1]) < 1e100]
    return bool(costs[-1] and np.isclose(known.sum(), costs[-1], 1e-3))


def _ids(frame: Frame, rows: list[Row], are_paired: bool) -> Sequence[Id]:
    table, labels, columns = frame.layout.table, [row.cells[0] for row in rows], frame.column_labels
    if len(columns) > len(rows):
        known, costs = set(map(label_key, labels)), frame.layout.columns[frame.left : frame.right]
        spare = [c for c in costs if label_key(c.heading) not in known][len(rows) - len(columns) :]
        cause = f"there are {len(columns)} columns but {len(rows)} rows, and a matrix is square"
        raise refusal(table.name, cause, f"{ignoring(*spare)} for what is no city", "its --role")
    if frame.label is None and not (labels := columns):
        return range(1, len(rows) + 1)
    if all(labels) and len(set(labels)) < len(labels) and columns in ([], labels):
        return told_apart(labels)  # only their order pairs the rows with the columns
    seen, known = {""}, set(map(label_key, columns))
    for label, row in zip(labels, rows, strict=False):
        if (key := label_key(label) if are_paired else label) in seen or is_error(label):
            raise refusal(table.place(row.number), f"the label {shown(label)} is used twice, or is no name")
        if are_paired and key not in known:
            raise refusal(table.place(row.number), f"no column has this row's label, {shown(label)}")
        seen.add(key)
    return tuple(labels)
