"""Rows of text cells, whatever kind of file they came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

SAMPLE_ROWS = 60


class Row(NamedTuple):
    number: int  # the row's line number in the file, from 1
    cells: list[str]

    @property
    def width(self) -> int:
        """Return the number of cells, not counting empty ones at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1].strip():
            width -= 1
        return width

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    name: str
    rows: Callable[[], Iterator[Row]]  # each call starts from the top; empty rows are left out
    unit: str = "line"
    separator: str = ""  # a space means any run of spaces; empty for a workbook
    notes: tuple[str, ...] = ()

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    @property
    def is_all_in_sample(self) -> bool:
        return len(self.sample) < SAMPLE_ROWS

    def place(self, number: int, column: int | None = None) -> str:
        return f"{self.name}, {self.unit} {number}" + ("" if column is None else f", column {column + 1}")
