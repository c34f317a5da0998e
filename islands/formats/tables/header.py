"""Find where a table's title rows end, and whether its first row holds headings."""

from itertools import dropwhile, pairwise, takewhile

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.comments import Comments
from islands.formats.tables.headings import coordinate_columns, end_columns, usual_coordinate_columns
from islands.formats.tables.layout import Layout, are_years, whole_numbers
from islands.formats.tables.table import GLANCE, Row, Table


def find_layout(table: Table, spec: ProblemSpec) -> Layout:
    """Find the table's header and the start of its data.

    A row that holds a number is skipped as a title only if headings follow it.
    """
    comments = Comments(table, spec.comments)
    rows = [row for row in table.sample if not comments.holds(row)]
    if not rows:
        raise InputError(f"{table.name}: the file holds no rows")
    size_line = rows.pop(0) if _is_size_line(rows) else None
    header = None if spec.header is False else _header(rows, table, comments, spec)
    if header is None:
        body = list(dropwhile(lambda row: _is_title(row, rows, table), rows))
        if body and (spec.header or (spec.header is None and _numbers_the_columns(body))):
            header, body = body[0], body[1:]
    else:
        body = [row for row in rows if row.number > header.number]
    if not body:
        last = table.place(rows[-1].number)
        raise InputError(f"{last}: no rows of numbers were found; expected places, costs or TSPLIB")
    titles = tuple(row for row in rows if row.number < (header or body[0]).number)
    return Layout(table, header, body, size_line, titles, comments)


def _is_size_line(rows: list[Row]) -> bool:
    numbers = whole_numbers(rows[0])
    if len(rows) < 2 or len(numbers) != len(rows[0].cells):
        return False
    return len(numbers) == 1 or (
        len(numbers) == 2 and min(numbers) > 1 and min(r.width for r in rows[1:]) > 2
    )


def _numbers_the_columns(body: list[Row]) -> bool:
    """Return whether the first row holds years, or the numbers that pandas gives to columns with no names."""
    is_from_pandas = body[0].cells in (["", "0", "1"], ["", "0", "1", "2"]) and len(body) > 4
    return (is_from_pandas and body[1].cell(0).isdecimal()) or (len(body) > 1 and are_years(body[0]))


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row.cells[:GLANCE])


def _is_title(row: Row, rows: list[Row], table: Table) -> bool:
    if table.separator == " " and len(row.cells) != len(rows[-1].cells):
        begins_unlike_the_rows = is_number(rows[-1].cells[0]) or len(row.cells) > len(rows[-1].cells)
        is_one_number_odd = row.values == 1 < rows[-1].values and not is_number(row.cells[0])
        return not row.values or (is_one_number_odd and begins_unlike_the_rows)
    return row.values == 0 and (_filled(row) == 1 or len(row.cells) != len(rows[-1].cells))


def _header(rows: list[Row], table: Table, comments: Comments, spec: ProblemSpec) -> Row | None:
    """Find the header: the last row above the numbers that names the coordinates, or the ends of roads.

    The last is taken because a title may mention them too.
    """
    usual, width = sorted(row.values for row in rows)[len(rows) // 2] or 2, len(rows[-1].cells)
    above = list(takewhile(lambda row: row.values < usual or len(row.cells) < width, rows))
    remarks = [row for row in table.sample if row.number < rows[0].number and comments.holds(row)]
    remarks = [bare for row in remarks[-1:] if len((bare := _uncommented(row, table)).cells) == width]
    named = {str(column).casefold() for column in spec.columns or () if not str(column).isdecimal()}
    candidates = [(row, [cell.strip() for cell in row.cells]) for row in reversed(remarks + above)]
    for row, cells in candidates:
        has_named = named and named <= {cell.casefold() for cell in cells}
        if has_named or (row.values < 2 and usual_coordinate_columns(cells)):
            return row
    for row, cells in candidates:
        if not row.values and len(cells) >= width and (coordinate_columns(cells) or end_columns(cells)):
            return row
    span = max((_span(row) for row in rows if row.values >= usual), default=0)
    return _unusual_header(rows, span, usual, table)


def _unusual_header(rows: list[Row], span: int, usual: int, table: Table) -> Row | None:
    """Find a header without the usual names: the first full row of distinct words above the numbers."""
    fewest = min(usual, 2)
    for row, below in pairwise(rows):
        if row.values >= fewest and _span(row) >= span - 1:
            break
        words = [cell.strip() for cell in row.cells[:GLANCE] if cell.strip()]
        is_full = len(words) >= max(2, span - 1) or (span == 2 == row.width and not row.cell(0))
        is_full |= len(words) >= usual > 2  # a matrix may have other columns, with no headings
        fits = table.separator != " " or len(row.cells) <= len(rows[-1].cells)
        is_above_more_words = below.values == 0 and _filled(below) > len(words)
        are_distinct = len(set(words)) == len(words) or (len(set(words)) > 2 and below.values >= fewest)
        if (
            (is_full or span == 1 == len(below.cells))
            and fits
            and are_distinct
            and not (is_above_more_words or row.values)
        ):
            return row
    return None


def _span(row: Row) -> int:
    """Count the cells from the first filled one to the last, looking at only the first `GLANCE`."""
    filled = [column for column, cell in enumerate(row.cells[:GLANCE]) if cell.strip()]
    return filled[-1] - filled[0] + 1 if filled else 0


def _uncommented(row: Row, table: Table) -> Row:
    """Remove the comment mark from a row, since NumPy writes its headings as a comment."""
    first = row.cells[0].lstrip("#/ ")
    return Row(row.number, row.cells[1:] if table.separator == " " and not first else [first, *row.cells[1:]])
