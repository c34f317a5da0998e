"""Recognise a mileage chart, whose rows hold one cost more or fewer each, and fill it out to a square."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise, takewhile
from typing import NamedTuple

from islands.errors import InputError
from islands.formats.numerals import is_cost, is_zero
from islands.formats.spec import ProblemSpec
from islands.formats.tables.comments import Comments
from islands.formats.tables.layout import Layout, whole_numbers
from islands.formats.tables.matrix_frame import Frame
from islands.formats.tables.matrix_sides import is_filler, words_of
from islands.formats.tables.table import GLANCE, Row, Table
from islands.problem.limits import check_size
from islands.problem.validation import label_key

_FEWEST_ROWS = 3  # fewer step by one too easily by chance
_MOST_ROWS_ABOVE = 10  # titles and headings


class _Span(NamedTuple):
    """Where a row's costs lie, and the column of its label."""

    first: int
    length: int
    label: int | None


@dataclass(frozen=True)
class _Steps:
    """The first row's span, and by how much each next row's differs."""

    start: _Span
    step: _Span

    def at(self, row: int) -> _Span:
        label = None if self.start.label is None else self.start.label + row * (self.step.label or 0)
        return _Span(
            self.start.first + row * self.step.first, self.start.length + row * self.step.length, label
        )


def squared_triangle(table: Table, spec: ProblemSpec) -> Frame | None:
    """Return the chart as a matrix with one triangle empty, or `None` if the table is no such chart."""
    comments = Comments(table, spec.comments)
    sample = [row for row in table.sample if not comments.holds(row)]
    for top, row in enumerate(sample[:_MOST_ROWS_ABOVE]):
        before = sample[top - 1] if top else Row(0, [])
        size_line = before if len(whole_numbers(before)) == 1 else None
        if row.values and (size_line or not before.values):
            run = list(takewhile(lambda row: row.values, sample[top:]))
            if steps := _steps(run):
                layout = Layout(table, None, run, size_line, (), comments)
                return _squared(layout, steps, [row for row in sample[:top] if not row.values])
        if row.values > 1:
            break
    return None


def _span(row: Row) -> _Span | None:
    costs = [column for column, cell in enumerate(row.cells) if cell and is_cost(cell)]
    if not costs or costs[-1] - costs[0] + 1 != len(costs):
        return None
    outside = chain(range(costs[0]), range(costs[-1] + 1, len(row.cells)))
    words = [column for column in outside if not is_filler(row.cell(column))]
    return _Span(costs[0], len(costs), words[0] if words else None)


def _steps(run: list[Row]) -> _Steps | None:
    if len(run) < _FEWEST_ROWS or run[0].values == run[2].values < GLANCE // 2:
        return None
    first, second = _span(run[0]), _span(run[1])
    if first is None or second is None:
        return None
    label = (second.label or 0) - (first.label or 0)
    steps = _Steps(first, _Span(second.first - first.first, second.length - first.length, label))
    is_lower = steps.step[:2] == (0, 1) and first.length == 1
    # Rows that are padded to one width keep their columns, unless each begins with its diagonal.
    is_shifted = len(run[0].cells) != len(run[1].cells) or all(is_zero(row.cell(first.first)) for row in run)
    is_upper = steps.step[:2] == (1, -1) or (steps.step[:2] == (0, -1) and is_shifted)
    if not (is_lower or is_upper) or any(_span(row) != steps.at(i) for i, row in enumerate(run)):
        return None
    firsts = [row.cell(first.first) for row in run]
    are_labels = first.label is None and all(
        a.isdecimal() and b == str(int(a[:18]) + 1) for a, b in pairwise(firsts)
    )
    return None if are_labels and first.first == 0 and steps.step.first == 0 else steps


def _squared(layout: Layout, steps: _Steps, above: list[Row]) -> Frame | None:
    table, is_lower = layout.table, steps.step.length == 1
    names: list[str] = []
    below: list[Row] = []
    for row in layout.rows():
        if below or not row.values:
            below.append(row)
        else:
            label = steps.at(len(names)).label
            names.append("" if label is None else row.cell(label))
    if any(row.values for row in below) or not (is_lower or len(names) == steps.start.length):
        return None
    lines = [words_of(row) for row in [*above, *below]]
    headings = next((line for line in lines if len(line) >= len(names)), [])
    spans = [steps.at(i) for i in range(len(layout.body))]
    ends = [row.cell(s.first + (s.length - 1) * is_lower) for row, s in zip(layout.body, spans, strict=True)]
    has_diagonal = all(map(is_zero, ends)) or (len(set(ends)) == 1 and len(ends) > _FEWEST_ROWS)
    alone = _alone(above[-1:] if is_lower else below[:1])
    if not has_diagonal and alone is None and _same(headings[-len(names) :], names) and len(set(names)) > 1:
        return None  # each label has a row and a column, so the ordinary reader can pair them
    size = len(names) + (not has_diagonal)
    check_size(size, f"{table.name}: the number of rows", is_matrix=True)
    layout.check_count(size)
    labels = _labels(names, headings, alone, size, is_lower)
    if labels is None:
        return None

    def rows() -> Iterator[Row]:
        if is_lower and not has_diagonal:
            yield Row(layout.body[0].number - 1, [labels[0], *[""] * size])
        for i, row in zip(range(len(names)), layout.rows(), strict=False):
            span, city = steps.at(i), i + (is_lower and not has_diagonal)
            costs = row.cells[span.first : span.first + span.length]
            if len(costs) < span.length or any(
                map(is_cost, filter(None, row.cells[span.first + span.length :]))
            ):
                raise InputError(
                    f"{table.place(row.number)}: this row of half a matrix needs {span.length} costs"
                )
            blanks = [""] * (size - span.length)
            yield Row(row.number, [labels[city], *(costs + blanks if is_lower else blanks + costs)])
        if not (is_lower or has_diagonal):
            yield Row(row.number + 1, [labels[-1], *[""] * size])

    square = Table(table.name, rows, table.unit, table.separator, layout.notes, has_comments=False)
    return Frame(Layout(square, None, square.sample), 1, any(labels), [], shift=steps.start.first - 1)


def _alone(rows: list[Row]) -> str | None:
    """Return the word of a row that holds just one."""
    return words_of(rows[0])[0] if rows and len(words_of(rows[0])) == 1 else None


def _same(a: list[str], b: list[str]) -> bool:
    return list(map(label_key, a)) == list(map(label_key, b))


def _labels(
    names: list[str], headings: list[str], alone: str | None, size: int, is_lower: bool
) -> list[str] | None:
    """Name each city. Without a diagonal, one has no row of costs. `None` means that the labels disagree."""
    if not any(names):
        return headings[-size:] if size <= len(headings) <= size + 1 else [""] * size
    known = set(map(label_key, names))
    shared = [heading for heading in headings if label_key(heading) in known]
    if shared and not any(_same(shared, part) for part in (names, names[:-1], names[1:])):
        return None  # the columns are in another order, so they must be paired by label
    if len(names) == size:
        return names
    if shared and alone is None:  # its heading is next to the others
        beside = headings.index(shared[0]) - 1 if is_lower else headings.index(shared[-1]) + 1
        alone = headings[beside] if 0 <= beside < len(headings) else None
    return None if alone is None else [alone, *names] if is_lower else [*names, alone]
