"""Find the cheapest exchange of two edges that joins one subtour to any other."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from islands.compiled import Cities, CityTable, Flags, Struct, inline_kernel, kernel
from islands.core.encoding.costs import Costs, distance
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.segments import city_at, copy_stretch, segment_holding
from islands.core.tour.tour import Tour
from islands.crossover.eax.subtours import Subtours, new_subtours, root_of
from islands.params import crossover as params


class Exchanges(Struct):
    """The state of the search for exchanges.

    A row (a, b, c, d) of `found` removes a→b from the subtour and d→c from another, and adds a→c and d→b.
    """

    costs: Costs  # those of `neighbours`
    neighbours: Neighbours
    subtours: Subtours
    found: CityTable
    members: Cities
    inside: Flags
    is_thorough: bool = True  # whether a small subtour tries even the neighbours that are unlikely to win
    row: int = 0  # the row of `found` being filled; `lowest` is the cost of its best exchange so far
    lowest: int = 0


def new_exchanges(neighbours: Neighbours) -> Exchanges:
    costs = neighbours.costs
    return Exchanges(
        costs=costs,
        neighbours=neighbours,
        subtours=new_subtours(costs.size),
        found=np.empty((costs.size // 2 + 1, 4), np.int32),
        members=np.empty(costs.size, np.int32),
        inside=np.zeros(costs.size, np.bool_),
    )


@kernel
def _gather(exchanges: Exchanges, tour: Tour, root: int) -> int:
    subtours, count, segment = exchanges.subtours, 0, root
    while count == 0 or segment != root:
        start, stop = subtours.segments.start[segment], subtours.segments.start[segment + 1]
        copy_stretch(tour, start, stop, 1, exchanges.members, count)
        count, segment = count + stop - start, subtours.next_segment[segment]
    return count


@inline_kernel
def _try_pair(
    exchanges: Exchanges, links: Cities, a: int, c: int, bridge: int, after_a: int, before_a: int
) -> None:
    """Try the exchanges that add a→c, and record any that is the cheapest so far.

    `bridge` is the cost of a→c. `after_a` and `before_a` are the costs of the edges out of and into `a`.
    """
    costs = exchanges.costs
    for side in range(2 - costs.directed):
        d = links[2 * c + side]
        opened = bridge - distance(costs, d, c)
        b = links[2 * a + 1]
        cost = opened - after_a + distance(costs, d, b)
        if not costs.directed:
            other = opened - before_a + distance(costs, d, links[2 * a])
            b, cost = links[2 * a + (other >= cost)], min(cost, other)
        if cost < exchanges.lowest:
            exchanges.lowest, found, row = cost, exchanges.found, exchanges.row
            found[row, 0], found[row, 1], found[row, 2], found[row, 3] = a, b, c, d


@kernel
def _try_neighbours(exchanges: Exchanges, links: Cities, members: Cities, width: int) -> bool:
    """Try exchanges with each member's nearest neighbours. Return whether any is outside the subtour."""
    costs, near, any_outside = exchanges.costs, exchanges.neighbours, False
    may_skip = len(members) > params.SMALL_SUBTOUR or not exchanges.is_thorough
    for a in members:
        outside = 0
        for k in range(width):
            outside |= int(not exchanges.inside[near.city[a, k]]) << k
        if outside == 0:
            continue
        any_outside = True
        after, before = distance(costs, a, links[2 * a + 1]), distance(costs, links[2 * a], a)
        while outside:
            k, outside = trailing_zeros(outside), outside & (outside - 1)
            if may_skip and near.cost[a, k] - max(after, before) >= exchanges.lowest:
                break
            _try_pair(exchanges, links, a, near.city[a, k], near.cost[a, k], after, before)
    return any_outside


@kernel
def _try_everywhere(exchanges: Exchanges, links: Cities, members: Cities) -> None:
    costs = exchanges.costs
    for i in range(0, len(members), len(members) // params.SUBTOUR_SAMPLE + 1):
        a = members[i]
        after, before = distance(costs, a, links[2 * a + 1]), distance(costs, links[2 * a], a)
        for c in range(costs.size):
            if not exchanges.inside[c]:
                _try_pair(exchanges, links, a, c, distance(costs, a, c), after, before)


@inline_kernel
def _try_from(exchanges: Exchanges, tour: Tour, root: int, segment: int, a: int) -> bool:
    """Try exchanges from city `a` of a segment. Return whether any neighbour is outside the subtour."""
    costs, near, subtours, links = exchanges.costs, exchanges.neighbours, exchanges.subtours, tour.links
    start, stop = subtours.segments.start[segment], subtours.segments.start[segment + 1]
    any_outside = False
    for k in range(min(params.LARGE_SUBTOUR_NEIGHBOURS, near.city.shape[1])):
        c = near.city[a, k]
        at = tour.position[c]
        if (at + len(tour.order) if at < start else at) < stop:
            continue
        if root_of(subtours, segment_holding(subtours.segments, tour, c)) == root:
            continue
        any_outside = True
        after, before = distance(costs, a, links[2 * a + 1]), distance(costs, links[2 * a], a)
        if near.cost[a, k] - max(after, before) >= exchanges.lowest:
            break
        _try_pair(exchanges, links, a, c, near.cost[a, k], after, before)
    return any_outside


@kernel
def _try_near_cuts(exchanges: Exchanges, tour: Tour, root: int) -> bool:
    """Search only the ends of a subtour's segments. Return whether any neighbour is outside the subtour."""
    subtours, segment, any_outside = exchanges.subtours, root, False
    while True:
        start, stop = subtours.segments.start[segment], subtours.segments.start[segment + 1]
        share = params.HUGE_SUBTOUR * (stop - start) // (2 * subtours.cities[root])
        at_an_end = min(share + params.FEWEST_AT_A_CUT, (stop - start + 1) // 2)
        for i in range(2 * at_an_end):
            a = city_at(tour, start + i if i < at_an_end else stop - 1 - (i - at_an_end))
            any_outside |= _try_from(exchanges, tour, root, segment, a)
        segment = subtours.next_segment[segment]
        if segment == root:
            return any_outside


@kernel
def cheapest_exchange(exchanges: Exchanges, tour: Tour, root: int, row: int, limit: int) -> int:
    """Find the cheapest exchange that joins subtour `root` to another, and write it to `found[row]`.

    Return its cost, or `limit` if no exchange is cheaper than that.
    """
    exchanges.lowest, exchanges.row, widest = limit, row, exchanges.neighbours.city.shape[1]
    if exchanges.subtours.cities[root] > params.HUGE_SUBTOUR and _try_near_cuts(exchanges, tour, root):
        return exchanges.lowest
    members = exchanges.members[: _gather(exchanges, tour, root)]
    for city in members:
        exchanges.inside[city] = True
    width = min(
        params.SMALL_SUBTOUR_NEIGHBOURS
        if len(members) <= params.SMALL_SUBTOUR
        else params.LARGE_SUBTOUR_NEIGHBOURS,
        widest,
    )
    while not _try_neighbours(exchanges, tour.links, members, width):
        if width == widest:
            _try_everywhere(exchanges, tour.links, members)
            break
        width = widest
    for city in members:
        exchanges.inside[city] = False
    return exchanges.lowest
