"""Edge recombination that prefers the most sensitive edge (Kęsy and Domański).

S(i, j) = Σ [d(i, k) + d(k, j) − d(i, j)] − d(i, j) = row sum i + column sum j − (N + 1)·d(i, j),
so N sums stand in for the paper's N × N matrix.
"""

import numpy as np

from islands.compiled import Floats, Hook, kernel
from islands.compiled.halt import Halt
from islands.core.encoding.costs import Costs, distance
from islands.crossover.erx import Preference, Recombination, recombine_edges
from islands.crossover.mating import Mating
from islands.params.crossover import MOST_SENSITIVITY_TERMS


def bind(mating: Mating, **_: object) -> Hook:
    sums = column_sums(mating.costs, mating.halt)
    return Hook(
        recombine_edges, Recombination(mating=mating, preference=Preference.SENSITIVITY, column_sums=sums)
    )


def column_sums(costs: Costs, halt: Halt) -> Floats:
    step = 1 + costs.size**2 // MOST_SENSITIVITY_TERMS
    sums = np.zeros(costs.size)
    _add_rows(costs, step, sums, halt)
    return sums * (costs.size / len(range(0, costs.size, step)))


@kernel
def _add_rows(costs: Costs, step: int, sums: Floats, halt: Halt) -> None:
    for row in range(0, costs.size, step):
        if halt.requested:
            return
        for column in range(costs.size):
            cost = distance(costs, row, column)
            # A constraint's penalty would swamp the sum, and says nothing about the other edges.
            if row != column and not 0 < costs.penalty // 2 < abs(cost):
                sums[column] += cost
