"""Tell a table's titles, headings and units from its rows of data, and gather those into columns."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile, takewhile, zip_longest
from typing import Any

from islands.errors import refusal, shown
from islands.formats.columns import SEARCHED, mostly, named_columns, the_column
from islands.formats.headings import coordinate_columns, end_columns
from islands.formats.numerals import is_cost, is_number
from islands.formats.spec import UNITS, ProblemSpec
from islands.formats.tables.table import GLANCE, Row, Table
from islands.problem.description import counted
from islands.problem.reading import Column, Reading, pack

_UNIT = re.compile(r"(?i)[(\[].*[)\]]|°.?|(decimal )?deg(rees?)?|dd|units?")
_BATCH = 200_000  # the most cells to hold as separate strings before packing them
_FEWEST_ROWS = 64  # in a batch, so that a very wide table is not packed into strings of a few cells each


@dataclass(frozen=True)
class Layout:
    table: Table
    spec: ProblemSpec
    header: Row | None
    body: list[Row]  # the data rows of the sample
    size_line: Row | None = None  # whole numbers above the rows, of which one counts them

    def rows(self) -> Iterator[Row]:
        first = self.body[0].number
        return dropwhile(lambda row: row.number < first, self.table.rows())

    @cached_property
    def columns(self) -> list[Column]:
        """Return the columns, at first with the sample's cells. A reader gives them their roles."""
        top = self.header or Row(0, [])
        width = max(row.width for row in [top, *self.body])
        cells = zip_longest([""] * width, *(row.cells[:width] for row in self.body), fillvalue="")
        packed = (pack(map(str.strip, column[1:])) for column in cells)
        columns = named_columns([*map(top.cell, range(width))], packed, self.spec, are_numbered=True)
        if (name := self.spec.id_column) is not None and str(name).lower() != "none":
            the_column(columns, name, "--id-column", self.table.name).role = "id"
        return columns

    @property
    def has_headings(self) -> bool:
        return not all(column.heading.isdecimal() or not column.heading for column in self.columns)

    @property
    def free(self) -> list[Column]:
        """Return the filled columns that have no role yet."""
        return [c for c in self.columns[:SEARCHED] if not c.role and c.packed.strip("\0")]

    @property
    def place(self) -> str:
        return self.table.place((self.header or self.body[0]).number)

    @property
    def notes(self) -> tuple[str, ...]:
        """Return what was passed over. It is complete once every row has been read."""
        kinds = Counter(self.table.left_out.values())
        return (*self.table.notes, *(f"{counted(count, kind)} skipped" for kind, count in kinds.items()))

    def listed(self) -> list[Column]:
        """Return the columns that `--columns` names."""
        found = [the_column(self.columns, c, "--columns", self.table.name) for c in self.spec.columns or ()]
        if len(set(found)) < len(found):
            raise refusal(self.table.name, "--columns names one column twice")
        return found

    def with_first_as_header(self) -> "Layout":
        return replace(self, header=self.body[0], body=self.body[1:])

    def check_count(self, count: int) -> None:
        if self.size_line and count not in whole_numbers(self.size_line):
            cause = f"this looks like a size line, but does not give the count of the {count} rows below"
            raise refusal(self.table.place(self.size_line.number), cause)

    def reading(self, kind: str, columns: Sequence[Column], **more: Any) -> Reading:
        source, mark = f"{self.table.name}, {self.table.unit}", self.table.separator
        return Reading(kind, columns, source, separator=mark, left_out=self.table.left_out, **more)

    def read_all(self) -> "array[int]":
        """Give the columns the cells of every row, in little memory, and return each row's number."""
        width, cells, numbers = self._width(), list[str](), array("q")
        pieces: list[list[str]] = [[] for _ in range(width)]
        for number, row in self.rows():
            if len(cells) > _BATCH and len(cells) > _FEWEST_ROWS * width:
                for index, piece in enumerate(pieces):
                    piece.append(pack(cells[index::width]))
                cells = []
            cells += row if len(row) == width else self._fitted(Row(number, row), width)
            numbers.append(number)
        for column, piece in zip(self.columns, pieces, strict=False):
            column.packed, piece[:] = pack(piece + cells[column.index :: width]), []
        del self.columns[width:]
        if len(numbers) > 1 and numbers[-1] > numbers[-2] + 1 and Row(0, row).is_note:  # below an empty row
            self.drop_last(numbers, "note")
        return numbers

    def drop_last(self, numbers: "array[int]", kind: str = "total") -> None:
        self.table.left_out[numbers.pop()] = kind
        for column in self.columns:
            column.packed = column.packed.rpartition("\0")[0]

    def _width(self) -> int:
        """Numbers past the last heading are a sign of shifted cells. Only a workbook's cannot shift."""
        needed = max((column.index + 1 for column in self.columns if column.role), default=0)
        if not self.table.separator:
            return max(len(self.body[0].cells), needed)
        widths = sorted(row.width for row in self.body)
        width = max(self.header.width if self.header else widths[(len(widths) - 1) // 2], needed)
        is_shifted = any(is_number(cell) for row in self.body for cell in row.cells[width:])
        is_even = len({len(row.cells) for row in self.body}) == 1
        return max(width, widths[-1]) if is_even and not is_shifted else width

    def _fitted(self, row: Row, width: int) -> list[str]:
        """Pad or trim a row. Where spaces divide the cells, the words of its only text belong together."""
        cells, has_spaces = row.cells, self.table.separator == " "
        texts = [i for i, cell in enumerate(cells) if not is_cost(cell)] if has_spaces else []
        if texts and len(texts) == texts[-1] - texts[0] + 1 == len(cells) - width + 1:
            return [*cells[: texts[0]], " ".join(cells[texts[0] : texts[-1] + 1]), *cells[texts[-1] + 1 :]]
        if row.width > width or has_spaces:
            cause = f"{row.width} cells, where the table has {width} columns"
            raise refusal(self.table.place(row.number), f"{cause}; quote a cell that holds the separator")
        return (cells + [""] * width)[:width]


def holds_numbers(column: Column) -> bool:
    """A few faulty cells do not matter here, as they are reported on reading."""
    return not mostly(lambda cell: not is_number(cell), column.cells)


def holds_costs(column: Column) -> bool:
    return bool(cells := column.sample) and not mostly(lambda cell: not is_cost(cell), cells)


def whole_numbers(row: Row | None) -> list[int]:
    """Return the row's cells as numbers if all are whole, and otherwise nothing."""
    cells = [row.cell(column) for column in range(min(row.width, GLANCE))] if row else []
    return list(map(int, cells)) if all(cell.isdecimal() and len(cell) < 19 for cell in cells) else []


def is_counting(cells: list[str]) -> bool:
    """Return whether the cells count up from 0 or from 1."""
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def find_layout(table: Table, spec: ProblemSpec) -> Layout:
    if not (rows := list(table.sample)):
        raise refusal(table.name, "the file holds no rows")
    sizes, narrowest = whole_numbers(rows[0]), min((row.width for row in rows[1:]), default=0)
    is_sized = len(sizes) == 1 <= narrowest or (len(sizes) == 2 < narrowest and min(sizes) > 1)
    size_line = rows.pop(0) if is_sized and len(sizes) == len(rows[0].cells) else None
    if header := None if spec.header is False else _header(rows, table, spec):
        body = [row for row in rows if row.number > header.number]
        header = with_units(header, body, table)
    else:
        body = list(dropwhile(lambda row: _is_title(row, rows[-1], table), rows))
        is_from_pandas = len(body) > 4 and body[0].cells in (["", "0", "1"], ["", "0", "1", "2"])
        header = body.pop(0) if body and (is_from_pandas if spec.header is None else spec.header) else None
    if not body:
        raise refusal(table.place(rows[-1].number), "no rows of numbers were found; expected places or costs")
    for title in takewhile(lambda row: row.number < (header or body[0]).number, rows):
        is_in_line = title.number + 1 == body[0].number and len(title.cells) == len(body[0].cells)
        has_fractions = sum(bool(re.fullmatch(r"-?\d+[.,]\d\d+", cell.strip())) for cell in title.cells) > 1
        if has_fractions or (is_in_line and title.cell(0) and not is_cost(body[0].cell(0))):
            cause = f"{shown(title.cell(0))} could be a title, or a place; move it or mend it"
            raise refusal(table.place(title.number), cause, f"--skip-row {title.number} for a title")
        table.left_out[title.number] = "title row"
    return Layout(table, spec, header, body, size_line)


def with_units(header: Row, body: list[Row], table: Table) -> Row:
    """If the first row of `body` holds units, move them from there into the headings."""
    if len(body) < 2 or body[0].values:
        return header
    units = [cell.strip() for cell in body[0].cells[: len(header.cells)]]
    over_digits = [unit for unit, cell in zip(units, body[1].cells, strict=False) if re.search(r"\d", cell)]
    if body[0].words and not any(unit.lower() in UNITS or _UNIT.fullmatch(unit) for unit in over_digits):
        return header
    table.left_out[body.pop(0).number] = "row of units"
    cells = zip_longest(map(str.strip, header.cells), (unit.strip("()[]-") for unit in units), fillvalue="")
    return Row(header.number, [f"{name} ({unit})" if name and unit else name for name, unit in cells])


def _span(row: Row) -> int:
    filled = [column for column, cell in enumerate(row.cells[:GLANCE]) if cell.strip()]
    return filled[-1] - filled[0] + 1 if filled else 0


def _is_title(row: Row, last: Row, table: Table) -> bool:
    """With no headings, a title has another shape than the rows, and no number but one among its words."""
    if table.separator == " " and len(row.cells) != len(last.cells) and row.values == 1:
        return is_number(last.cells[0]) and not is_number(row.cells[0])
    return row.values == 0 and (_span(row) == 1 or len(row.cells) != len(last.cells))


def _header(rows: list[Row], table: Table, spec: ProblemSpec) -> Row | None:
    """Find the last row above the numbers that has known headings, or else the last full row of words."""
    usual, width = sorted(row.values for row in rows)[len(rows) // 2] or 2, len(rows[-1].cells)
    above = list(takewhile(lambda row: row.values < usual or len(row.cells) < width, rows))[::-1]
    named = {text.casefold() for text in map(str, (*(spec.columns or ()), *spec.roles)) if len(text) > 1}
    for row in above or rows[:1]:
        if named and named <= {cell.strip().casefold() for cell in row.cells} and (above or spec.columns):
            return row
    for row in above:
        is_full = len(cells := row.cells) >= width and not row.values
        if row.values < 2 and (coordinate_columns(cells, is_full) or (is_full and end_columns(cells))):
            return row
    span = max((_span(row) for row in rows if row.values >= usual), default=0)
    for row in list(takewhile(lambda row: row.values < min(usual, 2) or _span(row) < span - 1, rows))[::-1]:
        words = [cell for cell in row.cells[:GLANCE] if cell.strip()]
        is_full = len(words) >= max(2, min(span - 1, usual if usual > 2 else span)) or span == 1 == width
        fits = table.separator != " " or len(row.cells) <= width
        are_names = 2 * len(set(row.words)) > len(words) and not any(c.strip() in UNITS for c in words[1:2])
        if is_full and fits and are_names and not row.values and row is not rows[-1]:
            return row
    return None
