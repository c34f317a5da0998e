"""Edge recombination (Whitley, Starkweather and Fuquay, 1989).

The edge map is the two parents' links, read in place. On a directed problem the walk follows
successors only.
"""

from enum import IntEnum

import numpy as np

from islands.compiled import Floats, Hook, Struct, inline_kernel, kernel
from islands.compiled.random import below
from islands.core.encoding.costs import distance, is_fixed
from islands.core.tour.tour import has_edge
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.walk import NO_CITY, extend_walk, random_free_city, start_walk


class Preference(IntEnum):
    FEWEST_EDGES = 0
    SHARED_FIRST = 1
    SENSITIVITY = 2


class Recombination(Struct):
    mating: Mating
    preference: int
    column_sums: Floats = np.zeros(0)  # the cost matrix's column sums, for `Preference.SENSITIVITY`


def bind(mating: Mating, **_: object) -> Hook:
    return Hook(recombine_edges, Recombination(mating=mating, preference=Preference.FEWEST_EDGES))


@inline_kernel
def open_edge(mating: Mating, city: int, entry: int) -> int:
    """Return entry 0 to 3 of a city's edge list, or NO_CITY if that neighbour is visited or a duplicate.

    On a directed problem the even entries are predecessors and the odd ones successors.
    """
    first, second = parents(mating)
    if entry < 2:
        other = first.links[2 * city + entry]
        return NO_CITY if mating.visited[other] else other
    other = second.links[2 * city + entry - 2]
    repeat = (other == first.links[2 * city + entry - 2]) | (
        (other == first.links[2 * city + 3 - entry]) & (not first.directed)
    )
    return NO_CITY if repeat | mating.visited[other] else other


@kernel
def unused_edges(mating: Mating, city: int) -> int:
    """Count the parents' edges by which `city` can still be reached. With none, it is isolated."""
    count = 0
    for entry in range(0, 4, 1 + mating.costs.directed):
        count += open_edge(mating, city, entry) != NO_CITY
    return count


@inline_kernel
def _priority(erx: Recombination, city: int, candidate: int) -> float:
    mating, sums = erx.mating, erx.column_sums
    # The row sum of `city` is left out, as it is the same for all candidates.
    if erx.preference == Preference.SENSITIVITY:
        return sums[candidate] - (len(sums) + 1.0) * distance(mating.costs, city, candidate)
    first, second = parents(mating)
    shared = has_edge(first, city, candidate) & has_edge(second, city, candidate)
    # A city has at most four unused edges, so this bonus outweighs them all.
    bonus = 5 if shared and erx.preference == Preference.SHARED_FIRST else 0
    return bonus - unused_edges(mating, candidate)


@inline_kernel
def _next_city(erx: Recombination, city: int) -> int:
    mating, best, highest, ties = erx.mating, NO_CITY, 0.0, 0
    for entry in range(int(mating.costs.directed), 4, 1 + mating.costs.directed):
        candidate = open_edge(mating, city, entry)
        if candidate == NO_CITY:
            continue
        priority = _priority(erx, city, candidate)
        if best == NO_CITY or priority > highest:
            best, highest, ties = candidate, priority, 1
        elif priority == highest:
            ties += 1
            best = candidate if below(mating.rng, ties) == 0 else best
    return best


@inline_kernel
def _fixed_neighbour(mating: Mating, city: int) -> int:
    near = mating.neighbours
    for rank in range(min(2, near.city.shape[1])):
        if is_fixed(mating.costs, near.cost[city, rank]) and not mating.visited[near.city[city, rank]]:
            return near.city[city, rank]
    return NO_CITY


@kernel
def _near_free_city(mating: Mating, city: int) -> int:
    for rank in range(mating.neighbours.city.shape[1]):
        other = mating.neighbours.city[city, rank]
        if other >= 0 and not mating.visited[other]:
            return other
    # Cities are numbered in k-d tree order, so close indexes are usually close in space.
    size = len(mating.visited)
    for step in range(1, size):
        if city + step < size and not mating.visited[city + step]:
            return city + step
        if city - step >= 0 and not mating.visited[city - step]:
            return city - step
    return NO_CITY


@inline_kernel
def _initial_city(mating: Mating) -> int:
    """Return whichever of the parents' first cities has fewer edges, breaking ties at random."""
    first, second = parents(mating)
    one, other = first.order[0], second.order[0]
    for city in range(len(mating.visited)):
        mating.visited[city] = False
    fewer = 0 if first.directed else unused_edges(mating, other) - unused_edges(mating, one)
    return one if fewer > 0 or (fewer == 0 and below(mating.rng, 2) == 0) else other


@kernel
def recombine_edges(erx: Recombination) -> int:
    mating = erx.mating
    uses_costs = mating.memetic and len(mating.neighbours.city) > 0
    city = _initial_city(mating)
    start_walk(mating, city)
    for length in range(1, len(mating.child.order)):
        following = _fixed_neighbour(mating, city) if uses_costs and mating.costs.penalty else NO_CITY
        if following == NO_CITY:
            following = _next_city(erx, city)
        if following == NO_CITY:
            following = _near_free_city(mating, city) if uses_costs else random_free_city(mating, length)
        extend_walk(mating, length, following)
        city = following
    return Outcome.ORDER
