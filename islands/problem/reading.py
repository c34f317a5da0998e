"""What a reader took each part of its input for. `islands check` prints it, and it is never stored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from islands.problem.source_table import unpack

IGNORED = "ignored"
"""The role of a column that the user has said to be no rule."""

_SAMPLE = 100  # filled cells, by which a column is judged
_LONGEST_SHOWN = 60
_FILLED = re.compile(r"[^\0\s][^\0]*")


@dataclass(eq=False)
class Column:
    """A column of a table, or a key in JSON."""

    name: str  # as options call it: by its heading, or by its number from 1 if the heading will not do
    heading: str
    packed: str = ""  # its cells
    index: int = -1  # among a table's columns
    role: str = ""  # empty while it is only carried along
    unit: str = ""

    def __str__(self) -> str:
        return repr(self.name[:_LONGEST_SHOWN])

    @property
    def number(self) -> str:
        return str(self.index + 1) if self.index >= 0 else self.name

    @property
    def cells(self) -> list[str]:
        return unpack(self.packed)

    @property
    def sample(self) -> list[str]:
        return [found[0].strip() for found in islice(_FILLED.finditer(self.packed), _SAMPLE)]


@dataclass(frozen=True)
class Reading:
    kind: str  # the `format` that was read
    columns: Sequence[Column] = ()
    source: str = ""  # the file's name, with the word for its rows
    # If the columns have a cell for each city: the number of each city's row in the file, and its id.
    rows: Sequence[int] | None = None
    ids: Sequence[Any] = ()
    separator: str = ""
    decimal: str | None = None  # the mark, if the file's other numbers have shown it
    others: Sequence[Column] = ()  # keys beside the table, and the columns of a file of windows
    left_out: dict[int, str] = field(default_factory=dict)  # what each row that holds no data is, by number
    durations: Any = None  # travel times beside costs that are distances, as a matrix or as `Roads`
    duration_unit: str = ""
