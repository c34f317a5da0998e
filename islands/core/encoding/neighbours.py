"""Each city's candidate neighbours: the only places where the search looks for new edges."""

import numpy as np

from islands.compiled import CityTable, LongTable, Struct, kernel
from islands.core.encoding.costs import UNREACHABLE, Costs, Kind
from islands.params.candidates import NEIGHBOURS


class Neighbours(Struct):
    """One row a city, cheapest first, so fixed edges lead. Directed problems list successors."""

    city: CityTable = np.zeros((0, 0), np.int32)
    cost: LongTable = np.zeros((0, 0), np.int64)
    # What `cost` is taken from. They may include potentials, which change no move's gain.
    costs: Costs = Costs(size=0, kind=Kind.MATRIX)
    bound: int = -UNREACHABLE  # a cost that no tour can beat, if choosing the neighbours proved one


def empty_neighbours(costs: Costs, others: int) -> Neighbours:
    """Return rows with room for each city's neighbours, of which there are so many to choose from."""
    shape = costs.size, max(0, min(NEIGHBOURS, others))
    return Neighbours(
        city=np.full(shape, -1, np.int32), cost=np.full(shape, UNREACHABLE, np.int64), costs=costs
    )


@kernel
def offer(near: Neighbours, city: int, other: int, cost: int) -> None:
    """Put `other` in its place in the city's row, unless it is there already or too costly."""
    i = near.city.shape[1] - 1
    if cost >= near.cost[city, i]:
        return
    for listed in range(i + 1):
        if near.city[city, listed] == other:
            return
    while i > 0 and near.cost[city, i - 1] > cost:
        near.city[city, i], near.cost[city, i] = near.city[city, i - 1], near.cost[city, i - 1]
        i -= 1
    near.city[city, i], near.cost[city, i] = other, cost
