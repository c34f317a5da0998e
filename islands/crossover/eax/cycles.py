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
from islands.crossover.mating import Mating, parents
from islands.encoding.costs import distance

# The layout of a city's entries in `notes`. For A and then for B, they hold two unused edges and the step at
# which the path last left by one. The stamp follows.
_NOTES, _SIDE, _SEEN, _STAMP = 8, 3, 2, 6


class Cycles(Struct):
    """The AB-cycles of two parents.

    Cycle k is `cities[start[k]:start[k + 1]]` and begins with an edge of A.
    """

    mating: Mating
    count: int = 0
    cities: Cities
    start: Cities
    gain: Longs  # the length that applying each cycle to A saves
    notes: Cities
    stamp: int = 0  # notes with an older stamp belong to earlier parents
    path: Cities
    steps: int = 0
    cursor: int = 0  # where the search for a starting city has reached in `mating.differing`
    unsearched: int = 0


def new_cycles(mating: Mating) -> Cycles:
    size = mating.costs.size
    return Cycles(
        mating=mating,
        cities=np.empty(2 * size, np.int32),
        start=np.zeros(size // 2 + 2, np.int32),
        gain=np.empty(size // 2 + 1, np.int64),
        notes=np.zeros(_NOTES * size, np.int32),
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
        for at in range(_STAMP, len(cycles.notes), _NOTES):
            cycles.notes[at] = cycles.stamp = 0
    cycles.stamp += 1
    cycles.count = cycles.steps = 0
    cycles.unsearched = cycles.mating.differing_count
    cycles.cursor = below(cycles.mating.rng, cycles.unsearched)


@inline_kernel
def _notes_on(cycles: Cycles, city: int, a_links: Cities, b_links: Cities) -> int:
    notes, at = cycles.notes, _NOTES * city
    if notes[at + _STAMP] != cycles.stamp:
        a0, a1, b0, b1 = a_links[2 * city], a_links[2 * city + 1], b_links[2 * city], b_links[2 * city + 1]
        # When directed, A's edges are followed forwards and B's backwards.
        either_way = not cycles.mating.costs.directed
        notes[at] = a0 if either_way & (a0 != b0) & (a0 != b1) else -1
        notes[at + 1] = -1 if (a1 == b1) | (either_way & (a1 == b0)) else a1
        notes[at + _SIDE] = -1 if (b0 == a0) | (either_way & (b0 == a1)) else b0
        notes[at + _SIDE + 1] = b1 if either_way & (b1 != a0) & (b1 != a1) else -1
        notes[at + _SEEN] = notes[at + _SIDE + _SEEN] = -1
        notes[at + _STAMP] = cycles.stamp
    return at


@kernel
def _starting_city(cycles: Cycles, a_links: Cities, b_links: Cities) -> int:
    """Return the next city in `mating.differing` that has an unused edge of A, or -1."""
    differing, count = cycles.mating.differing, cycles.mating.differing_count
    cursor, unsearched, found = cycles.cursor, cycles.unsearched, -1
    while unsearched:
        city = differing[cursor]
        if (a_links[2 * city] != b_links[2 * city]) | (a_links[2 * city + 1] != b_links[2 * city + 1]):
            at = _notes_on(cycles, city, a_links, b_links)
            if max(cycles.notes[at], cycles.notes[at + 1]) >= 0:
                found = city
                break
        cursor, unsearched = cursor + 1 if cursor + 1 < count else 0, unsearched - 1
    cycles.cursor, cycles.unsearched = cursor, unsearched
    return found


@kernel
def _close_cycle(cycles: Cycles, first: int, last: int) -> None:
    """Move the path's steps from `first` to `last` into the list of cycles."""
    k, path = cycles.count, cycles.path
    start = cycles.start[k]
    for i in range(last - first):
        cycles.cities[start + i] = path[first + (first & 1) + i]
        cycles.notes[_NOTES * path[first + i] + _SIDE * ((first + i) & 1) + _SEEN] = -1
    cycles.start[k + 1], cycles.count, cycles.steps = start + last - first, k + 1, first
    cycles.gain[k] = a_less_b(distance, cycles.mating.costs, cycle(cycles, k))


@kernel
def trace_cycle(cycles: Cycles) -> bool:
    """Extend the path until it closes one more cycle. Return False if no differing edge is left."""
    a, b = parents(cycles.mating)
    notes, path, step = cycles.notes, cycles.path, cycles.steps
    if step == 0:
        path[0] = _starting_city(cycles, a.links, b.links)
        if path[0] < 0:
            return False
    city, coins = path[step], random_bits(cycles.mating.rng)
    here = _NOTES * city + _SIDE * (step & 1)
    while notes[here + _SEEN] < 0:
        notes[here + _SEEN] = step
        edge = here + ((coins >> (step & 31)) & 1)
        edge = edge if notes[edge] >= 0 else 2 * here + 1 - edge
        following, notes[edge] = notes[edge], -1
        at = _notes_on(cycles, following, a.links, b.links)
        if not a.directed:
            back = at + _SIDE * (step & 1)
            notes[back + (notes[back] != city)] = -1
        step += 1
        city = path[step] = following
        here = at + _SIDE * (step & 1)
    _close_cycle(cycles, notes[here + _SEEN], step)
    return True


@kernel
def split(cycles: Cycles) -> None:
    """Trace all the cycles of the mating's parents."""
    begin_split(cycles)
    while trace_cycle(cycles):
        pass
