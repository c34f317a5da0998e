"""Edge recombination for cooled islands: each child walks the parents' edges through one place.

A place is a few cities that are joined by edges on which the parents disagree. They are numbered from 0 in
the first parent's order, and form a small tour of their own. Where that parent goes from one to the next by
an edge that both parents have, or by way of other cities, the step is fixed, and the walk must take it.
"""

import numpy as np

from islands.compiled import Cities, CityTable, Flags, Hook, Struct, inline_kernel, kernel
from islands.compiled.random import below
from islands.core.encoding.costs import UNREACHABLE, distance
from islands.core.tour.edit import record
from islands.core.tour.tour import has_edge, links_differ, successor
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.walk import NO_CITY
from islands.params.crossover import ERX_PLACE_CITIES, ERX_WALKS


class Place(Struct):
    mating: Mating  # its `visited` marks the cities that have been in a place with this mate
    unsearched: int = 0  # cities, from `cursor` on
    cursor: int = 0
    size: int = 0
    cities: Cities
    number_of: Cities  # each city of the problem, or NO_CITY outside the place
    is_fixed: Flags  # the step from each city to the next
    edges: CityTable  # the edge map: up to four neighbours of each city, with successors in the odd columns
    visited: Flags
    walk: Cities


def bind(mating: Mating, **_: object) -> Hook:
    cities, walk = np.empty((2, ERX_PLACE_CITIES + 1), np.int32)
    is_fixed, visited = np.empty((2, ERX_PLACE_CITIES), np.bool_)
    place = Place(
        mating=mating,
        cities=cities,
        number_of=np.full(mating.costs.size, NO_CITY, np.int32),
        is_fixed=is_fixed,
        edges=np.empty((ERX_PLACE_CITIES, 4), np.int32),
        visited=visited,
        walk=walk,
    )
    return Hook(erx_at_a_place, place)


@kernel
def _next_centre(place: Place) -> int:
    """Return a city at which the parents differ and that has been in no place yet, or NO_CITY."""
    mating, city = place.mating, place.cursor
    first, second = parents(mating)
    for searched in range(place.unsearched):
        if links_differ(first.links, second.links, city) & (not mating.visited[city]):
            place.cursor, place.unsearched = city, place.unsearched - searched
            return city
        city = city + 1 if city + 1 < len(mating.visited) else 0
    return NO_CITY


@kernel
def _gather(place: Place, centre: int) -> None:
    """Collect the cities that the disputed edges lead to, nearest first, and sort them by position."""
    first, second = parents(place.mating)
    cities, size, done = place.cities, 1, 0
    cities[0], place.number_of[centre] = centre, 0
    while done < size:
        city, done = cities[done], done + 1
        place.mating.visited[city] |= place.mating.attempt % ERX_WALKS == ERX_WALKS - 1
        for side in range(2):
            for own, others in ((first.links, second.links), (second.links, first.links)):
                other = own[2 * city + side]
                is_shared = (others[2 * city + side] == other) | (
                    (others[2 * city + 1 - side] == other) & (not first.directed)
                )
                if (not is_shared) & (place.number_of[other] == NO_CITY) & (size < len(place.visited)):
                    cities[size], place.number_of[other], size = other, 0, size + 1
    for i in range(1, size):
        city, j = cities[i], i
        while j > 0 and first.position[cities[j - 1]] > first.position[city]:
            cities[j], j = cities[j - 1], j - 1
        cities[j] = city
    place.size = size


@inline_kernel
def _after(place: Place, number: int) -> int:
    return number + 1 if number + 1 < place.size else 0


@inline_kernel
def _before(place: Place, number: int) -> int:
    return number - 1 if number else place.size - 1


@kernel
def _map_edges(place: Place) -> None:
    first, second = parents(place.mating)
    for i in range(place.size):
        place.number_of[place.cities[i]] = i
    for i in range(place.size):
        city, following = place.cities[i], place.cities[_after(place, i)]
        place.is_fixed[i] = successor(first, city) != following or has_edge(second, city, following)
        place.edges[i, 0], place.edges[i, 1], place.visited[i] = _before(place, i), _after(place, i), False
        for side in range(2):
            other = place.number_of[second.links[2 * city + side]]
            is_repeat = other == place.edges[i, side] or (
                other == place.edges[i, 1 - side] and not first.directed
            )
            place.edges[i, 2 + side] = NO_CITY if is_repeat else other
    for i in range(place.size):
        place.number_of[place.cities[i]] = NO_CITY


@inline_kernel
def _can_enter(place: Place, number: int) -> bool:
    """A chain of fixed steps can only be entered at an end, or when directed at its start."""
    if number == NO_CITY or place.visited[number]:
        return False
    return not (
        place.is_fixed[_before(place, number)] and (place.is_fixed[number] or place.mating.costs.directed)
    )


@kernel
def _next_city(place: Place, at: int) -> int:
    """Take a fixed step, or else the edge to the city with the fewest unused edges, or else the shortest."""
    mating, best, fewest, ties = place.mating, NO_CITY, UNREACHABLE, 0
    if place.is_fixed[at] and not place.visited[_after(place, at)]:
        return _after(place, at)
    if place.is_fixed[_before(place, at)] and not place.visited[_before(place, at)]:
        return _before(place, at)
    step = 1 + mating.costs.directed
    for entry in range(step - 1, 4, step):
        if _can_enter(place, place.edges[at, entry]):
            other, unused = place.edges[at, entry], 0
            for its_entry in range(0, 4, step):
                unused += (
                    place.edges[other, its_entry] != NO_CITY
                    and not place.visited[place.edges[other, its_entry]]
                )
            ties = 1 if unused < fewest else ties + (unused == fewest)
            if unused <= fewest and below(mating.rng, ties) == 0:
                best, fewest = other, unused
    for other in range(place.size if best == NO_CITY else 0):
        if (
            _can_enter(place, other)
            and distance(mating.costs, place.cities[at], place.cities[other]) < fewest
        ):
            best, fewest = other, distance(mating.costs, place.cities[at], place.cities[other])
    return best


@inline_kernel
def _kept_step(place: Place, start: int, end: int) -> int:
    """Return which of the first parent's steps this is, or NO_CITY."""
    if end == _after(place, start):
        return start
    return end if start == _after(place, end) and not place.mating.costs.directed else NO_CITY


@kernel
def _walk_to_edit(place: Place) -> None:
    mating, cities, walk, is_dropped, dropped = place.mating, place.cities, place.walk, place.visited, 0
    child = mating.child
    child.edit.length, child.cost = 0, parents(mating)[0].cost
    for i in range(place.size):
        if _kept_step(place, walk[i], walk[i + 1]) != NO_CITY:
            is_dropped[_kept_step(place, walk[i], walk[i + 1])] = False
    for i in range(place.size):
        if _kept_step(place, walk[i], walk[i + 1]) == NO_CITY:
            while not is_dropped[dropped]:
                dropped += 1
            a, b, c, d = cities[dropped], cities[_after(place, dropped)], cities[walk[i]], cities[walk[i + 1]]
            record(child.edit, a, b, c, d)
            child.cost += distance(mating.costs, c, d) - distance(mating.costs, a, b)
            dropped += 1


@kernel
def erx_at_a_place(place: Place) -> int:
    mating, walk = place.mating, place.walk
    if mating.attempt == 0:
        place.cursor, place.unsearched = below(mating.rng, mating.costs.size), mating.costs.size
        for city in range(len(mating.visited)):
            mating.visited[city] = False
    centre = _next_centre(place)
    if centre == NO_CITY:
        return Outcome.EXHAUSTED.value
    _gather(place, centre)
    _map_edges(place)
    at = below(mating.rng, place.size)
    while place.is_fixed[_before(place, at)]:  # the centre has a step that is not
        at = _after(place, at)
    for i in range(place.size):
        walk[i], place.visited[at] = at, True
        at = _next_city(place, at)
    walk[place.size] = walk[0]
    _walk_to_edit(place)
    return Outcome.EDIT.value if mating.child.edit.length else Outcome.HOPELESS.value
