"""The user's own rows, kept so that a route can be written with all their columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_BETWEEN_CELLS = "\0"  # which no text that we read holds


@dataclass(frozen=True)
class SourceTable:
    """One row for each city. A column is one string, as a million small ones are slow to keep and to send."""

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
