"""A table with its header and its rows of data told apart, as every reading takes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, pairwise

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.comments import MARKS, Comments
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
        are_numbers = all(not cell or cell.isdecimal() for cell in cells) and not are_years(Row(0, cells))
        return [] if are_numbers else cells

    @cached_property
    def numeric_columns(self) -> list[int]:
        """Return the columns that are mostly numbers. A few faulty cells are reported on reading."""
        return [c for c in self.searched_columns if 2 * sum(map(is_number, self.sample(c))) >= len(self.body)]

    @cached_property
    def searched_columns(self) -> range:
        return range(min(_SEARCHED_COLUMNS, max(row.width for row in self.body)))

    @cached_property
    def margin(self) -> int:
        """Count the columns at the left that are empty in the header and in every row of the sample."""
        rows = [self.header, *self.body] if self.header else self.body
        return min(next(i for i, cell in enumerate([*row.cells, "end"]) if cell.strip()) for row in rows)

    def sample(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body]

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def called(self, column: int) -> str:
        """Return how a message names a column: by its heading, or else by its number from 1."""
        return shown(self.heading(column)) if self.heading(column) else str(column + 1)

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


def whole_numbers(row: Row) -> list[int]:
    """Return the row's cells as numbers if all are whole, and otherwise nothing."""
    cells = [row.cell(column) for column in range(min(row.width, GLANCE))]
    return list(map(int, cells)) if all(cell.isdecimal() and len(cell) < 19 for cell in cells) else []


def is_counting(cells: list[str]) -> bool:
    """Return whether the cells count up from 0 or from 1."""
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def are_years(row: Row) -> bool:
    years = whole_numbers(Row(0, [cell for cell in row.cells[:GLANCE] if is_number(cell)]))
    return len(years) > 1 and years[0] in _YEARS and {b - a for a, b in pairwise(years)} in ({1}, {-1})
