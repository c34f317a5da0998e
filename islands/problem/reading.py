"""How a file was read: its columns with their roles, and its own rows, which are written out again."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

IGNORED = "ignored"
"""The role of a column that the user has said to be no rule."""

_SAMPLE = 100  # filled cells, by which a column is judged
_LONGEST_SHOWN = 60
_FILLED = re.compile(r"[^\0\s][^\0]*")
_BETWEEN_CELLS = "\0"  # a safe separator, as no text that is read contains it
_BATCH = re.compile(r"(?:[^\0]*+\0){1,50000}+")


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


@dataclass(frozen=True)
class SourceTable:
    """The input table, with one row for each city.

    Each column is packed into one string, since a million small strings are slow to store and to send.
    """

    header: tuple[str, ...] = ()
    packed_columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, header: Sequence[str], columns: Iterable[Sequence[str]]) -> "SourceTable":
        return cls(tuple(header), tuple(pack(column) for column in columns))

    def column(self, index: int) -> list[str]:
        return unpack(self.packed_columns[index])


def pack(cells: Iterable[str]) -> str:
    return _BETWEEN_CELLS.join(cells)


def in_batches(packed: str) -> Iterator[str]:
    """Yield a column in pieces of equally many cells, so that it need not be unpacked all at once."""
    return (found[0].removesuffix(_BETWEEN_CELLS) for found in _BATCH.finditer(packed + _BETWEEN_CELLS))


def unpack(packed: str) -> list[str]:
    return packed.split(_BETWEEN_CELLS)
