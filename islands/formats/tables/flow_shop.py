"""A flow shop from a table with a row for each job and a column for each machine, or the other way round."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.formats.numerals import CostReader, is_cost, is_error
from islands.formats.spec import ProblemSpec
from islands.formats.tables.evidence import NO_EVIDENCE, Evidence, Strength
from islands.formats.tables.headings import is_made_of, is_total, mentions, words
from islands.formats.tables.layout import Layout, whole_numbers
from islands.formats.tables.shop_sizes import below_size_line
from islands.formats.tables.table import GLANCE, Row, Table
from islands.formats.text import shown
from islands.problem.problem import Problem
from islands.problem.validation import Id

MAX_TIMES = 10_000_000
"""The limit on jobs × machines."""

_JOB_HEADING = re.compile(
    r"(?i)((jobs?|order|task|part|item|product|auftrag|pedido|commande|wo|batch|lot)[\W_]*)?"
    r"(id|name|no|nr|number|#)?\.?|jobs?\s*[/\\].*"
)
_MACHINE_HEADING = re.compile(r"(?i)(machines?|stages?|stations?|maschine|m[aá]quina)([\W_].*)?")
_JOB = re.compile(r"(?i)(j|job)[\W_]*\d+|job[\W_]+\w")
_MACHINE = re.compile(r"(?i)(m|mc|machine|stage)[\W_]*\d+(\W.*)?|machine[\W_]+\w")

Lines = list[tuple[int, str]]  # rows or columns, each with its index and its name


def weigh(layout: Layout, spec: ProblemSpec) -> Evidence:
    timed = [column for column in layout.searched_columns if _holds_times(layout, column)]
    if spec.metric or spec.revisit or not timed or (len(timed) < 2 and not spec.rows):
        return NO_EVIDENCE
    layout = _with_numbered_header(layout, spec)
    names = [layout.heading(column) for column in timed]
    is_named = any(sum(bool(kind.fullmatch(name)) for name in names) > 1 for kind in (_JOB, _MACHINE))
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
    layout = _with_numbered_header(layout, spec)
    rows, id_column, columns = _parts(layout, spec)
    across = [(column, layout.heading(column)) for column in columns]
    down = [(index, "" if id_column is None else row.cell(id_column)) for index, row in enumerate(rows)]
    by_machine = _has_a_row_a_machine(layout, spec, id_column, across, down)
    jobs, machines = (across, down) if by_machine else (down, across)
    left_out = [label for _, label in jobs[1:][-2:] if is_total(label)]
    jobs = jobs[: len(jobs) - len(left_out)] if left_out and is_total(jobs[-1][1]) else jobs
    chosen = _machines(machines, layout, spec, by_machine)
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
    table, top = layout.table, [*([layout.header] if layout.header else []), *layout.body]
    left = min(next(i for i, cell in enumerate([*row.cells, "end"]) if cell.strip()) for row in top)
    width, id_column = top[0].width, _id_column(layout, spec, left)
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


def _holds_times(layout: Layout, column: int) -> bool:
    return 2 * sum(map(is_cost, layout.sample(column))) >= len(layout.body)


def _with_numbered_header(layout: Layout, spec: ProblemSpec) -> Layout:
    """Treat a first row such as `job,1,2,3` as a header, although it holds numbers."""
    first = layout.body[0]
    corner, labels = first.cell(0), [first.cell(column) for column in range(1, first.width)]
    is_corner = _JOB_HEADING.fullmatch(corner) or (
        _MACHINE_HEADING.fullmatch(corner) and not _MACHINE.fullmatch(corner)
    )
    if (
        _counts(labels)
        and is_corner
        and len(layout.body) > 1
        and layout.header is None
        and spec.header is None
    ):
        return replace(layout, header=first, body=layout.body[1:])
    return layout


def _id_column(layout: Layout, spec: ProblemSpec, left: int) -> int | None:
    header = layout.header
    if spec.id_column is not None:
        return (
            None if str(spec.id_column).casefold() == "none" else layout.column(spec.id_column, "--id-column")
        )
    corner = layout.heading(left)
    if _MACHINE_HEADING.fullmatch(corner) and not any(
        map(_MACHINE_HEADING.fullmatch, layout.headings[left + 1 :])
    ):
        return left
    for column in range(left, header.width if header else 0):
        if _JOB_HEADING.fullmatch(layout.heading(column)) and (layout.heading(column) or column == left):
            return column
    for column in range(left, layout.body[0].width):
        if not _holds_times(layout, column):
            return column
    if len(layout.body) > 2 and _counts(layout.sample(left)) and not spec.columns:
        raise InputError(
            f"{layout.table.place(layout.body[0].number, left)}: this column could number the rows or hold "
            f"times; give --id-column {left + 1} or --id-column none"
        )
    return None


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _has_a_row_a_machine(
    layout: Layout, spec: ProblemSpec, id_column: int | None, across: Lines, down: Lines
) -> bool:
    def are(kind: re.Pattern[str], lines: Lines) -> bool:
        return 2 * sum(bool(kind.fullmatch(label)) for _, label in lines) > len(lines)

    if spec.rows:
        return spec.rows == "machines"
    if are(_MACHINE, across) or are(_JOB, down) or are(_JOB, across):
        return are(_JOB, across) and not are(_JOB, down)
    corner = "" if id_column is None else layout.heading(id_column)
    is_of_jobs = bool(
        words(corner) and _JOB_HEADING.fullmatch(words(corner)[0]) and not mentions(corner, "id", "name")
    )
    if is_of_jobs and are(_MACHINE, down) and not _counts([label for _, label in across]):
        cause = "its rows are named like machines, but headed as jobs; give --rows jobs or --rows machines"
        raise InputError(f"{layout.table.name}: {cause}")
    return bool(_MACHINE_HEADING.fullmatch(corner)) or are(_MACHINE, down)


def _machines(lines: Lines, layout: Layout, spec: ProblemSpec, by_machine: bool) -> Lines:
    """Return the machines: those that `--columns` names, or all but totals, due dates and the like."""
    name = layout.table.name
    if spec.columns and not by_machine:
        return [(column, layout.heading(column)) for column in layout.columns(spec)]
    if spec.columns:
        known = {str(index + 1): (index, label) for index, label in lines} | {
            n.casefold(): (i, n) for i, n in lines
        }
        for wanted in spec.columns:
            if str(wanted).casefold() not in known:
                raise InputError(f"{name}: --columns: no machine is called {shown(wanted)}")
        return [known[str(wanted).casefold()] for wanted in spec.columns]
    kept = [line for line in lines if not (is_total(line[1]) or _is_about_the_job(line[1], "not a machine"))]
    sure = [line for line in kept if not _is_about_the_job(line[1], "perhaps a machine")]
    numbered = [line for line in sure if _MACHINE.fullmatch(line[1])]
    sure = numbered if len(numbered) > 1 and 2 * len(numbered) > len(sure) else sure
    if not sure or sure != kept:
        labels = ",".join(label for _, label in sure[:GLANCE])
        option = (
            f"--columns {labels!r}"
            if by_machine or not sure
            else layout.as_option([index for index, _ in sure])
        )
        doubtful = next(label for line in [*kept, *lines] if line not in sure for label in line[1:])
        raise InputError(f"{name}: {shown(doubtful)} may be no machine; name the machines, as in {option}")
    return kept


def _is_about_the_job(label: str, role: str) -> bool:
    """Return whether the label is like "due date" or "Order quantity", and unlike "date stamping"."""
    return mentions(label, role) and is_made_of(label, role, "beside a job's attribute")


def _check_no_sums(times: np.ndarray, table: Table, spec: ProblemSpec) -> None:
    for lines, kind in ((times, "job"), (times.T, "machine")):
        is_sum = min(lines.shape) > 2 and lines[:-1].any(axis=1).sum() > 1
        if is_sum and not spec.columns and np.allclose(lines[:-1].sum(axis=0), lines[-1], rtol=1e-9, atol=0):
            cause = f"the last {kind}'s times are the sums of the others'"
            raise InputError(f"{table.name}: {cause}; remove the totals, or name the machines with --columns")


def _check_no_due_dates(times: np.ndarray, names: list[str], table: Table, spec: ProblemSpec) -> None:
    """Refuse a first or last machine on which every job would take longer than on all the others together."""
    for end in (0, -1) if len(times) > 3 and len(names) > 2 and not spec.columns else ():
        if (
            names[end]
            and not _MACHINE.fullmatch(names[end])
            and (2 * times[:, end] > times.sum(axis=1)).all()
        ):
            cause = f"{shown(names[end])} has such large numbers that it may hold due dates or order numbers"
            raise InputError(f"{table.name}: {cause}; name the machines with --columns")


def _ids(jobs: Lines, places: list[str]) -> Sequence[Id]:
    seen = {""}
    for (_, name), place in zip(jobs, places, strict=True):
        if name in seen:
            raise InputError(
                f"{place}: "
                + (
                    f"the job {shown(name)} is listed twice, but each needs just one row or column"
                    if name
                    else "the job has no name"
                )
            )
        if is_error(name) or words(name) in (("total",), ("subtotal",)):
            raise InputError(f"{place}: {shown(name)} is no job; remove it")
        seen.add(name)
    return tuple(name for _, name in jobs)
