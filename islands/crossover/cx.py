"""Cycle crossover (Oliver, Smith and Holland, 1987). Every city keeps its position in one of the parents."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.crossover.mating import Mating, Outcome, parents


@kernel
def cx(mating: Mating) -> int:
    """Make a child that takes each cycle of positions from a random parent."""
    first, second = parents(mating)
    filled = mating.visited
    for i in range(len(filled)):
        filled[i] = False
    for start in range(len(filled)):
        if not filled[start]:
            donor = first if below(mating.rng, 2) == 0 else second
            i = start
            while not filled[i]:
                mating.child.order[i], filled[i] = donor.order[i], True
                i = first.position[second.order[i]]
    return Outcome.ORDER
