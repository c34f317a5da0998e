"""AB-cycles: closed walks that alternate between edges of parents A and B, using no edge that both have.

They are traced one at a time and a city is looked at only when the walk reaches it, so a few
cycles cost little however large the tours are.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from islands.compiled import Cities, Longs, Struct, inline_kernel, kernel
from islands.compiled.random import below, random_bits
from islands.core.encoding.costs import distance
from islands.core.tour.tour import links_differ
from islands.crossover.mating import Mating, parents

_HALF = 32  # bits of an entry of `unused`
_LOW = (1 << _HALF) - 1


class Cycles(Struct):
    """The AB-cycles of two parents.

    Cycle k is `cities[start[k]:start[k + 1]]` and begins with an edge of A.
    """

    mating: Mating
    count: int = 0
    cities: Cities
    start: Cities
    gain: Longs  # the length that applying each cycle to A saves
    # These two have a place for A at 2 * city, and then one for B.
    unused: Longs  # the far ends of up to two edges, each plus 1, with the next one to take in the low half
    left_at: Cities  # the step at which the path left the city by that parent's edge, or -1
    stamps: Cities  # a city with an older one than `stamp` has not been noted for these parents
    stamp: int = 0
    salt: int = 0  # decides which of two edges is taken first
    path: Cities
    steps: int = 0
    unlike: Cities  # the cities at which the parents differ, for `split`
    cursor: int = 0  # the city that the search for a starting city has reached
    unsearched: int = 0


def new_cycles(mating: Mating) -> Cycles:
    size = mating.costs.size
    return Cycles(
        mating=mating,
        cities=np.empty(2 * size, np.int32),
        start=np.zeros(size // 2 + 2, np.int32),
        gain=np.empty(size // 2 + 1, np.int64),
        unused=np.zeros(2 * size, np.int64),
        left_at=np.empty(2 * size, np.int32),
        stamps=np.zeros(size, np.int32),
        unlike=np.empty(size, np.int32),
        path=np.empty(2 * size + 1, np.int32),
    )


@njit(inline="always")  # inlined by Numba, as a kernel cannot return an array
def cycle(cycles: Cycles, k: int) -> Cities:
    return cycles.cities[cycles.start[k] : cycles.start[k + 1]]


@njit(inline="always")  # inlined by Numba, as a kernel cannot take a function
def a_less_b(measure: Callable[[Any, int, int], int], source: Any, cities: Cities) -> int:
    """Return the sum of `measure(source, from, to)` over a cycle's A edges, minus that over its B edges."""
    total, before = 0, cities[-1]
    for i in range(0, len(cities), 2):
        total += measure(source, cities[i], cities[i + 1]) - measure(source, cities[i], before)
        before = cities[i + 1]
    return total


@kernel
def begin_split(cycles: Cycles) -> None:
    """Reset `cycles` to start tracing the AB-cycles of a new pair of parents."""
    if cycles.stamp == 2**31 - 1:
        for city in range(len(cycles.stamps)):
            cycles.stamps[city] = cycles.stamp = 0
    cycles.stamp += 1
    cycles.count = cycles.steps = 0
    cycles.salt, cycles.unsearched = random_bits(cycles.mating.rng) | 1, len(cycles.stamps)
    cycles.cursor = below(cycles.mating.rng, cycles.unsearched)


@inline_kernel
def _packed(one: int, other: int, coin: int) -> int:
    """Return an entry of `unused`. 0 stands for no edge."""
    shift = _HALF * ((one == 0) | ((other != 0) & coin))
    return (one << shift) | (other << (_HALF - shift))


@inline_kernel
def _note(cycles: Cycles, city: int, a_links: Cities, b_links: Cities) -> None:
    """Write down the city's edges that only one parent has. It has no branch, as none could be predicted."""
    a0, a1, b0, b1 = a_links[2 * city], a_links[2 * city + 1], b_links[2 * city], b_links[2 * city + 1]
    # When directed, A's edges are followed forwards and B's backwards.
    either_way = not cycles.mating.costs.directed
    coins = ((city + 1) * cycles.salt & _LOW) * cycles.salt >> 40
    cycles.unused[2 * city] = _packed(
        (a0 + 1) * (either_way & (a0 != b0) & (a0 != b1)),
        (a1 + 1) * ((a1 != b1) & ((not either_way) | (a1 != b0))),
        coins & 1,
    )
    cycles.unused[2 * city + 1] = _packed(
        (b0 + 1) * ((b0 != a0) & ((not either_way) | (b0 != a1))),
        (b1 + 1) * (either_way & (b1 != a0) & (b1 != a1)),
        coins >> 1 & 1,
    )
    cycles.left_at[2 * city] = cycles.left_at[2 * city + 1] = -1
    cycles.stamps[city] = cycles.stamp


@inline_kernel
def _trace(cycles: Cycles, a_links: Cities, b_links: Cities) -> None:
    """Extend the path until it closes a cycle, and move that to the list."""
    unused, left_at, path, step = cycles.unused, cycles.left_at, cycles.path, cycles.steps
    city, directed = path[step], cycles.mating.costs.directed
    here = 2 * city + (step & 1)
    while left_at[here] < 0:
        edges, left_at[here] = unused[here], step
        following, unused[here] = (edges & _LOW) - 1, edges >> _HALF
        if cycles.stamps[following] != cycles.stamp:
            _note(cycles, following, a_links, b_links)
        if not directed:
            edges = unused[2 * following + (step & 1)]
            unused[2 * following + (step & 1)] = edges >> _HALF * (edges & _LOW == city + 1) & _LOW
        step += 1
        city = path[step] = following
        here = 2 * city + (step & 1)
    first, k = left_at[here], cycles.count
    start = cycles.start[k]
    for i in range(step - first):
        cycles.cities[start + i] = path[first + (first & 1) + i]
        left_at[2 * path[first + i] + ((first + i) & 1)] = -1
    cycles.start[k + 1], cycles.count, cycles.steps = start + step - first, k + 1, first
    cycles.gain[k] = a_less_b(distance, cycles.mating.costs, cycle(cycles, k))


@kernel
def _starting_city(cycles: Cycles, a_links: Cities, b_links: Cities) -> int:
    """Return the next city that has an unused edge of A, or -1."""
    city, unsearched, found = cycles.cursor, cycles.unsearched, -1
    while unsearched:
        if links_differ(a_links, b_links, city):
            if cycles.stamps[city] != cycles.stamp:
                _note(cycles, city, a_links, b_links)
            if cycles.unused[2 * city]:
                found = city
                break
        city, unsearched = city + 1 if city + 1 < len(cycles.stamps) else 0, unsearched - 1
    cycles.cursor, cycles.unsearched = city, unsearched
    return found


@kernel
def trace_cycle(cycles: Cycles) -> bool:
    """Trace one more cycle since `begin_split`. Return False if no differing edge is left."""
    a, b = parents(cycles.mating)
    if cycles.steps == 0:
        cycles.path[0] = _starting_city(cycles, a.links, b.links)
        if cycles.path[0] < 0:
            return False
    _trace(cycles, a.links, b.links)
    return True


@kernel
def split(cycles: Cycles) -> None:
    """Trace all the cycles of the mating's parents. That is quicker than tracing them one by one."""
    begin_split(cycles)
    mating, unlike, count = cycles.mating, cycles.unlike, 0
    a, b = parents(mating)
    for city in range(len(unlike)):
        unlike[count] = city
        count += links_differ(a.links, b.links, city)
    for city in unlike[:count]:
        _note(cycles, city, a.links, b.links)
    first = below(mating.rng, count)
    for i in range(first, first + count):
        city = cycles.path[0] = unlike[i if i < count else i - count]
        while cycles.steps or cycles.unused[2 * city]:
            _trace(cycles, a.links, b.links)
