"""Find where a table's title rows end, and whether its first row holds headings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, pairwise, takewhile

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.comments import MARKS, Comments
from islands.formats.tables.headings import coordinate_columns, end_columns, usual_coordinate_columns
from islands.formats.tables.table import GLANCE, Row, Table
from islands.formats.text import shown
from islands.problem.description import counted

_YEARS = range(1980, 2060)
_SEARCHED_COLUMNS = 200  # columns further right are carried along, but not looked into


@dataclass(frozen=True)
class Layout:
    table: Table
    header: Row | None
    body: list[Row]  # the data rows of the sample
    size_line: Row | None = None  # whole numbers above the rows, of which one counts them
    titles: tuple[Row, ...] = ()
    comments: Comments | None = None

    def rows(self) -> Iterator[Row]:
        first, comments = self.body[0].number, self.comments
        rows = dropwhile(lambda row: row.number < first, self.table.rows())
        if comments is None:
            return rows
        return (row for row in rows if not (row.cells[0].lstrip().startswith(MARKS) and comments.holds(row)))

    @cached_property
    def headings(self) -> list[str]:
        """Return the headings, or none if they only number the columns."""
        cells = [cell.strip() for cell in self.header.cells] if self.header else []
        are_numbers = all(not cell or cell.isdecimal() for cell in cells) and not _are_years(Row(0, cells))
        return [] if are_numbers else cells

    @cached_property
    def numeric_columns(self) -> list[int]:
        """Return the columns that are mostly numbers. A few faulty cells are reported on reading."""
        return [c for c in self.searched_columns if 2 * sum(map(is_number, self.sample(c))) >= len(self.body)]

    @cached_property
    def searched_columns(self) -> range:
        return range(min(_SEARCHED_COLUMNS, max(row.width for row in self.body)))

    def sample(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body]

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def column(self, name: int | str, option: str) -> int:
        """Return the column that an option names, by its heading or its number from 1."""
        text, file = str(name).strip(), self.table.name
        headings = [cell.strip() for cell in self.header.cells] if self.header else []
        found = [column for column, heading in enumerate(headings) if heading == text]
        found = found or [c for c, heading in enumerate(headings) if heading.casefold() == text.casefold()]
        width = max(len(row.cells) for row in self.body)
        if len(found) > 1:
            raise InputError(f"{file}: {len(found)} columns are headed {shown(text)}; give {option} a number")
        if found:
            return found[0]
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= width:
            return int(text) - 1
        known = (
            f"the headings are {', '.join(map(shown, headings[:12]))}"
            if headings
            else "there are no headings"
        )
        raise InputError(
            f"{file}: {option}: no column {shown(text)}; {known}, and numbers run from 1 to {width}"
        )

    def columns(self, spec: ProblemSpec) -> list[int]:
        """Return the columns that `--columns` names."""
        columns = [self.column(name, "--columns") for name in spec.columns or ()]
        if len(set(columns)) < len(columns):
            raise InputError(f"{self.table.name}: --columns names one column twice")
        return columns

    def as_option(self, columns: list[int]) -> str:
        """Return the `--columns` that picks these columns, ready for a shell."""
        names = [self.heading(column) for column in columns]
        is_plain = all(
            name.isprintable() and not set(name) & set(",'") and 0 < len(name) < 40 for name in names
        )
        if not (is_plain and all(self.headings.count(name) == 1 for name in names)):
            names = [str(column + 1) for column in columns]
        text = ",".join(names)
        return f"--columns {text}" if all(c.isalnum() or c in ",_-." for c in text) else f"--columns '{text}'"

    @property
    def notes(self) -> tuple[str, ...]:
        """Return what was passed over. It is complete once every row has been read."""
        titles = (f"{counted(len(self.titles), 'title row')} skipped",) if self.titles else ()
        return (*self.table.notes, *titles, *(self.comments.notes if self.comments else ()))

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.comments.warnings if self.comments else ()

    def check_count(self, count: int) -> None:
        if self.size_line and count not in whole_numbers(self.size_line):
            cause = f"this looks like a size line, but does not give the count of the {count} rows below"
            raise InputError(f"{self.table.place(self.size_line.number)}: {cause}")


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


def whole_numbers(row: Row) -> list[int]:
    """Return the row's cells as numbers if all are whole, and otherwise nothing."""
    cells = [row.cell(column) for column in range(min(row.width, GLANCE))]
    return list(map(int, cells)) if all(cell.isdecimal() and len(cell) < 19 for cell in cells) else []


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
    return (is_from_pandas and body[1].cell(0).isdecimal()) or (len(body) > 1 and _are_years(body[0]))


def _are_years(row: Row) -> bool:
    years = whole_numbers(Row(0, [cell for cell in row.cells[:GLANCE] if is_number(cell)]))
    return len(years) > 1 and years[0] in _YEARS and {b - a for a, b in pairwise(years)} in ({1}, {-1})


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
