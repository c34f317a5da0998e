"""Heuristic crossover: leave each city by the shorter of the two parents' edges."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.core.encoding.costs import distance
from islands.core.tour.tour import successor
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.walk import extend_walk, random_free_city, start_walk


@kernel
def heuristic(mating: Mating) -> int:
    """Make a child by following the shorter parental edge out of each city.

    If that edge leads to a visited city, a random city comes next, not the end of the longer edge.
    """
    first, second = parents(mating)
    city = below(mating.rng, len(first.order))
    start_walk(mating, city)
    for length in range(1, len(first.order)):
        one, other = successor(first, city), successor(second, city)
        city = one if distance(mating.costs, city, one) <= distance(mating.costs, city, other) else other
        if mating.visited[city]:
            city = random_free_city(mating, length)
        extend_walk(mating, length, city)
    return Outcome.ORDER
