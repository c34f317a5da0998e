"""Builds a route under precedences by beam search, after Libralesso, Bouhassoun, Cambazard and Jost (2020).

It is the dynamic programme of Bellman, Held and Karp, cut down to the cheapest paths of each length. Where
precedences leave only a few cities to choose from at each step, that loses little or nothing.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from islands.compiled import Cities, CityTable, Longs, LongTable, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, random_bits
from islands.core.encoding.costs import UNREACHABLE, distance
from islands.core.encoding.order_rules import OrderRules
from islands.core.encoding.precedence import linked

_CITY_BITS = 12
LARGEST_BEAM_PROBLEM, WIDEST_BEAM = 1 << _CITY_BITS, 1 << (31 - _CITY_BITS)


class Layer(Struct):
    """Paths of one length. Those that visit the same cities are in one group, and share its sets."""

    groups: int = 0
    sets: LongTable  # for each group, the bits of its visited cities, and then of those that may come next
    key: Longs  # the hash of each group's visited cities
    first: Cities  # path of each group
    following: Cities  # the next path in the same group, or -1
    cost: Longs
    last: Cities


class Beam(Struct):
    rules: OrderRules
    rng: Random
    halt: Halt
    onwards: int  # 1 to build from the start, or 0 from the end
    width: int
    city_key: Longs
    history: CityTable  # for each length and path, the path before it and its last city
    steps: int = 0  # the edges that were tried
    # The next layer's paths. There is room for twice the width, and then the worse half is dropped.
    count: int = 0
    limit: int = 0
    child_cost: Longs
    child_link: Cities  # as in `history`
    child_group: Cities  # of its parent
    sorting: Longs
    slots: Cities  # a hash table of the next layer's groups


def beam_search(rules: OrderRules, width: int, onwards: bool, order: Cities, rng: Random, halt: Halt) -> int:
    """Write a route into `order`, and return the edges that were tried. Return 0 if there is no route."""
    size, words = len(order), -(-len(order) // 64)
    layer, following = (
        Layer(
            sets=np.zeros((width, 2 * words), np.int64),
            key=np.zeros(width, np.int64),
            first=np.zeros(width, np.int32),
            following=np.full(width, -1, np.int32),
            cost=np.zeros(width, np.int64),
            last=np.full(width, rules.depot, np.int32),
        )
        for _ in range(2)
    )
    beam = Beam(
        rules=rules,
        rng=rng,
        halt=halt,
        onwards=onwards,
        width=width,
        city_key=np.random.default_rng(random_bits(rng)).integers(UNREACHABLE, size=size),
        history=np.empty((size, width), np.int32),
        child_cost=np.empty(2 * width, np.int64),
        child_link=np.empty(2 * width, np.int32),
        child_group=np.empty(2 * width, np.int32),
        sorting=np.empty(2 * width, np.int64),
        slots=np.empty(4 << width.bit_length(), np.int32),
    )
    return beam.steps if _search(beam, layer, following, order) else 0


@inline_kernel
def _has(bits: Longs, city: int) -> bool:
    return bits[city >> 6] >> (city & 63) & 1 != 0


@inline_kernel
def _step_cost(beam: Beam, last: int, city: int) -> int:
    """A fixed edge counts as its plain cost, since every path that is kept will have them all."""
    costs = beam.rules.costs
    cost = distance(costs, last, city) if beam.onwards else distance(costs, city, last)
    return cost + costs.penalty if cost < 0 else cost


@inline_kernel
def _skips_fixed_edge(beam: Beam, visited: Longs, last: int, city: int) -> bool:
    fixed, directed = beam.rules.fixed, beam.rules.costs.directed
    if directed:
        after, before = fixed[last, beam.onwards], fixed[city, 1 - beam.onwards]
        return (after >= 0 and after != city) or (before >= 0 and before != last)
    for side in range(2):
        after, before = fixed[last, side], fixed[city, side]
        if after >= 0 and after != city and not _has(visited, after) and last != beam.rules.depot:
            return True
        if before >= 0 and before != last and _has(visited, before) and before != beam.rules.depot:
            return True
    return False


@kernel
def _select(values: Longs, count: int, rank: int) -> int:
    """Return the value of this rank among the first `count`, by Hoare's method. They are reordered."""
    low, high = 0, count - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < rank else low, j if rank < i else high
    return values[rank]


@kernel
def _drop_worst(beam: Beam) -> None:
    for child in range(beam.count):
        beam.sorting[child] = beam.child_cost[child]
    beam.limit = limit = _select(beam.sorting, beam.count, beam.width - 1)
    ties, kept = beam.width, 0
    for child in range(beam.count):
        ties -= beam.child_cost[child] < limit
    for child in range(beam.count):
        cost = beam.child_cost[kept] = beam.child_cost[child]
        beam.child_link[kept], beam.child_group[kept] = beam.child_link[child], beam.child_group[child]
        kept, ties = kept + ((cost < limit) | ((cost == limit) & (ties > 0))), ties - (cost == limit)
    beam.count = kept


@kernel
def _choose_children(beam: Beam, layer: Layer) -> None:
    """Of the paths that visit the same cities and end at the same one, only the cheapest is of use."""
    words, has_fixed, steps = layer.sets.shape[1] // 2, beam.rules.costs.penalty > 0, 0
    beam.count, beam.limit = 0, UNREACHABLE
    for group in range(layer.groups):
        sets = layer.sets[group]
        for word in range(words):
            bits = sets[words + word]
            while bits:
                city, bits = 64 * word + trailing_zeros(bits), bits & (bits - 1)
                path, best, least = layer.first[group], 0, UNREACHABLE
                while path >= 0:
                    cost = layer.cost[path] + _step_cost(beam, layer.last[path], city)
                    if (
                        has_fixed
                        and cost < beam.limit
                        and _skips_fixed_edge(beam, sets, layer.last[path], city)
                    ):
                        cost = UNREACHABLE
                    best, least = path if cost < least else best, min(cost, least)
                    path, steps = layer.following[path], steps + 1
                at = beam.count
                beam.child_cost[at], beam.child_group[at] = least, group
                beam.child_link[at] = best << _CITY_BITS | city
                beam.count += least < beam.limit
                if beam.count == 2 * beam.width:
                    _drop_worst(beam)
    beam.steps += steps
    if beam.count > beam.width:
        _drop_worst(beam)


@inline_kernel
def _release(beam: Beam, sets: Longs, city: int) -> None:
    """Let a city come next, if all that it waits for have been visited."""
    for other in linked(beam.rules.precedence, city, 1 - beam.onwards):
        if not _has(sets, other):
            return
    sets[len(sets) // 2 + (city >> 6)] |= 1 << (city & 63)


@kernel
def _make_children(beam: Beam, layer: Layer, following: Layer, length: int) -> None:
    slots, words, mask = beam.slots, layer.sets.shape[1] // 2, 3
    while mask < 2 * beam.count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        slots[slot] = -1
    following.groups = 0
    for child in range(beam.count):
        link, parent = beam.child_link[child], beam.child_group[child]
        city = link & (LARGEST_BEAM_PROBLEM - 1)
        key = layer.key[parent] ^ beam.city_key[city]
        slot = key & mask
        while slots[slot] >= 0 and following.key[slots[slot]] != key:
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            group = slots[slot] = following.groups
            following.groups += 1
            following.key[group], following.first[group], sets = key, -1, following.sets[group]
            for word in range(2 * words):
                sets[word] = layer.sets[parent, word]
            sets[city >> 6] ^= 1 << (city & 63)
            sets[words + (city >> 6)] ^= 1 << (city & 63)
            for other in linked(beam.rules.precedence, city, beam.onwards):
                _release(beam, sets, other)
        following.following[child], following.first[slots[slot]] = following.first[slots[slot]], child
        following.cost[child], following.last[child] = beam.child_cost[child], city
        beam.history[length, child] = link


@kernel
def _search(beam: Beam, layer: Layer, following: Layer, order: Cities) -> bool:
    size, depot = len(order), beam.rules.depot
    layer.groups, layer.sets[0, depot >> 6] = 1, 1 << (depot & 63)
    for city in range(size):
        if city != depot:
            _release(beam, layer.sets[0], city)
    for length in range(1, size):
        _choose_children(beam, layer)
        if beam.count == 0 or beam.halt.requested:
            return False
        _make_children(beam, layer, following, length)
        layer, following = following, layer
    best, least = 0, UNREACHABLE
    for path in range(beam.count):
        cost = layer.cost[path] + _step_cost(beam, layer.last[path], depot)
        best, least = path if cost < least else best, min(cost, least)
    order[0] = depot
    for length in range(size - 1, 0, -1):
        link = beam.history[length, best]
        order[length if beam.onwards else size - length] = link & (LARGEST_BEAM_PROBLEM - 1)
        best = link >> _CITY_BITS
    return True
