"""One-point crossover: the first half of one parent, then the other cities in the second's order."""

from islands.compiled import kernel
from islands.crossover.mating import Mating, Outcome, parents


@kernel
def cross(mating: Mating) -> int:
    first, second = parents(mating)
    written = half = len(first.order) // 2
    for i in range(half):
        mating.child.order[i] = first.order[i]
    for city in second.order:
        if first.position[city] >= half:
            mating.child.order[written] = city
            written += 1
    return Outcome.ORDER
