"""Count how many tours use each edge, in a hash table that keeps each city's edges close together."""

from collections.abc import Iterator

import numpy as np

from islands.compiled import Cities, CityTable, Floats, Struct, inline_kernel, kernel
from islands.tour.edit import Edit

# The four fields of a slot. _CHANGE is 0 while untouched, and otherwise twice the net change plus one.
_OWNER, _OTHER, _COUNT, _CHANGE = range(4)


class EdgeTable(Struct):
    size: int
    directed: bool
    tours: int
    entropy_of: Floats  # indexed by an edge's count: -p log p, where p is the share of tours that use it
    spread: int  # slots per city, a power of two
    slots: Cities
    used: int = 0
    touched: Cities  # the slots changed since `take_changes`
    touches: int = 0

    def reserve(self, edges: int) -> None:
        """Make room for this many new edges."""
        if has_room(self, edges):
            return
        changes = self.take_changes()
        rows = self.rows()
        # An upper limit on removed edges, which keep a slot until `take_changes`.
        vanished = int((changes[:, 2] < 0).sum())
        while 2 * (len(rows) + vanished + edges) > self.size * self.spread:
            self.spread *= 2
        self.slots, self.touched = _empty_slots(self.size * self.spread)
        self.used = 0
        _add_rows(self, rows, 1)
        _add_rows(self, changes, -1)
        _count_rows(self, changes)

    def rows(self) -> CityTable:
        """Return a row (city, city, count) for every edge in use."""
        slots = self.slots.reshape(-1, 4)
        return np.ascontiguousarray(slots[slots[:, _COUNT] != 0, :3])

    def add_rows(self, rows: CityTable, sign: int = 1) -> None:
        """Add counts that came from elsewhere. They do not show in `take_changes`."""
        for part in self._in_parts(rows):
            _add_rows(self, part, sign)

    def add_and_net(self, rows: CityTable) -> CityTable:
        """Add counts, and return them with changes to the same edge summed."""
        for part in self._in_parts(rows):
            _count_rows(self, part)
        return self.take_changes()

    def _in_parts(self, rows: CityTable) -> Iterator[CityTable]:
        """Yield the rows in batches, making room for each batch in turn.

        Most rows are for edges already in the table, so making room for all at once would bloat it.
        """
        rows = np.require(rows, requirements=["C", "W"])
        while len(rows):
            self.reserve(min(len(rows), self.size))
            room = 3 * self.size * self.spread // 4 - self.used
            yield rows[:room]
            rows = rows[room:]

    def take_changes(self) -> CityTable:
        """Return the net changes since the last call, in the same form as `rows`, and clear them."""
        rows = np.empty((self.touches, 3), np.int32)
        return rows[: _take_changes(self, rows)]


def _empty_slots(count: int) -> tuple[Cities, Cities]:
    slots = np.zeros(4 * count, np.int32)
    slots[_OWNER::4] = -1
    return slots, np.empty(count, np.int32)


def new_edge_table(size: int, directed: bool, tours: int) -> EdgeTable:
    share = np.arange(tours + 2) / tours
    slots, touched = _empty_slots(8 * size)
    entropy_of = -share * np.log(np.maximum(share, 1e-300))
    return EdgeTable(
        size=size,
        directed=directed,
        tours=tours,
        entropy_of=entropy_of,
        spread=8,
        slots=slots,
        touched=touched,
    )


@kernel
def has_room(table: EdgeTable, edges: int) -> bool:
    return 4 * (table.used + edges) <= 3 * table.size * table.spread


@inline_kernel
def _key(table: EdgeTable, a: int, b: int) -> tuple[int, int]:
    # Parity decides which end owns an undirected edge, so that all cities own about the same number.
    if not table.directed and (a < b) == ((a + b) & 1 == 0):
        return b, a
    return a, b


@inline_kernel
def _slot(table: EdgeTable, owner: int, other: int) -> int:
    """Return the offset of the edge's slot, or of the empty slot where it would go."""
    slots = table.slots
    at = 4 * (owner * table.spread + ((other * 0x9E3779B1 >> 16) & (table.spread - 1)))
    while slots[at + _OWNER] >= 0 and (slots[at + _OWNER] != owner) | (slots[at + _OTHER] != other):
        at = at + 4 if at + 4 < len(slots) else 0
    return at


@kernel
def frequency(table: EdgeTable, a: int, b: int) -> int:
    owner, other = _key(table, a, b)
    return table.slots[_slot(table, owner, other) + _COUNT]


@kernel
def _add(table: EdgeTable, a: int, b: int, change: int) -> int:
    owner, other = _key(table, a, b)
    at = _slot(table, owner, other)
    table.used += table.slots[at + _OWNER] < 0
    table.slots[at + _OWNER], table.slots[at + _OTHER] = owner, other
    table.slots[at + _COUNT] += change
    return at


@kernel
def count_edge(table: EdgeTable, a: int, b: int, change: int) -> None:
    at = _add(table, a, b, change)
    if table.slots[at + _CHANGE] == 0:
        table.slots[at + _CHANGE] = 1
        table.touched[table.touches] = at // 4
        table.touches += 1
    table.slots[at + _CHANGE] += 2 * change


@kernel
def count_edit(table: EdgeTable, edit: Edit) -> None:
    for i in range(0, edit.length, 2):
        count_edge(table, edit.removed[i], edit.removed[i + 1], -1)
        count_edge(table, edit.added[i], edit.added[i + 1], 1)


@kernel
def count_tour(table: EdgeTable, order: Cities, change: int) -> None:
    before = order[-1]
    for city in order:
        count_edge(table, before, city, change)
        before = city


@kernel
def _count_rows(table: EdgeTable, rows: CityTable) -> None:
    for i in range(len(rows)):
        count_edge(table, rows[i, 0], rows[i, 1], rows[i, 2])


@kernel
def _add_rows(table: EdgeTable, rows: CityTable, sign: int) -> None:
    for i in range(len(rows)):
        _add(table, rows[i, 0], rows[i, 1], sign * rows[i, 2])


@kernel
def _take_changes(table: EdgeTable, rows: CityTable) -> int:
    count, slots = 0, table.slots
    for i in range(table.touches):
        at = 4 * table.touched[i]
        rows[count, 0], rows[count, 1] = slots[at + _OWNER], slots[at + _OTHER]
        rows[count, 2], slots[at + _CHANGE] = slots[at + _CHANGE] >> 1, 0
        count += rows[count, 2] != 0
    table.touches = 0
    return count


@kernel
def entropy_price(table: EdgeTable, edit: Edit) -> float:
    """Return the edge entropy that the population would lose if the edit were applied to one tour.

    If the population would gain entropy, the result is a tiny positive number.
    """
    loss, entropy_of = 0.0, table.entropy_of
    for i in range(0, edit.length, 2):
        leaving = frequency(table, edit.removed[i], edit.removed[i + 1])
        entering = frequency(table, edit.added[i], edit.added[i + 1])
        loss += (
            entropy_of[leaving] - entropy_of[leaving - 1] + entropy_of[entering] - entropy_of[entering + 1]
        )
    return max(loss, 1e-8)


@kernel
def entropy(table: EdgeTable) -> float:
    total = 0.0
    for at in range(_COUNT, len(table.slots), 4):
        total += table.entropy_of[table.slots[at]]
    return total
