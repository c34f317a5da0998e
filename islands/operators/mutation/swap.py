"""The `swap` mutation exchanges two random cities."""

from islands.compiled import kernel
from islands.core.tour.moves import swap, two_places
from islands.crossover.mating import Mating, Outcome


@kernel
def mutate(mating: Mating) -> int:
    one, other = two_places(mating.rng, len(mating.child.order))
    swap(mating.child.order, one, other)
    return Outcome.ORDER
