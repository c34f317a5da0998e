"""Find where a matrix lies in its table, which labels it has, and whether the table is a matrix at all."""

import unicodedata
from dataclasses import dataclass, replace
from itertools import pairwise

from islands.errors import InputError
from islands.formats.numerals import is_infinite, is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import pairs_named
from islands.formats.tables.layout import Layout
from islands.formats.tables.table import Row


@dataclass(frozen=True)
class Frame:
    """The position of a matrix within its table, and its labels."""

    layout: Layout
    left: int  # the first column of costs
    has_row_labels: bool  # they are in the column before `left`
    column_labels: list[str]
    notes: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.column_labels) or max(row.width for row in self.layout.body) - self.left

    @property
    def has_matching_labels(self) -> bool:
        labels = {label_key(label) for label in self.column_labels}
        return self.has_row_labels and all(
            label_key(row.cell(self.left - 1)) in labels for row in self.layout.body
        )

    @property
    def diagonal(self) -> list[str]:
        return [row.cell(self.left + i) for i, row in enumerate(self.layout.body)]


def label_key(label: str) -> str:
    """Return the form in which row labels and column labels are compared."""
    return unicodedata.normalize("NFC", label).casefold()


def find_frame(layout: Layout, spec: ProblemSpec) -> Frame:
    notes: tuple[str, ...] = ()
    margin = _margin(layout)
    if layout.header is None and spec.header is None and len(layout.body) > 1:
        first, rest = layout.body[0], layout.body[1:]
        is_header = _holds_labels(layout, first, rest, margin)
        if is_header is None:
            notes = ("no labels (--header if the first row holds them)",)
        elif is_header:
            layout = replace(layout, header=first, body=rest)
    header, body = layout.header, layout.body
    headings = [cell.strip() for cell in header.cells[margin : header.width]] if header else []
    firsts = [row.cell(margin) for row in body]
    words = sum(bool(cell) and not is_number(cell) for cell in firsts[1:])
    has_row_labels = 2 * words >= len(body) or bool(headings and _heads_the_labels(headings, firsts, layout))
    if not headings and max(row.width for row in body) - margin > len(body):
        has_row_labels |= _are_numbers_of_cities(
            firsts, [row.cell(margin + 1 + i) for i, row in enumerate(body)]
        )
    # R and plain columns leave out the corner cell.
    has_corner = has_row_labels and bool(headings) and not _lacks_corner(headings, body, margin, layout)
    return Frame(layout, margin + has_row_labels, has_row_labels, headings[has_corner:], notes)


def is_matrix(frame: Frame) -> bool:
    """Return whether the table is a matrix rather than points. Raise `InputError` if it could be either."""
    layout, rows, width = frame.layout, len(frame.layout.body), frame.width
    if frame.has_matching_labels:
        return True
    if layout.header and pairs_named(layout.header.cells[:200]):
        return False
    if not layout.table.is_all_in_sample:
        return width >= rows
    has_flat_diagonal = all(map(_is_like_a_diagonal, frame.diagonal))
    longest = max(len(row.cells) for row in layout.body) - frame.left
    costs = [[row.cell(frame.left + column) for column in range(rows)] for row in layout.body]
    if any(
        2 * sum(bool(cell) and not is_number(cell) for cell in column) > rows
        for column in zip(*costs, strict=True)
    ):
        return False  # a column of text
    if not width <= rows <= max(width, longest if has_flat_diagonal else 0):
        return has_flat_diagonal and min(rows, width) > 3  # the matrix reader will report the wrong shape
    could_be_points = all(is_number(cell) and not is_infinite(cell) for row in costs for cell in row)
    counts_rows = [row[0] for row in costs] in _countings(rows) and not has_flat_diagonal
    is_headed_matrix = layout.header is not None and has_flat_diagonal
    if could_be_points and not is_headed_matrix and (rows in (2, 3) or (rows == 4 and counts_rows)):
        cause = f"{rows} rows of {rows} numbers could be points or a matrix"
        raise InputError(f"{layout.table.name}: {cause}; give --format points or --format matrix")
    return rows > 1 or has_flat_diagonal


def _margin(layout: Layout) -> int:
    """Count the empty columns at the left, except those that stand for a city that no road leads to."""
    rows = [*([layout.header] if layout.header else []), *layout.body]
    margin = min(next(i for i, cell in enumerate([*row.cells, "end"]) if cell.strip()) for row in rows)
    if layout.header is None and layout.table.is_all_in_sample:
        return max(0, min(margin, max(row.width for row in rows) - len(rows)))
    is_city = layout.header is None and all(_is_like_a_diagonal(row.cell(i)) for i, row in enumerate(rows))
    return 0 if is_city else margin


def _is_like_a_diagonal(cell: str) -> bool:
    return not cell.strip("0.,") or is_infinite(cell) or not is_number(cell)


def _countings(count: int) -> list[list[str]]:
    return [[str(number) for number in range(first, first + count)] for first in (0, 1)]


def _are_numbers_of_cities(cells: list[str], diagonal: list[str]) -> bool:
    """Return whether the cells number the cities.

    They must be distinct whole numbers, and the diagonal of the matrix without them must be all zeros.
    """
    is_zero = all(cell and not cell.strip("0.,") for cell in diagonal)
    return is_zero and len(diagonal) > 3 and len(set(cells)) == len(cells) and all(map(str.isdecimal, cells))


def _holds_labels(layout: Layout, first: Row, rest: list[Row], margin: int) -> bool | None:
    """Return whether a first row with numbers in it holds labels.

    `None` means that it might, but is assumed not to.
    """
    cells = [cell.strip() for cell in first.cells[margin : first.width]]
    firsts = [row.cell(margin) for row in rest]
    labels = cells[1:]
    if len(set(cells)) == len(cells) > 3 and len(rest) <= len(cells):
        if cells[: len(rest)] == firsts and len(rest[0].cells) > len(first.cells):
            return True  # above row labels, with no corner cell
        if cells in _countings(len(cells)) and all(
            _is_like_a_diagonal(r.cell(margin + i)) for i, r in enumerate(rest)
        ):
            return True  # pandas numbers the columns
        if _are_numbers_of_cities(cells, [row.cell(margin + i) for i, row in enumerate(rest)]):
            return True
    if not cells or is_number(cells[0]) or not all(labels):
        return False
    if labels[: len(rest)] != firsts and sorted(labels) != sorted(firsts):
        return False
    if 2 * sum(map(is_number, labels)) < len(labels) and len(set(labels)) > 1:
        return True
    if len(set(labels)) < len(labels) or any(is_number(label) and not label.isdecimal() for label in labels):
        return False
    # Without labels, the first row of a symmetric matrix equals its first column as well.
    if any(row.cell(margin + i) != cells[0] for i, row in enumerate(rest, 1)) or labels in _countings(
        len(labels)
    ):
        return True
    if not all(label.isdecimal() and len(label) < 19 for label in labels):
        return False
    if len(labels) > 3 and all(int(a) < int(b) for a, b in pairwise(labels)):
        place = layout.table.place(first.number)
        raise InputError(f"{place}: this row could hold labels or costs; give --header or --no-header")
    return None


def _heads_the_labels(headings: list[str], firsts: list[str], layout: Layout) -> bool:
    """Return whether the first column holds labels, even though they are numbers."""
    if not headings[0] or (set(firsts) <= set(headings) and len(set(firsts)) == len(firsts)):
        return True
    has_spare_column = (
        layout.table.is_all_in_sample and max(row.width for row in layout.body) == len(firsts) + 1
    )
    return has_spare_column and all(_is_like_a_diagonal(row.cell(i)) for i, row in enumerate(layout.body, 1))


def _lacks_corner(headings: list[str], body: list[Row], margin: int, layout: Layout) -> bool:
    if layout.table.is_all_in_sample and len(headings) == len(body) + 1:
        return False
    return bool(headings[0]) and max(row.width for row in body) - margin > len(headings)
