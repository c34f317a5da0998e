"""How many of all the tours use each edge. It stays as it is during an epoch, so every core can read it.

The cities are divided into blocks, and each block's edges are in a hash table of their own. Between epochs,
several threads can therefore update it at once, a block each.
"""

import numpy as np

from islands.compiled import CityTable, Floats, Longs, LongTable, Struct, inline_kernel, kernel
from islands.params.parallel import BLOCKS, LARGEST_BLOCK, SMALLEST_BLOCK

# A slot holds an edge's key above its count, and is 0 while it is empty.
_COUNT_BITS = 26
_COUNT_MASK = (1 << _COUNT_BITS) - 1
_FIRST_SPREAD = 8  # a cache line for each city, and room for the three or four edges that good tours give it


class SharedTable(Struct):
    size: int
    directed: bool
    shift: int  # a block has 2 ** shift cities
    spread: int  # slots for each city, a power of two
    slots: LongTable  # a row for each block
    used: Longs  # the slots of each block that hold a key, even with a count of 0

    @property
    def blocks(self) -> int:
        return len(self.used)

    def make_room(self, edges: int) -> None:
        """Drop the edges that no tour uses, and grow until every block has room for so many more."""
        old = self.slots
        most = int(np.count_nonzero(old & _COUNT_MASK, axis=1).max())
        while 8 * (most + edges) > 5 * (self.spread << self.shift):  # well short of the limit of `has_room`
            self.spread *= 2
        self.slots, self.used[:] = np.zeros((self.blocks, self.spread << self.shift), np.int64), 0
        _insert_all(self, old)

    def add_rows(self, rows: CityTable) -> None:
        """Add rows of (city, city, change). No count may fall below zero on the way."""
        rows = np.require(rows, requirements=["C", "W"])
        while len(rows := rows[_add_rows(self, rows) :]):
            self.make_room(1)

    def rows(self) -> CityTable:
        """Return a row (city, city, count) for every edge in use."""
        blocks, at = np.nonzero(self.slots & _COUNT_MASK)
        slots = self.slots[blocks, at]
        within, other = np.divmod((slots >> _COUNT_BITS) - 1, self.size)
        return np.column_stack([(blocks << self.shift) + within, other, slots & _COUNT_MASK]).astype(np.int32)


def new_shared_table(size: int, directed: bool) -> SharedTable:
    shift = (min(max(size // BLOCKS, SMALLEST_BLOCK), LARGEST_BLOCK) - 1).bit_length()
    blocks = -(-size >> shift)
    return SharedTable(
        size=size,
        directed=directed,
        shift=shift,
        spread=_FIRST_SPREAD,
        slots=np.zeros((blocks, _FIRST_SPREAD << shift), np.int64),
        used=np.zeros(blocks, np.int64),
    )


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
def add_count(table: SharedTable, owner: int, other: int, change: int) -> None:
    block, at, key = _find(table, owner, other)
    if table.slots[block, at] == 0:
        table.slots[block, at] = key << _COUNT_BITS
        table.used[block] += 1
    table.slots[block, at] += change


@inline_kernel
def has_room(table: SharedTable, block: int, edges: int) -> bool:
    return 4 * (table.used[block] + edges) <= 3 * table.slots.shape[1]


@kernel
def _add_rows(table: SharedTable, rows: CityTable) -> int:
    """Return how many rows were added before a block was full."""
    for i in range(len(rows)):
        owner, other = edge_key(table.directed, rows[i, 0], rows[i, 1])
        if not has_room(table, owner >> table.shift, 1):
            return i
        add_count(table, owner, other, rows[i, 2])
    return len(rows)


@kernel
def _insert_all(table: SharedTable, old: LongTable) -> None:
    for block in range(len(old)):
        for slot in old[block]:
            if slot & _COUNT_MASK:
                within, other = divmod((slot >> _COUNT_BITS) - 1, table.size)
                add_count(table, (block << table.shift) + within, other, slot & _COUNT_MASK)


@kernel
def entropy(table: SharedTable, entropy_of: Floats, first: int, stop: int) -> float:
    """Return the entropy of the edges in the blocks from `first` up to `stop`."""
    total = 0.0
    for block in range(first, stop):
        for slot in table.slots[block]:
            total += entropy_of[slot & _COUNT_MASK]
    return total
