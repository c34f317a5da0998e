"""Starting tours by randomised nearest neighbour."""

import numpy as np

from islands.compiled import Cities, Flags, Struct, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below, uniform
from islands.core.encoding.costs import UNREACHABLE, Costs, Kind, distance, is_fixed
from islands.core.encoding.neighbours import Neighbours
from islands.params.local_search import LOOK_AROUND


class Walk(Struct):
    """The state of a walk that goes from each city to a near one that it has not visited."""

    costs: Costs
    neighbours: Neighbours
    rng: Random
    halt: Halt
    skip: float  # the chance of passing over the nearest free city
    look_around: int = LOOK_AROUND
    visited: Flags
    inside_chain: Flags  # only a fixed edge may lead here
    free_ring: Cities  # the unvisited cities, doubly linked in index order


def new_walk(neighbours: Neighbours, rng: Random, skip: float, halt: Halt) -> Walk:
    costs = neighbours.costs
    inside_chain = np.zeros(costs.size, np.bool_)
    if costs.penalty:
        fixed = neighbours.cost[:, :2] < -(costs.penalty // 2)
        inside_chain[neighbours.city[fixed[:, 0], 0] if costs.directed else fixed[:, 1]] = True
    return Walk(
        costs=costs,
        neighbours=neighbours,
        rng=rng,
        halt=halt,
        skip=skip,
        visited=np.empty(costs.size, np.bool_),
        inside_chain=inside_chain,
        free_ring=np.empty(2 * costs.size, np.int32),
    )


@kernel
def _near_free_city(walk: Walk, city: int) -> int:
    near, chosen = walk.neighbours, -1
    for k in range(near.city.shape[1]):
        other = near.city[city, k]
        if walk.visited[other]:
            continue
        if is_fixed(walk.costs, near.cost[city, k]):
            return other
        if not walk.inside_chain[other]:
            chosen = other
            if uniform(walk.rng) >= walk.skip:
                break
    return chosen


@kernel
def _far_free_city(walk: Walk, city: int, free: int) -> int:
    chosen, lowest = walk.free_ring[2 * city], UNREACHABLE
    for side in range(2):
        other = city
        for _ in range((free + side) // 2 if walk.costs.kind == Kind.MATRIX else min(free, walk.look_around)):
            other = walk.free_ring[2 * other + side]
            cost = distance(walk.costs, city, other) + walk.inside_chain[other] * 2 * walk.costs.penalty
            if cost < lowest:
                chosen, lowest = other, cost
    return chosen


@kernel
def nearest_neighbour_tour(walk: Walk, order: Cities) -> None:
    """Write a tour into `order`. Once halted, the walk takes the free cities as they come."""
    size, ring = len(order), walk.free_ring
    for city in range(size):
        walk.visited[city] = False
        ring[2 * city], ring[2 * city + 1] = city - 1, city + 1
    ring[0], ring[2 * size - 1] = size - 1, 0
    city = below(walk.rng, size)
    for _ in range(size):
        city = ring[2 * city + 1] if walk.inside_chain[city] else city
    for i in range(size - 1):
        order[i], walk.visited[city] = city, True
        ring[2 * ring[2 * city] + 1], ring[2 * ring[2 * city + 1]] = ring[2 * city + 1], ring[2 * city]
        following = ring[2 * city + 1] if walk.halt.requested else _near_free_city(walk, city)
        city = following if following >= 0 else _far_free_city(walk, city, size - 1 - i)
    order[size - 1] = city
