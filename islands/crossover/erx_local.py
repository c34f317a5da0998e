"""Edge recombination for cooled islands: each child walks the parents' edges through one section of the tour.

The section is one whose cities both parents visit in a row, though by different edges. Its two ends stay, so
the child is an edit of the first parent. Within it, cities go by their places in that parent, from 0.
"""

import numpy as np

from islands.compiled import Cities, CityTable, Flags, Hook, Struct, inline_kernel, kernel
from islands.compiled.random import below
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.walk import NO_CITY
from islands.encoding.costs import UNREACHABLE, distance
from islands.params.crossover import LONGEST_SECTION, WALKS_A_SECTION
from islands.tour.edit import record
from islands.tour.segments import city_at
from islands.tour.tour import has_edge


class Section(Struct):
    mating: Mating
    start: int = 0  # a position in the first parent
    last: int = 0  # the place of its last city
    unsearched: int = 0  # positions, after `start`
    walks: int = 0  # that are still to be made through it
    cities: Cities
    edges: CityTable  # the edge map: up to four neighbours of each city, and when directed successors are odd
    visited: Flags
    walk: Cities


def bind(mating: Mating, **_: object) -> Hook:
    most = min(LONGEST_SECTION, mating.costs.size - 1)
    cities, walk = np.empty((2, most), np.int32)
    edges, visited = np.empty((most, 4), np.int32), np.empty(most, np.bool_)
    return Hook(
        erx_in_a_section, Section(mating=mating, cities=cities, edges=edges, visited=visited, walk=walk)
    )


@inline_kernel
def _place_of(section: Section, city: int) -> int:
    first = parents(section.mating)[0]
    place = first.position[city] - section.start
    return place + len(first.order) if place < 0 else place


@kernel
def _close_section(section: Section) -> bool:
    """Extend the section until only two edges of the second parent leave it, and return whether it did."""
    first, second = parents(section.mating)
    leaving = 0
    for last in range(len(section.cities)):
        city = city_at(first, section.start + last)
        for side in range(2):
            leaving += 1 - 2 * (_place_of(section, second.links[2 * city + side]) < last)
        if leaving == 2 and last > 2:
            section.last = last
            return True
    return False


@kernel
def _next_section(section: Section) -> bool:
    """Find the next section that begins where the parents part."""
    first, second = parents(section.mating)
    while section.unsearched:
        before, section.unsearched = first.order[section.start], section.unsearched - 1
        section.start = section.start + 1 if section.start + 1 < len(first.order) else 0
        city, after = first.order[section.start], city_at(first, section.start + 1)
        if has_edge(second, before, city) and not has_edge(second, city, after) and _close_section(section):
            return True
    return False


@kernel
def _map_edges(section: Section) -> None:
    first, second = parents(section.mating)
    for place in range(section.last + 1):
        city = section.cities[place] = city_at(first, section.start + place)
        section.edges[place, 0], section.edges[place, 1] = (
            place - 1,
            place + 1 if place < section.last else NO_CITY,
        )
        for side in range(2):
            other = _place_of(section, second.links[2 * city + side])
            is_repeat = other == place + 2 * side - 1 if first.directed else abs(other - place) == 1
            section.edges[place, 2 + side] = NO_CITY if is_repeat or other > section.last else other


@inline_kernel
def _is_open(section: Section, place: int) -> bool:
    return place != NO_CITY and not section.visited[place]


@kernel
def _next_place(section: Section, place: int) -> int:
    """Return the neighbour with the fewest unused edges or, at a dead end, the nearest unvisited city."""
    mating, best, fewest, ties = section.mating, NO_CITY, UNREACHABLE, 0
    step = 1 + mating.costs.directed
    for entry in range(step - 1, 4, step):
        other = section.edges[place, entry]
        if other != section.last and _is_open(section, other):
            unused = 0
            for its_entry in range(0, 4, step):
                unused += _is_open(section, section.edges[other, its_entry])
            ties = 1 if unused < fewest else ties + (unused == fewest)
            if unused <= fewest and below(mating.rng, ties) == 0:
                best, fewest = other, unused
    for other in range(1, section.last if best == NO_CITY else 0):
        cost = (
            UNREACHABLE
            if section.visited[other]
            else distance(mating.costs, section.cities[place], section.cities[other])
        )
        if cost < fewest:
            best, fewest = other, cost
    return best


@kernel
def _walk_to_edit(section: Section) -> None:
    mating, cities, walk = section.mating, section.cities, section.walk
    child, directed, dropped = mating.child, mating.costs.directed, 0
    child.edit.length, child.cost = 0, parents(mating)[0].cost
    for place in range(section.last):
        section.visited[place] = False  # from here on, whether the child keeps the edge to the next place
    for i in range(section.last):
        if walk[i + 1] == walk[i] + 1 or (walk[i + 1] == walk[i] - 1 and not directed):
            section.visited[min(walk[i], walk[i + 1])] = True
    for i in range(section.last):
        if walk[i + 1] != walk[i] + 1 and (walk[i + 1] != walk[i] - 1 or directed):
            while section.visited[dropped]:
                dropped += 1
            a, b, c, d = cities[dropped], cities[dropped + 1], cities[walk[i]], cities[walk[i + 1]]
            record(child.edit, a, b, c, d)
            child.cost += distance(mating.costs, c, d) - distance(mating.costs, a, b)
            dropped += 1


@kernel
def erx_in_a_section(section: Section) -> int:
    mating, walk = section.mating, section.walk
    if mating.attempt == 0:
        section.start, section.unsearched = below(mating.rng, mating.costs.size), mating.costs.size
        section.walks = 0
    if section.walks == 0:
        if not _next_section(section):
            return Outcome.EXHAUSTED.value
        section.walks = WALKS_A_SECTION
    section.walks -= 1
    _map_edges(section)
    for place in range(section.last + 1):
        section.visited[place] = place == 0
    walk[0], walk[section.last] = 0, section.last
    for i in range(1, section.last):
        walk[i] = _next_place(section, walk[i - 1])
        section.visited[walk[i]] = True
    _walk_to_edit(section)
    return Outcome.EDIT.value if mating.child.edit.length else Outcome.HOPELESS.value
