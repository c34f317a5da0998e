"""The user's own rows, kept so that a route can be written with all their columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_BETWEEN_CELLS = "\0"  # a safe separator, as no text that is read contains it


@dataclass(frozen=True)
class SourceTable:
    """The input table, with one row for each city.

    Each column is packed into one string, since a million small strings are slow to store and to send.
    """

    header: tuple[str, ...]
    packed_columns: tuple[str, ...]

    @classmethod
    def of(cls, header: Sequence[str], columns: Iterable[Sequence[str]]) -> "SourceTable":
        return cls(tuple(header), tuple(pack(column) for column in columns))

    def column(self, index: int) -> list[str]:
        return unpack(self.packed_columns[index])


def pack(cells: Iterable[str]) -> str:
    return _BETWEEN_CELLS.join(cells)


def unpack(packed: str) -> list[str]:
    return packed.split(_BETWEEN_CELLS)
