"""A flow shop from a table with a row for each job and a column for each machine, or the other way round."""

from collections.abc import Sequence

import numpy as np

from islands.errors import InputError
from islands.formats.cost_reader import CostReader
from islands.formats.numerals import is_cost, is_error
from islands.formats.spec import ProblemSpec
from islands.formats.tables.evidence import NO_EVIDENCE, Evidence, Strength
from islands.formats.tables.headings import is_made_of, is_total, words
from islands.formats.tables.layout import Layout, whole_numbers
from islands.formats.tables.shop_labels import (
    JOB,
    MACHINE,
    Lines,
    choose_machines,
    find_id_column,
    has_a_row_a_machine,
    holds_times,
    with_numbered_header,
)
from islands.formats.tables.shop_sizes import below_size_line
from islands.formats.tables.table import GLANCE, Row, Table
from islands.formats.text import shown
from islands.problem.problem import Problem
from islands.problem.validation import Id

MAX_TIMES = 10_000_000
"""The limit on jobs × machines."""


def weigh(layout: Layout, spec: ProblemSpec) -> Evidence:
    timed = [column for column in layout.searched_columns if holds_times(layout, column)]
    if spec.metric or spec.revisit or not timed or (len(timed) < 2 and not spec.rows):
        return NO_EVIDENCE
    layout = with_numbered_header(layout, spec)
    names = [layout.heading(column) for column in timed]
    is_named = any(sum(bool(kind.fullmatch(name)) for name in names) > 1 for kind in (JOB, MACHINE))
    sizes = whole_numbers(layout.size_line) if layout.size_line else []
    is_sized = len(set(sizes)) == 2 and layout.body[0].width in (*sizes, 2 * sizes[1])
    is_likely = spec.rows or (not spec.columns and (is_named or is_sized))
    return Evidence(Strength.LIKELY if is_likely else Strength.POSSIBLE, "--format flowshop")


def read(layout: Layout, spec: ProblemSpec, name: str) -> Problem:
    from islands.objectives.flow_shop import LONGEST_TIME, FlowShop  # this loads Numba

    table = layout.table
    if spec.instance not in (None, 1):
        raise InputError(f"{table.name}: there is no instance {spec.instance}, as a table holds one problem")
    is_by_choice = spec.rows is not None
    if sized := below_size_line(layout, spec):
        layout, spec = sized
    layout = with_numbered_header(layout, spec)
    rows, id_column, columns = _parts(layout, spec)
    across = [(column, layout.heading(column)) for column in columns]
    down = [(index, "" if id_column is None else row.cell(id_column)) for index, row in enumerate(rows)]
    by_machine = has_a_row_a_machine(layout, spec, id_column, across, down)
    jobs, machines = (across, down) if by_machine else (down, across)
    left_out = []
    while len(jobs) > 1 and is_total(jobs[-1][1]):
        left_out.append(jobs.pop()[1])
    chosen = choose_machines(machines, layout, spec, by_machine)
    left_out += [label for _, label in set(machines) - set(chosen) if not spec.columns]
    layout.check_count(len(chosen if by_machine else jobs))

    def position(index: int) -> tuple[Row, int]:
        job, machine = jobs[index // len(chosen)][0], chosen[index % len(chosen)][0]
        return (rows[machine], job) if by_machine else (rows[job], machine)

    def place(index: int) -> str:
        row, column = position(index)
        return table.place(row.number, column)

    reader = CostReader(table.name, spec.decimal, table.separator)
    cells = [row.cell(column) for row, column in map(position, range(len(jobs) * len(chosen)))]
    times = reader.read(cells, place)
    for index in np.flatnonzero((times < 0) | (times >= LONGEST_TIME))[:1]:
        raise InputError(f"{place(index)}: a time must be finite and not negative, not {shown(cells[index])}")
    times = times.reshape(len(jobs), -1)
    _check_no_sums(times, table, spec)
    _check_no_due_dates(times, [label for _, label in chosen], table, spec)
    shop = FlowShop(times, [label or str(number) for number, (_, label) in enumerate(chosen, 1)])
    is_named = bool(layout.header) if by_machine else id_column is not None
    top = (layout.header or rows[0]).number
    places = [
        table.place(top, job) if by_machine else table.place(rows[job].number, id_column) for job, _ in jobs
    ]
    notes = ("a row for each machine",) * by_machine + tuple(
        f"{shown(label)} left out" for label in sorted(left_out)
    )
    warnings = layout.warnings
    if sized and len(jobs) < len(chosen) and not is_by_choice:
        cause = f"its size line is read as {len(jobs)} jobs and {len(chosen)} machines"
        warnings += (f"{table.name}: {cause}; if it is the other way round, give --rows",)
    ids = _ids(jobs, places) if is_named else range(1, len(jobs) + 1)
    return Problem(name, ids, objective=shop, notes=(*notes, *reader.notes, *layout.notes), warnings=warnings)


def _parts(layout: Layout, spec: ProblemSpec) -> tuple[list[Row], int | None, list[int]]:
    """Return the rows, the column that names them, and the columns of times."""
    table, left = layout.table, layout.margin
    width, id_column = (layout.header or layout.body[0]).width, find_id_column(layout, spec, left)
    others = {id_column}
    for column in range(left, min(width, GLANCE)) if layout.headings and not spec.columns else ():
        heading, cells = layout.heading(column), layout.sample(column)
        is_text = all(not (is_cost(cell) or is_error(cell) or cell[:1] in ("=", "-")) for cell in cells)
        if (is_text and any(cells)) or is_made_of(heading, "id", "name"):
            others.add(column)
    columns = [column for column in range(left, width) if column not in others]
    if not columns:
        raise InputError(f"{table.place(layout.body[0].number)}: a job needs a time for each machine")
    rows: list[Row] = []
    for row in layout.rows():
        if row.width > width:
            raise InputError(f"{table.place(row.number)}: {row.width} cells, but the first row has {width}")
        if (len(rows) + 1) * len(columns) > MAX_TIMES:
            raise InputError(f"{table.place(row.number)}: jobs × machines is past the limit of {MAX_TIMES:,}")
        rows.append(row)
    return rows, id_column, columns


def _check_no_sums(times: np.ndarray, table: Table, spec: ProblemSpec) -> None:
    for lines, kind in ((times, "job"), (times.T, "machine")):
        is_sum = min(lines.shape) > 2 and lines[:-1].any(axis=1).sum() > 1
        if is_sum and not spec.columns and np.allclose(lines[:-1].sum(axis=0), lines[-1], rtol=1e-9, atol=0):
            cause = f"the last {kind}'s times are the sums of the others'"
            raise InputError(f"{table.name}: {cause}; remove the totals, or name the machines with --columns")


def _check_no_due_dates(times: np.ndarray, names: list[str], table: Table, spec: ProblemSpec) -> None:
    """Refuse a first or last machine on which every job would take longer than on all the others together."""
    for end in (0, -1) if len(times) > 3 and len(names) > 2 and not spec.columns else ():
        if names[end] and not MACHINE.fullmatch(names[end]) and (2 * times[:, end] > times.sum(axis=1)).all():
            cause = f"{shown(names[end])} has such large numbers that it may hold due dates or order numbers"
            raise InputError(f"{table.name}: {cause}; name the machines with --columns")


def _ids(jobs: Lines, places: list[str]) -> Sequence[Id]:
    seen = set()
    for (_, name), place in zip(jobs, places, strict=True):
        if not name:
            raise InputError(f"{place}: the job has no name")
        if name in seen:
            raise InputError(
                f"{place}: the job {shown(name)} is listed twice, but needs just one row or column"
            )
        if is_error(name) or words(name) in (("total",), ("subtotal",)):
            raise InputError(f"{place}: {shown(name)} is no job; remove it")
        seen.add(name)
    return tuple(name for _, name in jobs)
