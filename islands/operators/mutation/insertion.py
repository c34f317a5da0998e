"""The `insertion` mutation moves a random city to a random place."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.core.tour.moves import insert, two_places
from islands.crossover.mating import Mating, Outcome


@kernel
def mutate(mating: Mating) -> int:
    source, target = two_places(mating.rng, len(mating.child.order))
    if below(mating.rng, 2) == 0:
        source, target = target, source
    insert(mating.child.order, source, target)
    return Outcome.ORDER
