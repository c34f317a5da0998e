"""Inversion used in place of a crossover, as in Whitley's comparison of operators."""

from islands.compiled import kernel
from islands.core.tour.moves import invert_at_random
from islands.core.tour.tour import copy_cities
from islands.crossover.mating import Mating, Outcome


@kernel
def inversion(mating: Mating) -> int:
    """Make a child by reversing a random section of the first parent. The second parent is not used."""
    copy_cities(mating.tours[mating.first].order, mating.child.order)
    invert_at_random(mating.rng, mating.child.order)
    return Outcome.ORDER
