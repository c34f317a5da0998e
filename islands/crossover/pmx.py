"""Partially mapped crossover (Goldberg and Lingle, 1985). It keeps positions."""

from islands.compiled import kernel
from islands.core.tour.moves import two_places
from islands.crossover.mating import Mating, Outcome, parents


@kernel
def pmx(mating: Mating) -> int:
    """Copy the mapping section from the second parent, and fill the other positions from the first."""
    first, second = parents(mating)
    start, last = two_places(mating.rng, len(first.order))
    for i in range(len(first.order)):
        if start <= i <= last:
            city = second.order[i]
        else:
            city = first.order[i]
            while start <= second.position[city] <= last:  # already in the section
                city = first.order[second.position[city]]
        mating.child.order[i] = city
    return Outcome.ORDER
