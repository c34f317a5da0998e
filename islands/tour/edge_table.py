"""An island's view of how many tours use each edge, in a hash table that keeps each city's edges together.

An island on its own counts all its edges here. One that shares a table counts only its changes during the
epoch, and sees them added to the shared counts.
"""

import numpy as np

from islands.compiled import Cities, CityTable, Floats, Struct, inline_kernel, kernel
from islands.tour.edit import Edit
from islands.tour.shared_table import SharedTable, edge_key, new_shared_table, shared_count

# The four fields of a slot. _CHANGE is 0 while untouched, and otherwise twice the net change plus one.
_OWNER, _OTHER, _COUNT, _CHANGE = range(4)


class EdgeTable(Struct):
    size: int
    directed: bool
    tours: int
    entropy_of: Floats  # indexed by an edge's count: -p log p, where p is the share of tours that use it
    # How much the entropy of a city's edges counts. If it is empty, every edge counts once.
    weights: Floats = np.zeros(0)
    is_shared: bool
    shared: SharedTable
    spread: int  # slots per city, a power of two
    slots: Cities
    used: int = 0
    touched: Cities  # the slots changed since `take_changes`
    touches: int = 0

    @property
    def edges_per_replacement(self) -> int:
        """The most slots that replacing a tour can take. With a shared table, leaving edges take some too."""
        return self.size * (2 if self.is_shared else 1)

    def reserve(self, edges: int) -> None:
        """Make room for this many new edges."""
        if has_room(self, edges):
            return
        rows = self.rows()
        changes = self.take_changes()
        # An upper limit on removed edges, which keep a slot until `take_changes`.
        vanished = 0 if self.is_shared else int((changes[:, 2] < 0).sum())
        self.spread = max(self.spread, 1)
        while 8 * (len(rows) + vanished + edges) > 5 * self.size * self.spread:
            self.spread *= 2
        self.slots, self.touched = _empty_slots(self.size * self.spread)
        self.used = 0
        _add_rows(self, rows, 1)
        _add_rows(self, changes, -1)
        _count_rows(self, changes)

    def release(self) -> None:
        """Free the slots, which must be empty."""
        self.spread, (self.slots, self.touched) = 0, _empty_slots(0)

    def rows(self) -> CityTable:
        """Return a row (city, city, count) for every edge that is counted here."""
        slots = self.slots.reshape(-1, 4)
        return np.ascontiguousarray(slots[slots[:, _COUNT] != 0, :3])

    def count_rows(self, rows: CityTable) -> None:
        """Count rows of changes, making room as it goes. Most are for edges that are already here."""
        rows = np.require(rows, requirements=["C", "W"])
        while len(rows):
            self.reserve(min(len(rows), self.size))
            room = 3 * self.size * self.spread // 4 - self.used
            _count_rows(self, rows[:room])
            rows = rows[room:]

    def take_changes(self) -> CityTable:
        """Return the net changes since the last call, in the same form as `rows`.

        With a shared table, they are forgotten here, and must be added to that.
        """
        rows = np.empty((self.touches, 3), np.int32)
        return rows[: _take_changes(self, rows)]


def _empty_slots(count: int) -> tuple[Cities, Cities]:
    slots = np.zeros(4 * count, np.int32)
    slots[_OWNER::4] = -1
    return slots, np.empty(count, np.int32)


def entropy_by_count(tours: int) -> Floats:
    share = np.arange(tours + 2) / tours
    return -share * np.log(np.maximum(share, 1e-300))


def new_edge_table(size: int, directed: bool, tours: int, shared: SharedTable | None = None) -> EdgeTable:
    """`tours` is how many it counts, with those of `shared`. With that, it has no room until `reserve`."""
    spread = 0 if shared else 8
    slots, touched = _empty_slots(spread * size)
    return EdgeTable(
        size=size,
        directed=directed,
        tours=tours,
        entropy_of=entropy_by_count(tours),
        is_shared=shared is not None,
        shared=shared or new_shared_table(0, directed),
        spread=spread,
        slots=slots,
        touched=touched,
    )


@kernel
def has_room(table: EdgeTable, edges: int) -> bool:
    return 4 * (table.used + edges) <= 3 * table.size * table.spread


@inline_kernel
def _slot(table: EdgeTable, owner: int, other: int) -> int:
    """Return the offset of the edge's slot, or of the empty slot where it would go."""
    slots = table.slots
    at = 4 * (owner * table.spread + ((other * 0x9E3779B1 >> 16) & (table.spread - 1)))
    while slots[at + _OWNER] >= 0 and (slots[at + _OWNER] != owner) | (slots[at + _OTHER] != other):
        at = at + 4 if at + 4 < len(slots) else 0
    return at


@inline_kernel
def frequency(table: EdgeTable, a: int, b: int) -> int:
    owner, other = edge_key(table.directed, a, b)
    count = shared_count(table.shared, owner, other) if table.is_shared else 0
    return count + table.slots[_slot(table, owner, other) + _COUNT] if table.used else count


@kernel
def _add(table: EdgeTable, a: int, b: int, change: int) -> int:
    owner, other = edge_key(table.directed, a, b)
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
        if table.is_shared:
            slots[at + _OWNER], slots[at + _COUNT] = -1, 0
    table.touches, table.used = 0, 0 if table.is_shared else table.used
    return count


@inline_kernel
def _weight(table: EdgeTable, a: int, b: int) -> float:
    return table.weights[a] + table.weights[b] if len(table.weights) else 1.0


@kernel
def entropy_price(table: EdgeTable, edit: Edit) -> float:
    """Return the edge entropy that the population would lose if the edit were applied to one tour.

    If the population would gain entropy, the result is a tiny positive number.
    """
    loss, entropy_of = 0.0, table.entropy_of
    for i in range(0, edit.length, 2):
        a, b, c, d = edit.removed[i], edit.removed[i + 1], edit.added[i], edit.added[i + 1]
        # A shared population counts an epoch's changes only at its end, so a leaving edge may have no count.
        leaving, entering = max(frequency(table, a, b), 1), frequency(table, c, d)
        loss += (entropy_of[leaving] - entropy_of[leaving - 1]) * _weight(table, a, b)
        loss += (entropy_of[entering] - entropy_of[entering + 1]) * _weight(table, c, d)
    return max(loss, 1e-8)
