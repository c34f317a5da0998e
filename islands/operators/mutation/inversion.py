"""The `inversion` mutation reverses a random section."""

from islands.compiled import kernel
from islands.core.tour.moves import invert_at_random
from islands.crossover.mating import Mating, Outcome


@kernel
def mutate(mating: Mating) -> int:
    invert_at_random(mating.rng, mating.child.order)
    return Outcome.ORDER
