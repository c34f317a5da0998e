"""Find where a matrix lies in its table, and which labels it has."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from islands.errors import refusal
from islands.formats.columns import mostly
from islands.formats.headings import AXES, is_made_of, is_summary, mentions, time_heading
from islands.formats.numerals import fault_of_spreadsheet, is_cost, is_filler, is_infinite, is_zero
from islands.formats.tables.layout import Layout, is_counting
from islands.formats.tables.table import GLANCE, Row
from islands.problem.reading import Column
from islands.problem.validation import label_key

_SIDE = 10  # columns, on each side, that may hold something other than costs
_ABOUT_A_CITY = *AXES, "id", "name", "label", "note", "address", "amount"
_FEWEST_LABELS = 4  # fewer numbers rise, or stand apart from the rest, too easily by chance


@dataclass(frozen=True)
class Frame:
    layout: Layout
    left: int  # the first column of costs
    right: int | None  # the first column after them, if there is one
    label: int | None  # the column that names the rows
    shift: int = 0  # how far right of the layout's columns the file's are

    @cached_property
    def column_labels(self) -> list[str]:
        header = self.layout.header or Row(0, [])
        return [cell.strip() for cell in header.cells[self.left : self.right or header.width]]

    @property
    def width(self) -> int:
        return len(self.column_labels) or (self.right or len(self.layout.columns)) - self.left

    def label_of(self, row: Row) -> str:
        return "" if self.label is None else row.cell(self.label)

    def is_foot(self, row: Row) -> bool:
        return is_summary(self.label_of(row) or row.cell(0)) or is_row_of_labels(row) or row.is_note

    @cached_property
    def costs(self) -> list[list[str]]:
        """Return the square at the top left of the sample, without rows of totals or of labels."""
        body = self.layout.body
        rows = body[: self.width] if all(map(self.is_foot, body[self.width :])) else body
        return [[row.cell(self.left + column) for column in range(len(rows))] for row in rows]

    @property
    def diagonal(self) -> list[str]:
        return [row[i] for i, row in enumerate(self.costs)]

    @property
    def has_plain_diagonal(self) -> bool:
        return _is_plain(self.diagonal) and any(is_cost(cell) for row in self.costs for cell in row)

    @property
    def has_matching_labels(self) -> bool:
        """A misspelt label, or a row too many, is for the reader to report."""
        labels = set(map(label_key, self.column_labels)) - {""}
        return mostly(lambda row: label_key(self.label_of(row)) in labels, self.layout.body)

    @property
    def is_square(self) -> bool:
        size, padded = len(self.costs), max(len(row.cells) for row in self.layout.body) - self.left
        if not self.layout.table.is_all_in_sample:
            return self.width >= size
        return self.width == size > 1 or (self.width <= size <= padded and self.has_plain_diagonal)


def is_row_of_labels(row: Row) -> bool:
    return not row.values and len(set(row.words)) > 2


def find_frame(layout: Layout) -> Frame:
    columns = (layout := _with_header(layout)).columns
    outer = [column for column in columns if not _SIDE <= column.index < len(columns) - _SIDE]
    texts = [column for column in outer if mostly(_is_text, column.cells)]
    sides = sorted({column.index for column in [*texts, *_headed_sides(layout, outer, texts)]})
    runs = [(a + 1, b) for a, b in zip([-1, *sides], [*sides, len(columns)], strict=True)]
    left, right = max(runs, key=lambda run: run[1] - run[0])
    left += _margin(layout, left)
    left += not texts and left + 1 < right and _holds_numbers_of_cities(layout, left)
    headings = {label_key(column.heading) for column in columns[left:right]}

    def fitness(column: Column) -> tuple[bool, bool, bool]:
        keys = list(map(label_key, column.cells))
        is_matched = bool(column.role) or mostly(headings.__contains__, keys)
        return is_matched, len({*keys}) == len(keys), column in texts

    beside = [c for c in outer if (c in texts or c.index < left) and c.role in ("", "id") and c.sample]
    beside = [column for column in beside if fitness(column)[0] or not time_heading(column.heading)[0]]
    label = max(beside, key=fitness).index if beside else None
    return Frame(layout, left, right if right < len(columns) else None, label)


def _is_text(cell: str) -> bool:
    return not (is_filler(cell) or is_cost(cell) or fault_of_spreadsheet(cell))


def _is_plain(diagonal: list[str]) -> bool:
    """Return whether a diagonal holds no costs of its own, but only zeros, marks or one value."""
    are_marks = all(is_zero(cell) or is_infinite(cell) or not is_cost(cell) for cell in set(diagonal))
    return are_marks or len(set(diagonal)) == 1 < len(diagonal)


def _diagonal(rows: list[Row], left: int) -> list[str]:
    return [row.cell(left + i) for i, row in enumerate(rows) if not is_summary(row.cell(0))]


def _headed_sides(layout: Layout, outer: list[Column], texts: list[Column]) -> list[Column]:
    """Return the columns whose headings are no cities. A city may be called Total, but then it has a row."""
    if not texts and len(layout.columns) == len(layout.body):
        return [column for column in outer if column.role]
    is_labelled = any(mostly({c.heading for c in layout.columns}.__contains__, each.cells) for each in texts)
    found = [c for c in outer if is_summary(c.heading) or time_heading(c.heading)[0]]
    about = [c for c in outer if is_made_of(c.heading, *_ABOUT_A_CITY) or mentions(c.heading, "amount")]
    found += about if is_labelled else []
    wanted, named = {label_key(c.heading): c for c in found if c not in texts}, [c.index for c in texts]
    for row in layout.rows() if wanted and (is_labelled or not texts) and outer[0].heading != "id" else ():
        for column in filter(None, (wanted.get(label_key(row.cell(index))) for index in named or [0])):
            corner = row.cell(column.index)  # a grand total stands out from the diagonal
            is_diagonal = _is_plain([corner]) or all(corner in each.cells for each in layout.body)
            if is_diagonal or not is_summary(column.heading):
                found = [each for each in found if each is not column]
    return found + [column for column in outer if column.role]


def _margin(layout: Layout, left: int) -> int:
    """Count the empty columns at the left, except those that stand for a city that no road leads to."""
    empty = next((i for i, c in enumerate(layout.columns[left:]) if c.heading or c.sample), 0)
    return 0 if layout.header is None and _is_plain(_diagonal(layout.body, left)) else empty


def _holds_numbers_of_cities(layout: Layout, left: int) -> bool:
    column, after, rows = layout.columns[left], layout.columns[left + 1 :], layout.body
    cells = [cell for cell in column.cells if not is_summary(cell)]
    if layout.header and (not column.heading or {*cells} <= {each.heading for each in after}):
        return True
    is_shifted = _is_plain(_diagonal(rows, left + 1)) and not _is_plain(_diagonal(rows, left))
    return is_shifted and len(after) >= len({*cells}) == len(cells) > 1


def _with_header(layout: Layout) -> Layout:
    """Find the labels of the columns if they stand below the costs, are numbers, or lack their corner."""
    if layout.header is None and len(body := layout.body) > 1:
        if len(body) > 3 and is_row_of_labels(body[-1]):
            layout = replace(layout, header=body[-1], body=body[:-1])
        elif layout.spec.header is None and _begins_with_labels(layout):
            layout = layout.with_first_as_header()
    if (header := layout.header) and header.cell(0) in {row.cell(0) for row in layout.body} - {""}:
        is_short = mostly(lambda row: len(row.cells) > len(header.cells), layout.body)
        if is_short or not is_cost(header.cell(0)):  # as R writes it
            return replace(layout, header=Row(header.number, ["", *header.cells]))
    return layout


def _begins_with_labels(layout: Layout) -> bool:
    """Return whether a first row of whole numbers names the columns."""
    (first, *rest), margin = layout.body, _margin(layout, 0)
    corner, *labels = [cell.strip().removesuffix(".0") for cell in first.cells[margin : first.width]] or [""]
    firsts = [row.cell(margin).removesuffix(".0") for row in rest if not is_summary(row.cell(margin))]
    if not (firsts and labels and all(cell.isdecimal() or _is_text(cell) for cell in labels[:GLANCE])):
        return False
    own, are_distinct = _diagonal([first, *rest], margin), len({corner, *labels}) > max(len(labels), 3)
    lacks_corner = _is_plain(_diagonal(rest, margin)) or [corner, *labels][: len(firsts)] == firsts
    if are_distinct and lacks_corner and len(rest) <= len(labels) + 1 and not _is_plain(own):
        return True
    if not ({*firsts} <= {*labels} and 2 * len({*labels}) > len(labels)):
        return False
    if not is_cost(corner) and (corner != own[-1] or is_counting(labels) or not mostly(is_cost, labels)):
        return True
    # The first row and column of a symmetric matrix are alike too.
    numbers = [int(cell) for cell in labels[: len(firsts)] if cell.isdecimal() and len(cell) < 19]
    cells = [row.cell(margin + 1 + j) for i, row in enumerate(rest) for j in range(min(i, len(numbers)))]
    costs = sorted(float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"\d+([.,]\d*)?", cell))
    if labels[: len(firsts)] != firsts or len({*numbers}) < max(len(firsts), _FEWEST_LABELS - 1) or not costs:
        return False
    if is_counting(rest[0].cells[margin + 1 :]):
        return False  # places along a line
    if is_counting(firsts) and (len(firsts) > 2 * _SIDE or costs[len(costs) // 2] > 2 * len(firsts)):
        return True  # as costs, they would make no triangles with the others
    rise = numbers == sorted(numbers) and (len(numbers) > _FEWEST_LABELS or not corner)
    if len(numbers) >= _FEWEST_LABELS and (rise or min(numbers) > costs[-1] or max(numbers) < costs[0]):
        raise refusal(layout.place, "this row could hold labels or costs", "--header", "--no-header")
    return False
