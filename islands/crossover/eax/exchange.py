"""The cheapest exchange of two edges that joins one subtour to any other."""

import numpy as np

from islands.compiled import Cities, CityTable, Flags, Struct, kernel
from islands.crossover.eax.subtours import Subtours, new_subtours
from islands.problem.costs import UNREACHABLE, Costs, distance
from islands.problem.neighbours import Neighbours
from islands.search.segments import copy_stretch
from islands.search.tour import Tour

_SAMPLE = 8  # cities of a subtour that are tried against every city, when no neighbour is outside


class Exchanges(Struct):
    """A row (a, b, c, d) drops a→b from the subtour and d→c from another, for a→c and d→b."""

    costs: Costs
    neighbours: Neighbours
    subtours: Subtours
    found: CityTable
    members: Cities
    inside: Flags
    small: int = 30
    wide: int = 10
    narrow: int = 5
    slack: float = 1.0


def new_exchanges(costs: Costs, neighbours: Neighbours) -> Exchanges:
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


@kernel
def _try_pair(exchanges: Exchanges, links: Cities, a: int, c: int, bridge: int, lowest: int, row: int) -> int:
    """Keep an exchange through a→c, which costs `bridge`, if it is below `lowest`."""
    costs = exchanges.costs
    for i in range(2 - costs.directed):
        d = links[2 * c + i]
        opened = bridge - distance(costs, d, c)
        for j in range(2 - costs.directed):
            b = links[2 * a + 1 - j]
            cost = opened - distance(costs, a, b) + distance(costs, d, b)
            if cost < lowest:
                found, lowest = exchanges.found, cost
                found[row, 0], found[row, 1], found[row, 2], found[row, 3] = a, b, c, d
    return lowest


@kernel
def _try_neighbours(exchanges: Exchanges, links: Cities, members: Cities, width: int, row: int) -> int:
    near, lowest = exchanges.neighbours, UNREACHABLE
    for a in members:
        for k in range(min(width, near.city.shape[1])):
            c = near.city[a, k]
            if not exchanges.inside[c]:
                lowest = _try_pair(exchanges, links, a, c, near.cost[a, k], lowest, row)
    return lowest


@kernel
def cheapest_exchange(exchanges: Exchanges, tour: Tour, root: int, row: int) -> int:
    """Write it to `found[row]` and return its cost. The tour's links hold the subtours."""
    members = exchanges.members[: _gather(exchanges, tour, root)]
    for city in members:
        exchanges.inside[city] = True
    width = exchanges.wide if len(members) <= exchanges.small else exchanges.narrow
    lowest = _try_neighbours(exchanges, tour.links, members, width, row)
    if lowest == UNREACHABLE:
        lowest = _try_neighbours(exchanges, tour.links, members, len(tour.order), row)
    for i in range(0, len(members) if lowest == UNREACHABLE else 0, len(members) // _SAMPLE + 1):
        for c in range(len(tour.order)):
            if not exchanges.inside[c]:
                bridge = distance(exchanges.costs, members[i], c)
                lowest = _try_pair(exchanges, tour.links, members[i], c, bridge, lowest, row)
    for city in members:
        exchanges.inside[city] = False
    return lowest
