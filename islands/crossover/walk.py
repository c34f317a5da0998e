"""Build a child city by city, for the crossovers that follow their parents' edges.

The first `length` entries of `child.order` are the walk so far, and the unvisited cities follow.
`mating.spare` holds each one's position, so that one can be drawn at random or taken in constant time.
"""

from islands.compiled import inline_kernel, kernel
from islands.compiled.random import below
from islands.crossover.mating import Mating

NO_CITY = -1


@kernel
def start_walk(mating: Mating, city: int) -> None:
    for other in range(len(mating.child.order)):
        mating.child.order[other] = mating.spare[other] = other
        mating.visited[other] = False
    extend_walk(mating, 0, city)


@inline_kernel
def extend_walk(mating: Mating, length: int, city: int) -> None:
    order, place = mating.child.order, mating.spare
    displaced = order[length]
    order[place[city]], place[displaced] = displaced, place[city]
    order[length] = city
    mating.visited[city] = True


@inline_kernel
def random_free_city(mating: Mating, length: int) -> int:
    order = mating.child.order
    return order[length + below(mating.rng, len(order) - length)]
