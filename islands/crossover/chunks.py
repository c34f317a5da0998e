"""Alternating-edge and subtour-chunk crossover: follow one parent for a while, then the other."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.core.tour.tour import successor
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.walk import extend_walk, random_free_city, start_walk


@kernel
def _follow_in_turn(mating: Mating, longest_chunk: int) -> int:
    leading, waiting = parents(mating)
    city = below(mating.rng, len(leading.order))
    start_walk(mating, city)
    edges_left = 1 + below(mating.rng, longest_chunk)
    for length in range(1, len(leading.order)):
        city = successor(leading, city)
        if mating.visited[city]:
            city = random_free_city(mating, length)
        extend_walk(mating, length, city)
        edges_left -= 1
        if edges_left == 0:
            leading, waiting = waiting, leading
            edges_left = 1 + below(mating.rng, longest_chunk)
    return Outcome.ORDER


@kernel
def alternating_edges(mating: Mating) -> int:
    return _follow_in_turn(mating, 1)


@kernel
def subtour_chunks(mating: Mating) -> int:
    return _follow_in_turn(mating, len(mating.child.order) // 2)
