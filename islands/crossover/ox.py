"""Order crossover (Davis, 1985). It keeps relative order."""

from islands.compiled import kernel
from islands.core.tour.moves import two_places
from islands.crossover.mating import Mating, Outcome, parents


@kernel
def ox(mating: Mating) -> int:
    """Copy a random section of the first parent, then fill in the other cities in the second's order.

    Both reading and filling start just after the section, and wrap round.
    """
    first, second = parents(mating)
    size = len(first.order)
    start, last = two_places(mating.rng, size)
    for i in range(start, last + 1):
        mating.child.order[i] = first.order[i]
    read = written = last
    for _ in range(size):
        read = read + 1 if read + 1 < size else 0
        city = second.order[read]
        if not start <= first.position[city] <= last:
            written = written + 1 if written + 1 < size else 0
            mating.child.order[written] = city
    return Outcome.ORDER
