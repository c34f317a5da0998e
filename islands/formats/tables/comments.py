"""Tell a row that is commented out from one whose first cell only begins with #."""

import re
from dataclasses import dataclass, field

from islands.formats.numerals import is_error, is_number
from islands.formats.tables.table import Row, Table
from islands.problem.description import counted
from islands.problem.doubts import by_row

MARKS = ("#", "//")
_PLAINLY_COMMENTED = re.compile(r"\s+(?!\d+ +[^\W\d])")  # "# 1 Garage" may be a name
_TOP_ROWS = 5  # among which the headings are


@dataclass
class Comments:
    """Decides for one table, and remembers the rows of numbers that it left out."""

    table: Table
    wanted: bool | None = None  # the user's own answer, for rows with numbers
    _left_out: dict[int, bool] = field(default_factory=dict)  # by row number: whether it might be a real row

    def __post_init__(self) -> None:
        firsts = [row.cell(0) for row in self.table.sample if row.values]
        self._headings = {cell.strip() for row in self.table.sample[:_TOP_ROWS] for cell in row.cells[1:]}
        self._unmarked = [cell for cell in firsts if not cell.startswith(MARKS)]

    def holds(self, row: Row) -> bool:
        first = row.cell(0)
        if not first.startswith(MARKS) or is_error(first) or not self.table.has_comments:
            return False
        rest = first.lstrip("#/")
        if len(row.cells) == 1 or (self.table.separator == " " and not rest):
            return True
        if not rest:
            return False  # it heads a column of numbers
        if not Row(0, row.cells[1:]).values:
            return not rest[0].isdigit() and (self.wanted is not False or self.table.sample[0] is row)
        if first in self._headings and self.wanted is None:
            return False  # a matrix's label
        is_comment = self._looks_commented(rest) if self.wanted is None else self.wanted
        if is_comment:
            self._left_out[row.number] = self.wanted is None and not _PLAINLY_COMMENTED.match(rest)
        return is_comment

    @property
    def notes(self) -> tuple[str, ...]:
        return (f"{counted(len(self._left_out), 'commented row')} skipped",) if self._left_out else ()

    @property
    def warnings(self) -> tuple[str, ...]:
        rows = sorted(number for number, is_doubtful in self._left_out.items() if is_doubtful)
        cause = "this row is left out as a comment; to keep it, give --no-comments"
        return by_row(rows, lambda number: f"{self.table.place(number)}: {cause}")

    def _looks_commented(self, rest: str) -> bool:
        """Return whether the # before `rest` is a comment's. It is an id's in "#12" and in "#1 Fish Bar"."""
        others = self._unmarked
        if not others:
            return False
        if not rest[0].isdigit():
            return True
        is_new = rest not in others or len(set(others)) < len(others)
        return is_number(rest) and is_new and 2 * sum(map(is_number, others)) > len(others)
