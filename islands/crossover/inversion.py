"""Inversion in the place of a crossover, as Whitley's comparison of operators has it."""

from islands.compiled import kernel
from islands.crossover.mating import Mating, Outcome
from islands.tour.cuts import invert_at_random
from islands.tour.tour import copy_cities


@kernel
def inversion(mating: Mating) -> int:
    """The child is the first parent with one section reversed. The second has no part in it."""
    copy_cities(mating.tours[mating.first].order, mating.child.order)
    invert_at_random(mating.rng, mating.child.order)
    return Outcome.ORDER
