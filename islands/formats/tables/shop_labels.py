"""Find which of a flow shop's rows and columns are its jobs, its machines and their names."""

import re
from dataclasses import replace

from islands.errors import InputError
from islands.formats.numerals import is_cost
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import is_made_of, is_total, mentions, words
from islands.formats.tables.layout import Layout, is_counting
from islands.formats.tables.table import GLANCE
from islands.formats.text import shown

_JOB_HEADING = re.compile(
    r"(?i)((jobs?|order|task|part|item|product|auftrag|pedido|commande|wo|batch|lot)[\W_]*)?"
    r"(id|name|no|nr|number|#)?\.?|jobs?\s*[/\\].*"
)
_MACHINE_HEADING = re.compile(r"(?i)(machines?|stages?|stations?|maschine|m[aá]quina)([\W_].*)?")
JOB = re.compile(r"(?i)(j|job)[\W_]*\d+|job[\W_]+\w")
MACHINE = re.compile(r"(?i)(m|mc|machine|stage)[\W_]*\d+(\W.*)?|machine[\W_]+\w")
_RELEASE = re.compile(r"(release|arrival|ready) (time|date|day)")
Lines = list[tuple[int, str]]  # rows or columns, each with its index and its name


def holds_times(layout: Layout, column: int) -> bool:
    return 2 * sum(map(is_cost, layout.sample(column))) >= len(layout.body)


def with_numbered_header(layout: Layout, spec: ProblemSpec) -> Layout:
    """Treat a first row such as `job,1,2,3` as a header, although it holds numbers."""
    first = layout.body[0]
    corner, labels = first.cell(0), [first.cell(column) for column in range(1, first.width)]
    is_corner = _JOB_HEADING.fullmatch(corner) or (
        _MACHINE_HEADING.fullmatch(corner) and not MACHINE.fullmatch(corner)
    )
    if (
        is_counting(labels)
        and is_corner
        and len(layout.body) > 1
        and layout.header is None
        and spec.header is None
    ):
        return replace(layout, header=first, body=layout.body[1:])
    return layout


def find_id_column(layout: Layout, spec: ProblemSpec, left: int) -> int | None:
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
        if not holds_times(layout, column):
            return column
    if len(layout.body) > 2 and is_counting(layout.sample(left)) and not spec.columns:
        raise InputError(
            f"{layout.table.place(layout.body[0].number, left)}: this column could number the rows or hold "
            f"times; give --id-column {left + 1} or --id-column none"
        )
    return None


def has_a_row_a_machine(
    layout: Layout, spec: ProblemSpec, id_column: int | None, across: Lines, down: Lines
) -> bool:
    def are(kind: re.Pattern[str], lines: Lines) -> bool:
        return 2 * sum(bool(kind.fullmatch(label)) for _, label in lines) > len(lines)

    if spec.rows:
        return spec.rows == "machines"
    if are(MACHINE, across) or are(JOB, down) or are(JOB, across):
        return are(JOB, across) and not are(JOB, down)
    corner = "" if id_column is None else layout.heading(id_column)
    is_of_jobs = bool(
        words(corner) and _JOB_HEADING.fullmatch(words(corner)[0]) and not mentions(corner, "id", "name")
    )
    if is_of_jobs and are(MACHINE, down) and not is_counting([label for _, label in across]):
        cause = "its rows are named like machines, but headed as jobs; give --rows jobs or --rows machines"
        raise InputError(f"{layout.table.name}: {cause}")
    return bool(_MACHINE_HEADING.fullmatch(corner)) or are(MACHINE, down)


def choose_machines(lines: Lines, layout: Layout, spec: ProblemSpec, by_machine: bool) -> Lines:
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
    numbered = [line for line in sure if MACHINE.fullmatch(line[1])]
    sure = numbered if len(numbered) > 1 and 2 * len(numbered) > len(sure) else sure
    if not sure or sure != kept:
        labels = ",".join(label for _, label in sure[:GLANCE])
        option = (
            f"--columns {labels!r}"
            if by_machine or not sure
            else layout.as_option([index for index, _ in sure])
        )
        _, doubtful = min(set(kept or lines) - set(sure))
        raise InputError(f"{name}: {shown(doubtful)} may be no machine; name the machines, as in {option}")
    return kept


def _is_about_the_job(label: str, role: str) -> bool:
    """Return whether the label is like "due date" or "Order quantity", and unlike "date stamping"."""
    if role == "not a machine" and _RELEASE.fullmatch(" ".join(words(label))):
        return True
    return mentions(label, role) and is_made_of(label, role, "beside a job's attribute")
