"""An island's view of how many tours use each edge, and what a child would do to their entropy.

It sees the shared table, and on top of that any changes that it counts itself during an epoch. Those are in
a hash table that keeps each city's edges together.
"""

import numpy as np

from islands.compiled import Cities, Floats, Struct, inline_kernel, kernel
from islands.core.tour.edit import Edit
from islands.core.tour.shared_table import SharedTable, edge_key, new_shared_table, shared_count

_OWNER, _OTHER, _CHANGE = range(3)  # the fields of a slot


class EdgeTable(Struct):
    size: int
    directed: bool
    shared: SharedTable
    # How much the entropy of a city's edges counts. If it is empty, every edge counts once.
    weights: Floats = np.zeros(0)
    spread: int = 0  # slots for each city, a power of two
    slots: Cities = np.zeros(0, np.int32)
    used: int = 0

    def reserve(self, edges: int) -> None:
        """Make room for changes to this many more edges."""
        if has_room(self, edges):
            return
        old = self.slots
        live, self.spread = np.count_nonzero(old[_CHANGE::3]), max(self.spread, 1)
        while 8 * (live + edges) > 5 * self.size * self.spread:
            self.spread *= 2
        self.slots = np.empty(3 * self.size * self.spread, np.int32)
        self.forget()
        _count_slots(self, old)

    def forget(self) -> None:
        """Drop the changes that were counted here."""
        self.slots[:], self.slots[_OWNER::3], self.used = 0, -1, 0


def new_edge_table(size: int, directed: bool) -> EdgeTable:
    """It must be given its shared table before it is read."""
    return EdgeTable(size=size, directed=directed, shared=new_shared_table(0, directed, 1))


@inline_kernel
def has_room(table: EdgeTable, edges: int) -> bool:
    return 4 * (table.used + edges) <= 3 * table.size * table.spread


@inline_kernel
def _slot(table: EdgeTable, owner: int, other: int) -> int:
    """Return the offset of the edge's slot, or of the empty slot where it would go."""
    slots = table.slots
    at = 3 * (owner * table.spread + ((other * 0x9E3779B1 >> 16) & (table.spread - 1)))
    while slots[at + _OWNER] >= 0 and (slots[at + _OWNER] != owner) | (slots[at + _OTHER] != other):
        at = at + 3 if at + 3 < len(slots) else 0
    return at


@inline_kernel
def frequency(table: EdgeTable, a: int, b: int) -> int:
    owner, other = edge_key(table.directed, a, b)
    count = shared_count(table.shared, owner, other)
    return count + table.slots[_slot(table, owner, other) + _CHANGE] if table.used else count


@kernel
def _count_edge(table: EdgeTable, a: int, b: int, change: int) -> None:
    owner, other = edge_key(table.directed, a, b)
    at = _slot(table, owner, other)
    table.used += table.slots[at + _OWNER] < 0
    table.slots[at + _OWNER], table.slots[at + _OTHER] = owner, other
    table.slots[at + _CHANGE] += change


@kernel
def count_edit(table: EdgeTable, edit: Edit) -> None:
    for i in range(0, edit.length, 2):
        _count_edge(table, edit.removed[i], edit.removed[i + 1], -1)
        _count_edge(table, edit.added[i], edit.added[i + 1], 1)


@kernel
def _count_slots(table: EdgeTable, slots: Cities) -> None:
    for at in range(0, len(slots), 3):
        if slots[at + _CHANGE]:
            _count_edge(table, slots[at + _OWNER], slots[at + _OTHER], slots[at + _CHANGE])


@inline_kernel
def _weight(table: EdgeTable, a: int, b: int) -> float:
    return table.weights[a] + table.weights[b] if len(table.weights) else 1.0


@kernel
def entropy_price(table: EdgeTable, edit: Edit) -> float:
    """Return the edge entropy that the population would lose if the edit were applied to one tour.

    If the population would gain entropy, the result is a tiny positive number.
    """
    loss, entropy_of, tours = 0.0, table.shared.entropy_of, table.shared.tours
    for i in range(0, edit.length, 2):
        a, b, c, d = edit.removed[i], edit.removed[i + 1], edit.added[i], edit.added[i + 1]
        # The table does not have the latest changes, so a count may be one that no edge could have.
        leaving = min(max(frequency(table, a, b), 1), tours)
        entering = min(max(frequency(table, c, d), 0), tours)
        loss += (entropy_of[leaving] - entropy_of[leaving - 1]) * _weight(table, a, b)
        loss += (entropy_of[entering] - entropy_of[entering + 1]) * _weight(table, c, d)
    return max(loss, 1e-8)
