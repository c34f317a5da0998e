"""`eax-alpha`: the cycles whose gain, plus α times their diversity, is positive.

These are equations 1 to 9 of Nagata and Kobayashi, 1997. Equation 2 is taken without its divisor,
so that the diversities add up to zero as equation 4 intends.

The paper always edits the shorter parent. Where a child replaces the parent that it edits, the longest tour
would then never change. So there the longer parent is edited in its turn too, with only some of the cycles.
"""

import numpy as np

from islands.compiled import Floats, Hook, Struct, kernel
from islands.core.tour.edge_table import frequency
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import Cycles, a_less_b, cycle, split
from islands.crossover.mating import Mating, Outcome, parents
from islands.params.crossover import LONGER_PARENT_ALPHA, LONGER_PARENT_SHARE


class Alpha(Struct):
    assembly: Assembly
    alpha: float
    score: Floats


def bind(mating: Mating, *, alpha: float, merge: str) -> Hook:
    score = np.empty(mating.costs.size // 2 + 1)
    return Hook(eax_alpha, Alpha(assembly=new_assembly(mating, merge), alpha=alpha, score=score))


@kernel
def score_cycles(cycles: Cycles, alpha: float, score: Floats) -> None:
    """Write F of equation 9 for each cycle into `score`."""
    excess = gains = diversities = 0.0
    for k in range(cycles.count):
        score[k] = a_less_b(frequency, cycles.mating.table, cycle(cycles, k))
        excess += score[k]
    for k in range(cycles.count):
        score[k] -= excess * len(cycle(cycles, k)) / cycles.start[cycles.count]
        diversities += max(score[k], 0.0)
        gains += max(cycles.gain[k], 0)
    for k in range(cycles.count):
        score[k] = cycles.gain[k] / (gains or 1.0) + alpha * score[k] / (diversities or 1.0)


@kernel
def eax_alpha(state: Alpha) -> int:
    assembly, cycles, mating = state.assembly, state.assembly.cycles, state.assembly.mating
    # One split gives one child, and directed parents have only one split.
    if mating.attempt > 0 and (mating.costs.directed or cycles.count == 0):
        return Outcome.EXHAUSTED.value
    a, b = parents(mating)
    edits_longer = b.cost < a.cost and mating.replaces_parent
    if b.cost < a.cost and not edits_longer:
        mating.first, mating.second = mating.second, mating.first
    split(cycles)
    score_cycles(cycles, min(state.alpha, LONGER_PARENT_ALPHA) if edits_longer else state.alpha, state.score)
    begin_child(assembly)
    edges, most_edges = 0, cycles.start[cycles.count] * (LONGER_PARENT_SHARE if edits_longer else 1.0)
    for k in range(cycles.count):
        length = len(cycle(cycles, k))
        if state.score[k] > 0 and (edges == 0 or edges + length <= most_edges):
            choose_cycle(assembly, k)
            edges += length
    return assembly.assemble.call()
