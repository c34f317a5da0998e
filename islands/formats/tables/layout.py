"""Find where a table's title rows end, and whether its first row holds headings."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile, pairwise, takewhile

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import pairs_named
from islands.formats.tables.table import Row, Table

_GLANCE = 100  # a row is judged by at most this many cells


@dataclass(frozen=True)
class Layout:
    table: Table
    header: Row | None
    body: list[Row]  # the data rows of the sample
    declared: int | None = None  # a row count that the file gives alone on a line above the rows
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
    """Find the table's header and the start of its data.

    A row that holds a number is skipped as a title only if headings follow it.
    """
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
    """Return whether the row is a comment. A row that starts with an id such as #12 is not."""
    first = row.cells[0]
    if not first.startswith("#"):
        return False
    if len(row.cells) == 1 or (table.separator == " " and not first.strip("#")):
        return True
    return _numbers(row) == 0 and not first[1:2].isdigit() and first.strip() != "#"


def _is_title(row: Row, rows: list[Row], table: Table) -> bool:
    if table.separator == " " and len(row.cells) != len(rows[-1].cells):
        begins_unlike_the_rows = is_number(rows[-1].cells[0]) or len(row.cells) > len(rows[-1].cells)
        return not _numbers(row) or (
            _numbers(row) == 1 and not is_number(row.cells[0]) and begins_unlike_the_rows
        )
    return _numbers(row) == 0 and (_filled(row) == 1 or len(row.cells) != len(rows[-1].cells))


def _header(rows: list[Row], table: Table, spec: ProblemSpec) -> Row | None:
    """Find the header: the last row above the numbers that names the coordinates.

    The last is taken because a title may mention them too.
    """
    usual, width = max(2, sorted(map(_numbers, rows))[len(rows) // 2]), len(rows[-1].cells)
    above = list(takewhile(lambda row: _numbers(row) < usual or len(row.cells) < width, rows))
    comments = [row for row in table.sample if row.number < rows[0].number and _is_comment(row, table)]
    comments = [bare for row in comments[-1:] if len((bare := _uncommented(row, table)).cells) == width]
    named = {str(column).casefold() for column in spec.columns or () if not str(column).isdecimal()}
    for row in reversed(comments + above):
        cells = [cell.strip() for cell in row.cells[:_GLANCE]]
        if named and named <= {cell.casefold() for cell in cells}:
            return row
        if _numbers(row) < 2 and pairs_named(cells):
            return row
    span = max((_span(row) for row in rows if _numbers(row) >= usual), default=0)
    return _unusual_header(rows, span, table)


def _unusual_header(rows: list[Row], span: int, table: Table) -> Row | None:
    """Find a header without the usual names: the first full row of distinct words above the numbers."""
    for row, below in pairwise(rows):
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
    """Count the cells from the first filled one to the last, looking at only the first `_GLANCE`."""
    filled = [column for column, cell in enumerate(row.cells[:_GLANCE]) if cell.strip()]
    return filled[-1] - filled[0] + 1 if filled else 0


def _uncommented(row: Row, table: Table) -> Row:
    """Remove the comment mark from a row, since NumPy writes its headings as a comment."""
    first = row.cells[0].lstrip("# ")
    return Row(row.number, row.cells[1:] if table.separator == " " and not first else [first, *row.cells[1:]])
