"""Each city's cheapest predecessors and successors in a matrix, among those that time windows allow."""

import numpy as np

from islands.compiled import CityTable, kernel
from islands.compiled.halt import Halt, Halted
from islands.core.encoding.costs import UNREACHABLE, Costs
from islands.core.encoding.neighbours import Neighbours, empty_neighbours, offer
from islands.core.encoding.windows import Windows


def timely_neighbours(costs: Costs, windows: Windows, halt: Halt) -> CityTable:
    """Return the predecessors in row 2 * city and the successors in the next, cheapest first."""
    before, after = (empty_neighbours(costs, costs.size - 1) for _ in range(2))
    _offer_all(windows, before, after, halt)
    if halt.requested:
        raise Halted
    return np.stack([before.city, after.city], axis=1).reshape(2 * costs.size, -1)


@kernel
def _offer_all(windows: Windows, before: Neighbours, after: Neighbours, halt: Halt) -> None:
    size = after.costs.size
    for a in range(size):
        if halt.requested:
            return
        for step in range(1, size):  # counting on from the city spreads ties over all the others
            b = a + step - size * (a + step >= size)
            cost = after.costs.matrix[a, b]
            if windows.binds:
                is_late = windows.earliest[a] + windows.service[a] + windows.table[a, b] > windows.latest[b]
                cost += is_late * (UNREACHABLE // 2)
            offer(after, a, b, cost)
            offer(before, b, a, cost)
