"""A flow shop from a table with a row for each job and a column for each machine."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.formats.numerals import NumberReader, is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.layout import Layout, find_layout
from islands.formats.tables.table import Row, Table
from islands.formats.text import shown
from islands.objectives.flow_shop import LONGEST_TIME, FlowShop
from islands.problem.problem import Problem
from islands.problem.validation import Id

MAX_TIMES = 10_000_000
"""The limit on jobs × machines."""

_JOB_HEADING = re.compile(r"(?i)((jobs?|order|task|part|item|product)[\W_]*)?(id|name|no|nr|number|#)?\.?")
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum)\W*")


def read_flowshop_table(table: Table, spec: ProblemSpec, name: str) -> Problem:
    if spec.instance not in (None, 1):
        raise InputError(f"{table.name}: there is no instance {spec.instance}, as a table holds one problem")
    layout = _with_numbered_machines(find_layout(table, spec), spec)
    header, top = layout.header, [*([layout.header] if layout.header else []), *layout.body]
    left = min(next(i for i, cell in enumerate([*row.cells, "end"]) if cell.strip()) for row in top)
    width = (header or layout.body[0]).width
    id_column = _id_column(layout, spec, left)
    columns = [column for column in range(left, width) if column != id_column]
    if not columns:
        raise InputError(f"{table.place(layout.body[0].number)}: a job needs a time for each machine")
    rows: list[Row] = []
    for row in layout.rows():
        if row.width > width:
            raise InputError(f"{table.place(row.number)}: {row.width} cells, but the first row has {width}")
        if (len(rows) + 1) * len(columns) > MAX_TIMES:
            raise InputError(f"{table.place(row.number)}: jobs × machines is past the limit of {MAX_TIMES:,}")
        rows.append(row)
    layout.check_count(len(rows))

    def place(index: int) -> str:
        return table.place(rows[index // len(columns)].number, columns[index % len(columns)])

    reader = NumberReader(table.name, spec.decimal, table.separator)
    cells = [row.cell(column) for row in rows for column in columns]
    times = reader.read(cells, place)
    for index in np.flatnonzero((times < 0) | (times >= LONGEST_TIME))[:1]:
        raise InputError(f"{place(index)}: a time must be finite and not negative, not {shown(cells[index])}")
    machines = [(header and header.cell(column)) or str(number) for number, column in enumerate(columns, 1)]
    if any(map(_TOTAL.fullmatch, machines)):
        raise InputError(
            f"{table.place((header or rows[0]).number)}: a column of totals is no machine; remove it"
        )
    shop = FlowShop(times.reshape(len(rows), -1), machines)
    return Problem(name, _ids(table, rows, id_column), objective=shop, notes=(*reader.notes, *layout.notes))


def _with_numbered_machines(layout: Layout, spec: ProblemSpec) -> Layout:
    """Treat a first row such as `job,1,2,3` as a header, although it holds numbers."""
    first = layout.body[0]
    labels = [first.cell(column) for column in range(1, first.width)]
    is_header = _counts(labels) and _JOB_HEADING.fullmatch(first.cell(0)) and len(layout.body) > 1
    if is_header and layout.header is None and spec.header is None:
        return replace(layout, header=first, body=layout.body[1:])
    return layout


def _id_column(layout: Layout, spec: ProblemSpec, left: int) -> int | None:
    header, table = layout.header, layout.table
    if spec.id_column is not None:
        wanted = str(spec.id_column).casefold()
        headings = [cell.strip().casefold() for cell in header.cells] if header else []
        if wanted in headings:
            return headings.index(wanted)
        if wanted == "none":
            return None
        if wanted in map(str, range(1, layout.body[0].width + 1)):
            return int(wanted) - 1
        raise InputError(f"{table.name}: --id-column {shown(str(spec.id_column))} names no column")
    for column in range(left, header.width if header else 0):
        if header and _JOB_HEADING.fullmatch(header.cell(column)) and (header.cell(column) or column == left):
            return column
    for column in range(left, layout.body[0].width):
        if 2 * sum(is_number(row.cell(column)) for row in layout.body) < len(layout.body):
            return column
    firsts = [row.cell(left) for row in layout.body]
    if len(firsts) > 2 and _counts(firsts):
        raise InputError(
            f"{table.place(layout.body[0].number, left)}: this column could number the jobs or hold times; "
            f"give --id-column {left + 1} or --id-column none"
        )
    return None


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _ids(table: Table, rows: list[Row], column: int | None) -> Sequence[Id]:
    if column is None:
        return range(1, len(rows) + 1)
    seen = {""}
    for row in rows:
        if (name := row.cell(column)) in seen:
            cause = f"the job {shown(name)} is listed twice" if name else "the job has no name"
            raise InputError(f"{table.place(row.number, column)}: {cause}")
        if _TOTAL.fullmatch(name):
            raise InputError(f"{table.place(row.number)}: a row of totals is no job; remove it")
        seen.add(name)
    return tuple(row.cell(column) for row in rows)
