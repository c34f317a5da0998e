"""Hold a long table in little memory, with each column packed into one string."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.tables.layout import Layout
from islands.formats.tables.table import Row, Table
from islands.problem.source_table import pack, unpack

_BATCH = 200_000  # the most cells to hold as separate strings before packing them
_FEWEST_ROWS = 64  # in a batch, so that a very wide table is not packed into strings of a few cells each


@dataclass(frozen=True)
class PackedRows:
    table: Table
    columns: list[str]
    numbers: Sequence[int]  # each row's line number

    def cells(self, column: int) -> list[str]:
        return unpack(self.columns[column])

    def place(self, row: int, column: int | None = None) -> str:
        return self.table.place(self.numbers[row], column)

    def last_row(self) -> list[str]:
        return [column[column.rfind("\0") + 1 :].strip() for column in self.columns]

    def without_last(self) -> "PackedRows":
        return PackedRows(
            self.table, [column.rpartition("\0")[0] for column in self.columns], self.numbers[:-1]
        )


def packed_rows(layout: Layout, needed: int) -> PackedRows:
    """Read every row, as at least `needed` columns."""
    width = _width(layout, needed)
    batches: list[list[str]] = []
    cells: list[str] = []
    numbers, most = array("q"), max(_BATCH, _FEWEST_ROWS * width)
    for row in layout.rows():
        if len(cells) > most:
            batches.append([pack(cells[column::width]) for column in range(width)])
            cells = []
        cells += row.cells if len(row.cells) == width else fitted(row, width, layout.table)
        numbers.append(row.number)
    batches.append([pack(cells[column::width]) for column in range(width)])
    return PackedRows(layout.table, [pack(pieces) for pieces in zip(*batches, strict=True)], numbers)


def _width(layout: Layout, needed: int) -> int:
    """Return the number of columns that each row should have.

    Numbers past the last heading do not widen the table, as they are a sign of shifted cells. Only a
    workbook's cells cannot shift.
    """
    body = layout.body
    if not layout.table.separator:
        return max(len(body[0].cells), needed)
    if layout.header is None:
        return max(sorted(row.width for row in body)[(len(body) - 1) // 2], needed)
    width = max(layout.header.width, needed)
    if any(is_number(cell) for row in body for cell in row.cells[width:]):
        return width
    return max(width, *(row.width for row in body if len(row.cells) == len(body[0].cells)))


def fitted(row: Row, width: int, table: Table) -> list[str]:
    """Pad or trim a row to `width` cells, or raise `InputError` if its columns may have shifted.

    Extra cells shift the columns. With spaces as the separator, so do missing ones.
    """
    if row.width > width or table.separator == " ":
        cause = f"{row.width} cells, where the table has {width} columns"
        hint = "; put text or numbers that hold the separator in quotes" if row.width > width else ""
        raise InputError(f"{table.place(row.number)}: {cause}{hint}")
    return (row.cells + [""] * width)[:width]
