"""How many of all the tours use each edge. It stays as it is during an epoch, so every core can read it.

The cities are divided into blocks, and each block's edges are in a hash table of their own. Between epochs,
several threads can therefore update it at once, each in its own blocks.
"""

from collections.abc import Sequence

import numpy as np

from islands.compiled import CityTable, Floats, Longs, LongTable, Struct, inline_kernel, kernel
from islands.compiled.team import Team
from islands.params.parallel import BLOCKS, LARGEST_BLOCK, SMALLEST_BLOCK

Changes = CityTable
"""Rows of an edge, as `edge_key` gives it, and the change in its count. They are sorted by the first city."""

# A slot holds an edge's key above its count, and is 0 while it is empty.
_COUNT_BITS = 26
_COUNT_MASK = (1 << _COUNT_BITS) - 1
_FIRST_SPREAD = 8  # a cache line for each city, and room for the three or four edges that good tours give it


class SharedTable(Struct):
    size: int
    directed: bool
    tours: int
    shift: int  # a block has 2 ** shift cities
    spread: int  # slots for each city, a power of two
    slots: LongTable  # a row for each block
    used: Longs  # the slots of each block that hold a key, even with a count of 0
    entropy_of: Floats  # indexed by an edge's count: -p log p, where p is the share of tours that use it
    entropies: Floats  # of each block

    def add(self, changes: Sequence[Changes], team: Team) -> None:
        """Add the changes in turn. No count may fall below zero on the way."""
        spans = np.array_split(np.arange(len(self.used)), min(team.size, len(self.used)))
        added = np.zeros((len(changes), len(self.used)), np.int64)

        def add_to_span(k: int) -> bool:
            first, stop, spare = spans[k][0], spans[k][-1] + 1, np.empty(self.slots.shape[1], np.int64)
            parts = zip(changes, added, strict=True)
            fits = all(_add_rows(self, rows, done, first, stop, spare) for rows, done in parts)
            _find_entropies(self, first, stop)
            return fits

        while not all(team.each(add_to_span, len(spans))):
            self._grow(team)

    def _grow(self, team: Team) -> None:
        old, self.spread = self.slots, 2 * self.spread
        self.slots = np.zeros((len(old), self.spread << self.shift), np.int64)
        team.each(lambda block: _refill(self, block, old[block]), len(old))

    def rows(self) -> CityTable:
        """Return a row (city, city, count) for every edge in use."""
        blocks, at = np.nonzero(self.slots & _COUNT_MASK)
        slots = self.slots[blocks, at]
        within, other = np.divmod((slots >> _COUNT_BITS) - 1, self.size)
        return np.column_stack([(blocks << self.shift) + within, other, slots & _COUNT_MASK]).astype(np.int32)


def new_shared_table(size: int, directed: bool, tours: int) -> SharedTable:
    """Return an empty table, which is to count so many tours."""
    shift = (min(max(size // BLOCKS, SMALLEST_BLOCK), LARGEST_BLOCK) - 1).bit_length()
    blocks = -(-size >> shift)
    return SharedTable(
        size=size,
        directed=directed,
        tours=tours,
        shift=shift,
        spread=_FIRST_SPREAD,
        slots=np.zeros((blocks, _FIRST_SPREAD << shift), np.int64),
        used=np.zeros(blocks, np.int64),
        entropy_of=entropy_by_count(tours),
        entropies=np.zeros(blocks),
    )


def entropy_by_count(tours: int) -> Floats:
    share = np.arange(tours + 2) / tours
    return -share * np.log(np.maximum(share, 1e-300))


def summed(changes: Sequence[Changes]) -> Changes:
    """Return the same changes with at most one row for each edge."""
    rows = np.concatenate([np.zeros((0, 3), np.int64), *changes])
    _, first, edge = np.unique(rows[:, 0] << 32 | rows[:, 1], return_index=True, return_inverse=True)
    sums = np.column_stack([rows[first, :2], np.bincount(edge, rows[:, 2])]).astype(np.int32)
    return sums[sums[:, 2] != 0]


@inline_kernel
def edge_key(directed: bool, a: int, b: int) -> tuple[int, int]:
    """Return the end that the edge is filed under, and its other end."""
    # Parity decides which end owns an undirected edge, so that all cities own about the same number.
    if not directed and (a < b) == ((a + b) & 1 == 0):
        return b, a
    return a, b


@inline_kernel
def _find(table: SharedTable, owner: int, other: int) -> tuple[int, int, int]:
    """Return the edge's block, its slot or the empty one where it would go, and its key."""
    block, within, slots = owner >> table.shift, owner & ((1 << table.shift) - 1), table.slots
    key = within * table.size + other + 1
    at = within * table.spread + ((other * 0x9E3779B1 >> 16) & (table.spread - 1))
    while (slots[block, at] >> _COUNT_BITS != key) & (slots[block, at] != 0):
        at = (at + 1) & (slots.shape[1] - 1)
    return block, at, key


@inline_kernel
def shared_count(table: SharedTable, owner: int, other: int) -> int:
    block, at, _ = _find(table, owner, other)
    return table.slots[block, at] & _COUNT_MASK


@inline_kernel
def _add_count(table: SharedTable, owner: int, other: int, change: int) -> None:
    block, at, key = _find(table, owner, other)
    if table.slots[block, at] == 0:
        table.slots[block, at] = key << _COUNT_BITS
        table.used[block] += 1
    table.slots[block, at] += change


@kernel
def _refill(table: SharedTable, block: int, old: Longs) -> None:
    """Fill an empty block with those of the `old` slots whose edges some tour uses."""
    table.used[block] = 0
    for slot in old:
        if slot & _COUNT_MASK:
            key = (slot >> _COUNT_BITS) - 1
            _add_count(
                table, (block << table.shift) + key // table.size, key % table.size, slot & _COUNT_MASK
            )


@kernel
def _add_rows(table: SharedTable, rows: CityTable, added: Longs, first: int, stop: int, spare: Longs) -> bool:
    """Add the rows of some blocks, and return False if the table must grow first.

    `added` has, for each block, the row after the last that is in it, so that another call can go on.
    """
    at, after = 0, len(rows)
    while at < after:
        middle = (at + after) // 2
        at, after = (middle + 1, after) if rows[middle, 0] >> table.shift < first else (at, middle)
    while at < len(rows) and rows[at, 0] >> table.shift < stop:
        block = rows[at, 0] >> table.shift
        if 4 * table.used[block] >= 3 * len(spare):
            for i in range(len(spare)):
                spare[i], table.slots[block, i] = table.slots[block, i], 0
            _refill(table, block, spare)
            if 8 * table.used[block] > 5 * len(spare):  # or it would soon be full again
                return False
        if at >= added[block]:
            _add_count(table, rows[at, 0], rows[at, 1], rows[at, 2])
            added[block] = at + 1
        at += 1
    return True


@kernel
def _find_entropies(table: SharedTable, first: int, stop: int) -> None:
    for block in range(first, stop):
        total = 0.0
        for slot in table.slots[block]:
            total += table.entropy_of[slot & _COUNT_MASK]
        table.entropies[block] = total
