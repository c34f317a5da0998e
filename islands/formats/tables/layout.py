"""Where a table's titles end, and whether its first row holds headings."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import pairs_named
from islands.formats.tables.table import Row, Table

_GLANCE = 100  # cells of a row that are enough to judge it


@dataclass(frozen=True)
class Layout:
    table: Table
    header: Row | None
    body: list[Row]  # the data rows of the sample
    declared: int | None = None  # a count of the rows, alone on the line above them
    notes: tuple[str, ...] = ()

    def rows(self) -> Iterator[Row]:
        first = self.body[0].number
        rows = dropwhile(lambda row: row.number < first, self.table.rows())
        return (row for row in rows if row.cells[0][:1] != "#" or not _is_comment(row, self.table))

    def check_count(self, count: int) -> None:
        if self.declared not in (None, count):
            cause = f"one number stands alone here, but it is not the count of the {count} rows below"
            raise InputError(f"{self.table.place(self.table.sample[0].number)}: {cause}")


def find_layout(table: Table, spec: ProblemSpec) -> Layout:
    """No row that holds a number is passed over, unless headings follow it."""
    rows = [row for row in table.sample if not _is_comment(row, table)]
    if not rows:
        raise InputError(f"{table.name}: the file holds no rows")
    declared = None
    if len(rows) > 1 and rows[0].width == 1 and rows[0].cell(0).isdecimal() and len(rows[0].cells) == 1:
        declared, rows = int(rows[0].cell(0)[:18]), rows[1:]
    header = None if spec.header is False else _header(rows, table, spec)
    if header is None:
        body = list(dropwhile(lambda row: _is_title(row, rows, table), rows))
        if spec.header and body:
            header, body = body[0], body[1:]
    else:
        body = [row for row in rows if row.number > header.number]
    if not body:
        last = table.place(rows[-1].number)
        raise InputError(f"{last}: no rows of numbers were found; expected points, a matrix or TSPLIB")
    titles = sum(row.number < (header or body[0]).number for row in rows)
    notes = (f"{titles} title {'row' if titles == 1 else 'rows'} skipped",) if titles else ()
    return Layout(table, header, body, declared, table.notes + notes)


def _numbers(row: Row) -> int:
    return sum(map(is_number, row.cells[:_GLANCE]))


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row.cells[:_GLANCE])


def _is_comment(row: Row, table: Table) -> bool:
    """An id such as #12 is no comment."""
    first = row.cells[0]
    is_prose = len(row.cells) == 1 or (_numbers(row) < 2 and not first[1:2].isdigit() and first.strip() != "#")
    return first.startswith("#") and (is_prose or (table.separator == " " and first.strip("#") == ""))


def _is_title(row: Row, rows: list[Row], table: Table) -> bool:
    if table.separator == " " and len(row.cells) != len(rows[-1].cells):
        return _numbers(row) < 2 and not is_number(row.cells[0])
    return _numbers(row) == 0 and (_filled(row) == 1 or len(row.cells) != len(rows[-1].cells))


def _header(rows: list[Row], table: Table, spec: ProblemSpec) -> Row | None:
    usual = sorted(map(_numbers, rows))[len(rows) // 2]
    span = max((_span(row) for row in rows if _numbers(row) >= max(usual, 1)), default=0)
    named = {str(column).casefold() for column in spec.columns or () if not str(column).isdecimal()}
    wordy = [row for row in table.sample if _is_comment(row, table) and row.number < rows[0].number][-1:]
    wordy = [_uncommented(row, table) for row in wordy]
    for row in wordy + rows:
        cells = [cell.strip() for cell in row.cells[:_GLANCE]]
        is_wide_enough = _span(row) >= span - 1 and (table.separator != " " or _span(row) <= span + 4)
        if named and named <= {cell.casefold() for cell in cells}:
            return row
        if is_wide_enough and _numbers(row) < 2 and pairs_named(cells):
            return row
        if _numbers(row) >= max(usual, 2) and len(row.cells) == len(rows[-1].cells):
            break
    return _unusual_header(rows, span, table)


def _unusual_header(rows: list[Row], span: int, table: Table) -> Row | None:
    """The first full row of distinct words above the numbers."""
    for row, below in zip(rows, rows[1:], strict=False):
        if _numbers(row) >= 2 and _span(row) >= span - 1:
            break
        words = [cell.strip() for cell in row.cells[:_GLANCE] if cell.strip()]
        is_full = len(words) >= max(2, span - 1) or (span == 2 == row.width and not row.cell(0))
        fits = table.separator != " " or len(row.cells) <= len(rows[-1].cells)
        is_above_more_words = _numbers(below) == 0 and _filled(below) > len(words)
        if (
            is_full
            and fits
            and not is_above_more_words
            and not _numbers(row)
            and len(set(words)) == len(words)
        ):
            return row
    return None


def _span(row: Row) -> int:
    """From its first cell with something in it to its last, as far as a glance goes."""
    filled = [column for column, cell in enumerate(row.cells[:_GLANCE]) if cell.strip()]
    return filled[-1] - filled[0] + 1 if filled else 0


def _uncommented(row: Row, table: Table) -> Row:
    """NumPy writes its headings as a comment."""
    first = row.cells[0].lstrip("# ")
    return Row(row.number, row.cells[1:] if table.separator == " " and not first else [first, *row.cells[1:]])
