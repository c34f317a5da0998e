"""A flow shop from a table with a row for each job and a column for each machine, or the other way round."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from islands.errors import refusal, shown
from islands.formats.columns import having, ignoring, listing, mostly, named_columns, only, the_column
from islands.formats.headings import is_made_of, is_total, mentions, unit_of
from islands.formats.numerals import CostReader, is_cost, is_error
from islands.formats.spec import OF_ROADS
from islands.formats.tables.layout import Layout, holds_costs, is_counting, whole_numbers
from islands.formats.tables.table import Row
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Column, pack
from islands.problem.times import PER_HOUR

MAX_TIMES = 10_000_000  # jobs × machines
_NO_TIMES = "amount", "address"
_LONGEST_SIZES = 5  # Taillard adds a seed and two bounds
_ITEM = "jobs?|order|task|part|item|product|auftrag|pedido|commande|wo|batch|lot"
_JOBS = re.compile(rf"(?i)(({_ITEM})[\W_]*)?(id|name|no|nr|number|#)?\.?|jobs?\s*[/\\].*")
_MACHINES = re.compile(r"(?i)(machines?|stages?|stations?|maschine|m[aá]quina)([/\\].*|[\W_]+\D\D+)?")
_JOB = re.compile(r"(?i)(j|job)[\W_]*\d+|job[\W_]+\w")
_MACHINE = re.compile(r"(?i)(m|mc|machine|stage)[\W_]*\d+(\W.*)?|machine[\W_]+\w")


def is_named(layout: Layout) -> bool:
    """Return whether the headings, or a size line, say that the table holds jobs and machines."""
    names, sizes = [c.heading for c in layout.free if holds_costs(c)], whole_numbers(layout.size_line)
    is_sized = len(set(sizes)) == 2 and len(layout.free) == len(names) in (*sizes, 2 * sizes[1])
    return is_sized or any(sum(bool(kind.fullmatch(name)) for name in names) > 1 for kind in (_JOB, _MACHINE))


def read(layout: Layout) -> Problem:
    from islands.objectives.sequences.flow_shop import LONGEST_TIME, FlowShop  # this loads Numba

    layout = _bare_times(layout) or _with_numbered_header(layout)
    table, spec, names, columns = layout.table, layout.spec, _name_column(layout), layout.columns
    spec.refuse(table.name, "a table of jobs", *OF_ROADS, "weight", *["instance"] * (spec.instance != 1))
    if next(islice(layout.rows(), MAX_TIMES // len(columns), None), None):
        raise refusal(table.name, f"jobs × machines is past the limit of {MAX_TIMES:,}")
    numbers = layout.read_all()
    lines = [column for column in columns if column is not names and (column.heading or column.sample)]
    jobs = list(map(str.strip, names.cells)) if names else [""] * len(numbers)
    places = [(number, names.index if names else None) for number in numbers]
    if by_machine := _has_a_row_a_machine(layout, names, [column.heading for column in lines], jobs):
        across = [c for c in lines if c.role != IGNORED and not is_made_of(c.heading, *_NO_TIMES)]
        places = [((layout.header or layout.body[0]).number, column.index) for column in across]
        rows = map(pack, zip(*(column.cells for column in across), strict=True))
        lines, jobs = named_columns(jobs, rows, spec, are_numbered=True), [c.heading for c in across]
    while len(jobs) > 1 and is_total(jobs[-1]):
        table.left_out[places.pop()[0]], jobs = "total", jobs[:-1]
    machines, reader = _machines(lines, layout), CostReader(table.name, spec.decimal, table.separator)
    layout.check_count(len(machines if by_machine else jobs))

    def place(index: int) -> str:
        machine, (number, column) = machines[index // len(jobs)].index, places[index % len(jobs)]
        return table.place(numbers[machine], column) if by_machine else table.place(number, machine)

    times = reader.read([cell for machine in machines for cell in machine.cells[: len(jobs)]], place)
    for index in np.flatnonzero((times < 0) | (times >= LONGEST_TIME))[:1]:
        raise refusal(place(index), f"a time must be finite and not negative, not {times[index]:g}")
    _check_times(times := times.reshape(len(machines), -1).T, machines, layout)
    if len({*(units := [each.unit or unit_of(each.heading) for each in machines])} & {*PER_HOUR}) > 1:
        times = times * [1 if reader.unit else 60 / PER_HOUR.get(unit, 60) for unit in units]  # as minutes
    ids, seen = tuple(jobs) if any(jobs) else range(1, len(jobs) + 1), {"", "total", "Total", "Subtotal"}
    for job, where in zip(jobs if any(jobs) else (), places, strict=False):
        if job in seen or is_error(job):
            raise refusal(table.place(*where), f"{shown(job)} is no job, or is listed twice")
        seen.add(job)
    shop = FlowShop(times, [machine.heading or str(number) for number, machine in enumerate(machines, 1)])
    reading = layout.reading("flowshop", lines if by_machine else columns, ids=ids)
    reading = reading if by_machine else replace(reading, rows=numbers)
    notes = (*(["a row for each machine"] if by_machine else []), *reader.notes, *layout.notes)
    return Problem("", ids, objective=shop, notes=notes, reading=reading)


def _bare_times(layout: Layout) -> Layout | None:
    """Take the times from under a line of jobs and machines, or from after their machines' numbers."""
    table, spec, rows = layout.table, layout.spec, (row for row in layout.table.rows() if row.values)
    sizes = whole_numbers(first := next(rows, Row(0, [])))
    sizes += whole_numbers(next(rows, None))[:2] if len(sizes) == 1 else []
    jobs, machines = sizes[:2] if 1 < len(sizes) <= _LONGEST_SIZES and spec.header is not False else (0, 0)
    body = list(islice(rows, min(max(jobs, machines), MAX_TIMES) + 1))
    shape = len(body), *{row.width for row in body}
    if not (is_sized := shape in ((jobs, machines), (machines, jobs))) and shape != (jobs, 2 * machines):
        body = [] if layout.header or spec.columns else layout.body
    numbered = [[cell.strip() for cell in row.cells[: row.width : 2]] for row in body]
    if len(body) > 1 and all(len(row) > 1 and is_counting(sorted(sorted(row), key=len)) for row in numbered):
        if not all(map(is_counting, numbered)):
            raise refusal(table.name, "its jobs pass the machines in different orders, unlike in a flow shop")
        paired = layout.rows() if body is layout.body else body
        body, by = [Row(row.number, row.cells[1::2]) for row in paired], "jobs"
    elif not is_sized or min(jobs, machines) < 2:
        return None
    elif first.width == body[0].width and spec.header is None:
        raise refusal(layout.place, "this row could be a size line or times", "--header", "--no-header")
    elif jobs == machines and not spec.rows:
        raise refusal(table.name, "its rows could be jobs or machines", "--rows jobs", "--rows machines")
    else:
        by = spec.rows or ("jobs" if len(body) == jobs else "machines")
    spec = spec.model_copy(update={"rows": by, "id_column": "none"})
    return Layout(replace(table, rows=body.__iter__), spec, None, body[: len(table.sample)])


def _with_numbered_header(layout: Layout) -> Layout:
    """Treat a first row such as `job,1,2,3` as a header, although it holds numbers."""
    corner, *labels = [cell.strip() for cell in layout.body[0].cells[: layout.body[0].width]] or [""]
    is_header = is_counting(labels) and (_JOBS.fullmatch(corner) or _MACHINES.fullmatch(corner))
    is_open = layout.header is None and layout.spec.header is None and len(layout.body) > 1
    return layout.with_first_as_header() if is_header and is_open else layout


def _name_column(layout: Layout) -> Column | None:
    if layout.spec.id_column is None and not having(layout.columns, "id") and (free := layout.free):
        found = [c for c in free[:1] if layout.header and (_MACHINES.fullmatch(c.heading) or not c.heading)]
        found += [column for column in free if column.heading and _JOBS.fullmatch(column.heading)]
        if found := found or [column for column in free if not holds_costs(column)]:
            found[0].role = "id"
        elif len(layout.body) > 2 and is_counting(free[0].cells) and not layout.spec.columns:
            cause = f"column {free[0].number} could number the rows or hold times"
            raise refusal(layout.place, cause, f"--id-column {free[0].number}", "--id-column none")
    return only(layout.columns, "id", layout.table.name)


def _has_a_row_a_machine(layout: Layout, names: Column | None, across: list[str], down: list[str]) -> bool:
    corner = names.heading if names else ""
    if layout.spec.rows or mostly(_MACHINE.fullmatch, across) or mostly(_JOB.fullmatch, down):
        return layout.spec.rows == "machines"
    is_named = bool(_MACHINES.fullmatch(corner)) or mostly(_JOB.fullmatch, across)
    if not is_named and mostly(_MACHINE.fullmatch, down) and corner and not is_counting(across):
        raise refusal(layout.place, "its rows are named like machines", "--rows jobs", "--rows machines")
    return is_named or mostly(_MACHINE.fullmatch, down)


def _machines(lines: list[Column], layout: Layout) -> list[Column]:
    """Return those that the user names, or else all that hold times, but for totals. Others are refused."""
    name, listed = layout.table.name, layout.spec.columns or ()
    chosen = [the_column(lines, each, "--columns", name) for each in listed] or having(lines, "machine")
    if not chosen:
        free = [c for c in having(lines, "") if not is_total(c.heading)]
        free = [column for column in free if not is_made_of(column.heading, "id", "name")]
        timed = [c for c in free if not c.heading or any(is_cost(x) or x[0] in "=#" for x in c.sample[:9])]
        chosen = [c for c in timed if not (mentions(c.heading, "due") or is_made_of(c.heading, *_NO_TIMES))]
        numbered = [line for line in chosen if _MACHINE.fullmatch(line.heading)]
        chosen = numbered if len(numbered) > max(1, len(chosen) / 2) else chosen
        in_order = sorted(numbered, key=lambda line: float(re.findall(r"\d+|$", line.heading)[0] or 0))
        if in_order != numbered:
            raise refusal(name, "its machines are out of order", listing(in_order), listing(chosen))
        if len({c.heading for c in chosen} | {""}) <= sum(bool(c.heading) for c in chosen):
            raise refusal(name, "two machines have one heading", "--columns with the numbers of their times")
        timed = [c for c in timed if not mentions(c.heading, "cost", "address", "label")]
        if spare := [c for c in free if c not in chosen and (c in timed or mentions(c.heading, "due"))]:
            cause = f"{spare[0]} may be no machine, but a rule, such as a release time, that cannot be kept"
            raise refusal(name, cause, listing(chosen), ignoring(*spare))
    if not chosen:
        raise refusal(layout.place, "a job needs a time for each machine")
    for line in lines:
        line.role = "machine" if line in chosen else line.role or (IGNORED if listed else "")
    return chosen


def _check_times(times: np.ndarray, machines: list[Column], layout: Layout) -> None:
    """Refuse totals with no label, and a machine on which each job takes longer than on all the others."""
    if min(times.shape) < 3 or layout.spec.columns or layout.spec.roles:
        return
    for lines in (times, times.T) if "totals" not in layout.spec.accept else ():
        if lines[:-1].any(axis=1).sum() > 1 and np.allclose(lines[:-1].sum(axis=0), lines[-1], 1e-9, 0):
            cause = "its last times are the sums of the others"
            raise refusal(layout.table.name, cause, "--accept totals if that is by chance")
    for end in (end for end in (0, -1) if len(times) > 3 and (2 * times[:, end] > times.sum(axis=1)).all()):
        if machines[end].heading and not _MACHINE.fullmatch(machines[end].heading):
            cause = f"{machines[end]} has such large numbers that it may hold due dates"
            raise refusal(layout.table.name, cause, ignoring(machines[end]), listing(machines))
