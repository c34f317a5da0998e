"""One-point crossover on the ordinal representation, in which any cut gives a valid tour."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.representations import read_ordinal, write_ordinal


@kernel
def ordinal(mating: Mating) -> int:
    first, second = parents(mating)
    child = mating.child.order
    cut = 1 + below(mating.rng, len(child) - 1)
    write_ordinal(second.order, child, mating.spare)
    write_ordinal(first.order[:cut], child, mating.spare)
    read_ordinal(child, child, mating.spare)
    return Outcome.ORDER
