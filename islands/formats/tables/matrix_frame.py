"""Find where a matrix lies in its table, which labels it has, and whether the table is a matrix at all."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from islands.errors import InputError
from islands.formats.numerals import is_cost, is_infinite, is_number, is_zero
from islands.formats.spec import ProblemSpec
from islands.formats.tables.evidence import NO_EVIDENCE, Evidence, Strength
from islands.formats.tables.headings import is_summary, usual_coordinate_columns
from islands.formats.tables.layout import Layout, is_counting
from islands.formats.tables.matrix_sides import is_filler, without_sides
from islands.formats.tables.number_labels import Verdict, judge
from islands.formats.tables.table import Row
from islands.problem.validation import label_key


@dataclass(frozen=True)
class Frame:
    """The position of a matrix within its table, and its labels."""

    layout: Layout
    left: int  # the first column of costs
    has_row_labels: bool  # they are in the column before `left`
    column_labels: list[str]
    notes: tuple[str, ...] = ()
    shift: int = 0  # how many of the file's columns lie left of the layout's first
    is_cut: bool = False  # whether the file has other columns beside these
    warnings: tuple[str, ...] = ()

    @cached_property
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

    @property
    def has_plain_diagonal(self) -> bool:
        """Return whether the diagonal holds no costs of its own, but only zeros, marks or one value."""
        return all(map(_is_like_a_diagonal, self.diagonal)) or len(set(self.diagonal)) == 1 < len(
            self.diagonal
        )


def find_frame(layout: Layout, spec: ProblemSpec) -> Frame:
    whole = layout
    warnings: tuple[str, ...] = ()
    layout, shift, notes = without_sides(layout)
    margin = _margin(layout)
    while _ends_with_a_total(layout, margin):
        layout = replace(layout, body=layout.body[:-1])
    if layout.header is None and spec.header is None and len(layout.body) > 1:
        first, rest = layout.body[0], layout.body[1:]
        verdict, place = _first_row(first, rest, margin), layout.table.place(first.number)
        if verdict == Verdict.UNCLEAR:
            raise InputError(f"{place}: this row could hold labels or costs; give --header or --no-header")
        if verdict == Verdict.PROBABLY_COSTS:
            warnings = (f"{place}: this row is read as costs; if it holds labels, give --header",)
        if verdict == Verdict.LABELS:
            layout = replace(layout, header=first, body=rest)
    header, body = layout.header, layout.body
    headings = [cell.strip() for cell in header.cells[margin : header.width]] if header else []
    firsts = [row.cell(margin) for row in body]
    words = sum(bool(cell) and not is_cost(cell) for cell in firsts[1:])
    has_row_labels = 2 * words >= len(body) or bool(headings and _heads_the_labels(headings, firsts, layout))
    if not headings and max(row.width for row in body) - margin > len(body):
        has_row_labels |= _are_numbers_of_cities(
            firsts, [row.cell(margin + 1 + i) for i, row in enumerate(body)]
        )
    # R and plain columns leave out the corner cell.
    has_corner = has_row_labels and bool(headings) and not _lacks_corner(headings, body, margin, layout)
    is_cut = layout.table is not whole.table
    return Frame(
        layout, margin + has_row_labels, has_row_labels, headings[has_corner:], notes, shift, is_cut, warnings
    )


def _ends_with_a_total(layout: Layout, margin: int) -> bool:
    body = layout.body
    is_spare = len(body) > max(row.width for row in [*body, layout.header or body[0]]) - margin - 1
    return len(body) > 3 and is_spare and is_summary(body[-1].cell(margin))


def weigh(layout: Layout, spec: ProblemSpec) -> Evidence:
    if spec.columns or spec.id_column is not None or spec.weight or spec.rows:
        return NO_EVIDENCE
    frame = find_frame(layout, spec)
    return Evidence(
        Strength.NONE if spec.metric and frame.width <= 4 else _strength(frame), "--format matrix"
    )


def _strength(frame: Frame) -> Strength:
    layout, rows, width = frame.layout, len(frame.layout.body), frame.width
    if frame.has_matching_labels:
        return Strength.CERTAIN
    if usual_coordinate_columns(layout.headings[: len(layout.searched_columns)]):
        return Strength.NONE
    costs = [[row.cell(frame.left + column) for column in range(rows)] for row in layout.body]
    columns = [list(column) for column in zip(*costs, strict=True)]
    is_flat = all(map(_is_like_a_diagonal, frame.diagonal))
    is_telling = frame.has_plain_diagonal or costs == columns
    # Under other headings, or beside several columns of text, a square of numbers may be chance.
    if_square = Strength.CLEAR if is_telling or not (layout.header or frame.is_cut) else Strength.POSSIBLE
    if not layout.table.is_all_in_sample:
        return if_square if width >= rows else Strength.NONE
    if any(2 * sum(not (is_filler(cell) or is_cost(cell)) for cell in column) > rows for column in columns):
        return Strength.NONE  # a column of text
    longest = max(len(row.cells) for row in layout.body) - frame.left
    if not width <= rows <= max(width, longest if is_flat else 0):
        # The matrix reader will report the wrong shape.
        return Strength.LIKELY if is_flat and min(rows, width) > 3 else Strength.NONE
    could_be_points = all(is_number(cell) and not is_infinite(cell) for row in costs for cell in row)
    counts_rows = is_counting(columns[0]) and not is_flat
    if (
        could_be_points
        and not (layout.header and is_flat)
        and (rows in (2, 3) or (rows == 4 and counts_rows))
    ):
        return min(if_square, Strength.POSSIBLE if layout.header or frame.is_cut else Strength.LIKELY)
    return if_square if rows > 1 or is_flat else Strength.NONE


def _margin(layout: Layout) -> int:
    """Count the empty columns at the left, except those that stand for a city that no road leads to."""
    rows, margin = layout.body, layout.margin
    if layout.header is not None:
        return margin
    if layout.table.is_all_in_sample:
        return max(0, min(margin, max(row.width for row in rows) - len(rows)))
    return 0 if all(_is_like_a_diagonal(row.cell(i)) for i, row in enumerate(rows)) else margin


def _is_like_a_diagonal(cell: str) -> bool:
    return not cell.strip("0.,") or is_zero(cell) or is_infinite(cell) or not is_cost(cell)


def _are_numbers_of_cities(cells: list[str], diagonal: list[str]) -> bool:
    """Return whether the cells number the cities.

    They must be distinct whole numbers, and the diagonal of the matrix without them must be all zeros.
    """
    return (
        all(map(is_zero, diagonal))
        and len(diagonal) > 3
        and len(set(cells)) == len(cells)
        and all(map(str.isdecimal, cells))
    )


def _first_row(first: Row, rest: list[Row], margin: int) -> Verdict:
    """Judge whether a first row with numbers in it holds labels or costs."""
    cells = [cell.strip() for cell in first.cells[margin : first.width]]
    firsts, labels = [row.cell(margin) for row in rest], cells[1:]
    if len(set(cells)) == len(cells) > 3 and len(rest) <= len(cells):
        diagonal = [row.cell(margin + i) for i, row in enumerate(rest)]
        lacks_corner = cells[: len(rest)] == firsts and len(rest[0].cells) > len(first.cells)
        is_from_pandas = is_counting(cells) and all(map(_is_like_a_diagonal, diagonal))
        if lacks_corner or is_from_pandas or _are_numbers_of_cities(cells, diagonal):
            return Verdict.LABELS
    is_mirrored = labels[: len(rest)] == firsts
    if not cells or not all(labels) or not (is_mirrored or sorted(labels) == sorted(firsts)):
        return Verdict.COSTS
    if is_cost(cells[0]):
        return judge(labels, rest, margin + 1) if is_mirrored and is_zero(cells[0]) else Verdict.COSTS
    if 2 * sum(map(is_cost, labels)) < len(labels) and len(set(labels)) > 1:
        return Verdict.LABELS
    are_whole = all(label.isdecimal() and len(label) < 19 for label in labels if is_cost(label))
    are_distinct = len(set(labels)) == len(labels)
    # Were the corner on the diagonal, the rest of the diagonal would be like it.
    has_own_corner = any(row.cell(margin + i) != cells[0] for i, row in enumerate(rest, 1))
    are_mostly_distinct = are_distinct or (not cells[0] and 2 * len(set(labels)) > len(labels))
    if are_whole and are_mostly_distinct and (has_own_corner or is_counting(labels)):
        return Verdict.LABELS
    if are_whole and len(labels) > 3 and all(map(str.isdecimal, labels)) and _rise(labels):
        return Verdict.UNCLEAR
    return judge(labels, rest, margin + 1) if is_mirrored else Verdict.COSTS


def _rise(numbers: list[str]) -> bool:
    return all(int(a) < int(b) for a, b in pairwise(numbers))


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
