"""Read known optima from a table. They are used only in the summary, and no search sees them."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from islands.errors import InputError
from islands.experiment.sources import bare_name
from islands.formats.numerals import NumberReader, is_number
from islands.formats.tables.read import open_table
from islands.formats.tables.table import Row, Table

_NAME_HEADINGS = ("file", "problem", "instance", "name")
_COST_HEADINGS = ("optimum", "optimal", "opt", "best known", "bks", "upper bound", "best", "cost", "length")


@dataclass(frozen=True)
class Optima:
    by_name: dict[str, float] = field(default_factory=dict)  # keyed by the name in the table, case-folded
    file: str = ""

    @classmethod
    def read(cls, path: Path) -> "Optima":
        try:
            return cls._from_table(*_body(path))
        except InputError as error:  # the readers' hints name options that only a problem's file has
            message = re.sub(r"; [^;]*--encoding.*", "; save it as UTF-8", str(error))
            raise InputError(re.sub(r"; give --decimal.*| \(see --decimal\)", "", message)) from None

    @classmethod
    def _from_table(cls, table: Table, rows: list[Row], name_column: int, cost_column: int) -> "Optima":
        rows = [row for row in rows if row.cell(cost_column)]  # an empty cell means the optimum is unknown
        costs = NumberReader(table.name, None, table.separator).read(
            [row.cell(cost_column) for row in rows],
            lambda index: table.place(rows[index].number, cost_column),
        )
        by_name: dict[str, float] = {}
        for row, cost in zip(rows, costs.tolist(), strict=True):
            name = row.cell(name_column).replace("\\", "/").casefold()
            if not name:
                raise InputError(f"{table.place(row.number, name_column)}: the problem's name is missing")
            if not math.isfinite(cost):
                raise InputError(f"{table.place(row.number, cost_column)}: an optimum must be finite")
            if by_name.setdefault(name, int(cost) if cost.is_integer() else cost) != cost:
                raise InputError(f"{table.place(row.number)}: {name} has another optimum further up")
        return cls(by_name, table.name)

    def of(self, name: str, path: Path | None) -> float | None:
        """Look up a problem's optimum, or return `None` if it is not listed.

        Try the end of the file's path, then its bare name, and last the problem's name, which files may
        share.
        """
        parts = PurePosixPath(path.as_posix().casefold()).parts if path else ()
        for key in ("/".join(parts[start:]) for start in range(len(parts))):
            if key in self.by_name:
                return self.by_name[key]
        bare = bare_name(path).casefold() if path else name.casefold()
        matches = {cost for key, cost in self.by_name.items() if bare_name(key) == bare}
        if len(matches) > 1:
            raise InputError(f"{self.file}: several rows could be {name}; give it its own `optimum`")
        return matches.pop() if matches else self.by_name.get(name.casefold())


def _body(path: Path) -> tuple[Table, list[Row], int, int]:
    """Return the table, its rows below any titles and headings, and the name and optimum columns."""
    table = open_table(path)
    if start := _below_headings(table) or _first_pair(table):
        return table, list(table.rows())[start[0] :], start[1], start[2]
    raise InputError(f"{path}: expected columns headed `problem` (or `file`) and `optimum`")


def _below_headings(table: Table) -> tuple[int, int, int] | None:
    for index, row in enumerate(table.sample):
        headings = [re.sub(r"[\W_]+", " ", cell).strip().casefold() for cell in row.cells]
        name, cost = (
            next((headings.index(word) for word in words if word in headings), None)
            for words in (_NAME_HEADINGS, _COST_HEADINGS)
        )
        is_prose = table.separator == " " and len(row.cells) != len(table.sample[-1].cells)
        if name is not None and cost is not None and not is_prose:
            return index + 1, name, cost
    return None


def _first_pair(table: Table) -> tuple[int, int, int] | None:
    for index, row in enumerate(table.sample):
        filled = [column for column in range(row.width) if row.cell(column)]
        if len(filled) == 2 and is_number(row.cell(filled[1])):
            return index, filled[0], filled[1]
    return None
