"""Join subtours into one tour, by adding edge exchanges to the edit that made them."""

import numpy as np

from islands.compiled import Cities, Longs, Struct, kernel
from islands.core.encoding.costs import UNREACHABLE
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.edit import Edit, change_links, record, relink, restore_links
from islands.core.tour.segments import segment_holding
from islands.core.tour.tour import Tour, has_edge, successor
from islands.crossover.eax.exchange import Exchanges, cheapest_exchange, new_exchanges
from islands.crossover.eax.subtours import list_roots, root_of, unite


class Merger(Struct):
    exchanges: Exchanges
    spanning_tree: bool
    cost_of: Longs  # the cost of each row of `exchanges.found`
    touched: Cities  # cities whose links must be restored after the merge
    touches: int = 0


def new_merger(neighbours: Neighbours, spanning_tree: bool) -> Merger:
    size = neighbours.costs.size
    return Merger(
        exchanges=new_exchanges(neighbours),
        spanning_tree=spanning_tree,
        cost_of=np.empty(size // 2 + 1, np.int64),
        touched=np.empty(4 * size, np.int32),
    )


@kernel
def _cancel(edit: Edit, a: int, b: int, directed: bool) -> None:
    """Delete an edge from both lists of an edit that adds and removes it."""
    edit.length -= 2
    for edges in (edit.removed, edit.added):
        at = edit.length
        while (edges[at] != a or edges[at + 1] != b) and (directed or edges[at] != b or edges[at + 1] != a):
            at -= 2
        edges[at], edges[at + 1] = edges[edit.length], edges[edit.length + 1]


@kernel
def _carry_out(merger: Merger, tour: Tour, edit: Edit, row: int) -> bool:
    """Make an exchange, unless earlier ones removed one of its edges or already joined its subtours."""
    subtours, found = merger.exchanges.subtours, merger.exchanges.found
    a, b, c, d = found[row, 0], found[row, 1], found[row, 2], found[row, 3]
    one = root_of(subtours, segment_holding(subtours.segments, tour, a))
    other = root_of(subtours, segment_holding(subtours.segments, tour, c))
    if one == other or not has_edge(tour, a, b) or not has_edge(tour, d, c):
        return False
    unite(subtours, other, one)
    relink(tour, a, b, b, a, c, d)
    relink(tour, d, c, c, d, b, a)
    record(edit, a, b, a, c)
    record(edit, d, c, d, b)
    for start, end, enters in ((a, b, False), (d, c, False), (a, c, True), (d, b, True)):
        in_parent = successor(tour, start) == end or (not tour.directed and successor(tour, end) == start)
        if in_parent == enters:
            _cancel(edit, start, end, tour.directed)
    for city in (a, b, c, d):
        merger.touched[merger.touches] = city
        merger.touches += 1
    return True


@kernel
def _merge_smallest(merger: Merger, tour: Tour, edit: Edit, limit: int) -> int:
    subtours = merger.exchanges.subtours
    smallest = subtours.roots[1]
    for root in subtours.roots[: subtours.count]:
        if subtours.cities[root] < subtours.cities[smallest]:
            smallest = root
    cost = cheapest_exchange(merger.exchanges, tour, smallest, 0, limit)
    if cost < limit:
        _carry_out(merger, tour, edit, 0)
    return cost


@kernel
def _merge_all_at_once(merger: Merger, tour: Tour, edit: Edit) -> int:
    """Make the cheapest exchange of every subtour but the largest, and return the added cost.

    This is a round of Borůvka's method: each of those exchanges is in a minimum spanning tree.
    """
    subtours, total = merger.exchanges.subtours, 0
    rows = subtours.count
    for row in range(1, rows):
        merger.cost_of[row] = cheapest_exchange(merger.exchanges, tour, subtours.roots[row], row, UNREACHABLE)
    for row in range(1, rows):
        if _carry_out(merger, tour, edit, row):
            total += merger.cost_of[row]
    return total


@kernel
def merge_subtours(merger: Merger, tour: Tour, edit: Edit, limit: int) -> int:
    """Extend the edit so that it gives a single tour, and return the added cost.

    Call `find_subtours` first. The merge gives up when the added cost reaches `limit`, and the edit is then
    unusable.
    """
    subtours, cost = merger.exchanges.subtours, 0
    if subtours.count == 1:
        return 0
    change_links(tour, edit)
    merger.touches = edit.length
    for i in range(edit.length):
        merger.touched[i] = edit.removed[i]
    while subtours.count > 1 and cost < limit:
        listed = subtours.count
        cost += (
            _merge_all_at_once(merger, tour, edit)
            if merger.spanning_tree
            else _merge_smallest(merger, tour, edit, limit - cost)
        )
        list_roots(subtours, listed)
    for city in merger.touched[: merger.touches]:
        restore_links(tour, city)
    return cost
