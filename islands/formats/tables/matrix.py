"""A table of costs, read a row at a time."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from islands.errors import InputError
from islands.formats.numerals import NumberReader
from islands.formats.spec import ProblemSpec
from islands.formats.tables.matrix_frame import Frame, label_key
from islands.formats.tables.table import Row
from islands.formats.text import shown
from islands.problem.limits import check_size
from islands.problem.problem import Problem
from islands.problem.source_table import SourceTable
from islands.problem.validation import Id, checked_matrix


def read_matrix(frame: Frame, spec: ProblemSpec, name: str) -> Problem:
    layout, table, left = frame.layout, frame.layout.table, frame.left
    check_size(frame.width or 1, f"{table.name}: the number of columns", is_matrix=True)
    # Empty cells at the end of a row may be missing roads or padding. The number of rows decides which.
    room = len(frame.column_labels) or max(len(row.cells) for row in layout.body) - left
    reader = _number_reader(frame, spec)
    column_of = _columns_by_label(frame)
    matrix = np.empty((max(room, 0), max(room, 0)))
    rows: list[Row] = []  # only each row's label is kept
    shortest, widest = (room + left, 0), (0, 0)
    for row in layout.rows():
        if len(rows) >= room:
            cause = f"a matrix of {room} columns cannot have more than {room} rows"
            raise InputError(f"{table.place(row.number)}: {cause}")
        label = row.cell(left - 1) if frame.has_row_labels else ""
        cells = row.cells[left : left + room]
        cells += [""] * (room - len(cells))
        cells[column_of.get(label_key(label), len(rows))] = "0"
        place = partial(_place_of_cell, frame, row.number)
        matrix[len(rows)] = reader.read(cells, place, blank_is_inf=True)
        rows.append(Row(row.number, [label]))
        shortest, widest = min(shortest, (len(row.cells), row.number)), max(widest, (row.width, row.number))
    size = len(rows)
    layout.check_count(size)
    _check_square(frame, size, shortest, widest)
    ids = _ids(frame, rows, bool(column_of))
    order = [column_of[label_key(row.cells[0])] for row in rows] if column_of else list(range(size))
    if order != list(range(room)):
        matrix = np.ascontiguousarray(matrix[:size, order])
    matrix = checked_matrix(matrix, lambda a, b: _place_of_cell(frame, rows[a].number, order[b]), copy=False)
    labels = () if isinstance(ids, range) else ("labelled",)
    notes = (*labels, *frame.notes, *reader.notes, *layout.notes)
    return Problem(name, ids, matrix=matrix, table=SourceTable((), ()), notes=notes)


def _place_of_cell(frame: Frame, number: int, column: int) -> str:
    return frame.layout.table.place(number, frame.left + column)


def _number_reader(frame: Frame, spec: ProblemSpec) -> NumberReader:
    table, left = frame.layout.table, frame.left
    reader = NumberReader(table.name, spec.decimal, table.separator)
    first = [(row, column) for row in frame.layout.body for column in range(left, min(row.width, left + 100))]
    cells = [row.cells[column] for row, column in first]
    reader.settle_mark(cells, lambda index: table.place(first[index][0].number, first[index][1]))
    return reader


def _columns_by_label(frame: Frame) -> dict[str, int]:
    """Map each label to its column if rows and columns share labels, so that their orders may differ."""
    columns = {label_key(label): column for column, label in enumerate(frame.column_labels)}
    labels = (
        [label_key(row.cell(frame.left - 1)) for row in frame.layout.body] if frame.has_row_labels else []
    )
    is_shared = 2 * sum(label in columns for label in labels) >= max(len(labels), 1)
    return columns if is_shared and len(columns) == len(frame.column_labels) else {}


def _check_square(frame: Frame, size: int, shortest: tuple[int, int], widest: tuple[int, int]) -> None:
    table, columns = frame.layout.table, len(frame.column_labels)
    if columns > size:
        raise InputError(f"{table.name}: there are {columns} columns but {size} rows, and a matrix is square")
    for (count, number), is_wrong in (
        (shortest, shortest[0] - frame.left < size),
        (widest, widest[0] - frame.left > size),
    ):
        if is_wrong:
            cause = f"{max(count - frame.left, 0)} costs in this row, but the matrix has {size} rows"
            raise InputError(f"{table.place(number)}: {cause}")


def _ids(frame: Frame, rows: list[Row], are_paired: bool) -> Sequence[Id]:
    table, header = frame.layout.table, frame.layout.header
    if frame.has_row_labels:
        labelled = [(row.cells[0], row.number) for row in rows]
    elif header and frame.column_labels:
        labelled = [(label, header.number) for label in frame.column_labels]
    else:
        return range(1, len(rows) + 1)
    seen, columns = {""}, {label_key(label) for label in frame.column_labels}
    for label, number in labelled:
        key = label_key(label) if are_paired else label
        if key in seen:
            cause = f"the label {shown(label)} is used twice" if label else "a label is missing"
            raise InputError(f"{table.place(number)}: {cause}")
        if are_paired and key not in columns:
            raise InputError(f"{table.place(number)}: no column has this row's label, {shown(label)}")
        seen.add(key)
    return tuple(label for label, _ in labelled)
