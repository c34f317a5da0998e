"""Rows of text cells, whatever kind of file they came from."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import compress, count, filterfalse, islice
from typing import NamedTuple

from islands.errors import refusal, shown
from islands.formats.angles import is_angle, split_pair
from islands.formats.columns import mostly
from islands.formats.headings import coordinate_columns, end_columns
from islands.formats.numerals import is_cost, is_error, is_filler, is_number
from islands.formats.spec import ProblemSpec

SAMPLE_ROWS = 60
GLANCE = 100  # a row is judged by at most this many cells
_GAPS = {"", *"-–—xX*./"}
COMMENTS = ("#", "//", "```")
_PLAINLY_COMMENTED = re.compile(r"//|#+\s+(?!\d+ +[^\W\d])")  # "# 1 Garage" may be a name


class Row(NamedTuple):
    number: int  # the row's line number in the file, from 1
    cells: list[str]

    @property
    def width(self) -> int:
        """Return the number of cells, not counting empty ones at the end."""
        return next(compress(count(len(self.cells), -1), map(str.strip, reversed(self.cells))), 0)

    @property
    def values(self) -> int:
        """Count the numbers, durations and angles in the row's first filled cells."""
        return sum(map(_values_in, islice(filterfalse(_GAPS.__contains__, self.cells), GLANCE)))

    @property
    def words(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell and not (is_filler(cell) or is_error(cell))]

    @property
    def is_note(self) -> bool:
        """Return whether the row is one sentence, or one label with its value, such as `Source: survey`."""
        return (
            not self.values
            and len(words := self.words) == 1
            and (words[0].count(" ") > 2 or ": " in words[0])
        )

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


@lru_cache(maxsize=SAMPLE_ROWS * GLANCE)
def _values_in(cell: str) -> int:
    if is_cost(cell) or is_angle(cell):
        return 1
    return 2 if split_pair(cell) and (set(cell) & set(".,(°")) else 0  # 3/4 is more likely a date


@dataclass(frozen=True)
class Table:
    name: str
    rows: Callable[[], Iterator[Row]]  # each call starts from the top; empty rows are left out
    unit: str = "line"
    separator: str = ""  # a space means any run of spaces; empty for a workbook
    notes: tuple[str, ...] = ()
    has_comments: bool = False  # whether a row can be commented out with #
    left_out: dict[int, str] = field(default_factory=dict)  # what each row that holds no data was found to be

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    @property
    def is_all_in_sample(self) -> bool:
        return len(self.sample) < SAMPLE_ROWS

    def place(self, number: int, column: int | None = None) -> str:
        row = f"{self.name}, headings" if number < 0 else f"{self.name}, {self.unit} {number}"
        return row if column is None else f"{row}, column {column + 1}"


def without_comments(table: Table, spec: ProblemSpec) -> Table:
    """Leave out the rows that are commented out, and those that the user has listed."""
    unmarked = [row for row in table.sample if not row.cell(0).startswith(COMMENTS)]
    names, skipped = [row.cell(0) for row in unmarked if row.values], set(spec.skip_rows)
    top, width = (unmarked[0].number, len(unmarked[-1].cells)) if unmarked else (0, 0)

    def is_comment(row: Row) -> bool:
        first, rest = row.cell(0), row.cell(0).lstrip("#/")
        if len(row.cells) == 1 or (table.separator == " " and not rest):
            return True
        if not rest or is_error(first) or any(first in each.cells[1:] for each in table.sample[:5]):
            return False  # it heads a column of numbers, or is a failed formula or a matrix's label
        if (row.number < top and not row.values) or spec.comments is not None or not names:
            return bool(spec.comments or (row.number < top and not row.values))
        if _PLAINLY_COMMENTED.match(first) or (rest[0].isdigit() and not mostly(is_number, names)):
            return not rest[0].isdigit()
        cause = f"{shown(first)} could be a name, or a row that is commented out"
        raise refusal(table.place(row.number), cause, "--no-comments", "--comments")

    def rows() -> Iterator[Row]:
        for row in table.rows():
            is_marked = table.has_comments and row.cells[0].lstrip().startswith(COMMENTS)
            if row.number not in skipped and not (is_marked and is_comment(row)):
                yield row
                continue
            cells = [*filter(None, [row.cells[0].lstrip("#/ ")]), *row.cells[1:]]
            is_named = row.number < top and (coordinate_columns(cells) or end_columns(cells))
            if is_named and len(cells) == width and row.number not in skipped:
                yield Row(row.number, cells)  # NumPy writes its headings as a comment
            else:
                table.left_out[row.number] = "listed row" if row.number in skipped else "commented row"

    return replace(table, rows=rows) if table.has_comments or skipped else table
