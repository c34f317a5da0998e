"""The user's own rows, kept so that a route can be written with all their columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

_BETWEEN_CELLS = "\0"  # a safe separator, as no text that is read contains it
_BATCH = re.compile(r"(?:[^\0]*+\0){1,50000}+")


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
