"""Precedence-preserving crossover (after Bierwirth, Mattfeld and Kopfer, 1996), with two cuts.

Whenever a city comes before another in both parents, it does so in the child. Every city also stays near
the place that it has in a parent, so the child is nearly in time wherever they are.
"""

from islands.compiled import kernel
from islands.compiled.random import below, mostly_small
from islands.crossover.mating import Mating, Outcome, parents


@kernel
def ppx(mating: Mating) -> int:
    return take_in_turn(mating)


@kernel
def take_in_turn(mating: Mating) -> int:
    """Take the next unused city from the first parent, then for a while from the second, and then the first.

    The section from the second begins where the parents differ, and is more often short than long.
    """
    first, second = parents(mating)
    order, size, differing = mating.child.order, len(first.order), 0
    for i in range(size):
        mating.visited[i], mating.spare[differing] = False, i
        differing += first.order[i] != second.order[i]
    start = mating.spare[below(mating.rng, differing)] if differing else 0
    length = 2 + mostly_small(mating.rng, size)
    start = max(0, start - below(mating.rng, length))
    written = 0
    for parent, stop in ((first, start), (second, min(start + length, size)), (first, size)):
        read = 0
        while written < stop:
            city = order[written] = parent.order[read]
            written, read = written + (not mating.visited[city]), read + 1
            mating.visited[city] = True
    return Outcome.ORDER.value
