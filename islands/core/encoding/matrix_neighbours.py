"""Candidate neighbours for a matrix, by Helsgaun's α-nearness (2000), and spread over its groups.

An edge's α is how much heavier the lightest spanning tree becomes if it must hold that edge. Unlike the cost,
it is small for an edge that every tour needs, however long.
"""

import copy

import numpy as np

from islands.compiled import Cities, Longs, LongTable, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt, Halted
from islands.core.encoding.costs import UNREACHABLE, Costs, Kind, distance
from islands.core.encoding.neighbours import Neighbours, empty_neighbours, offer
from islands.core.encoding.potentials import Ascent, ascend, weigh
from islands.params import candidates as params

_UNSEEN = -(1 << 61)
_LAST_RESORT = 1 << 61  # added to a key, to list that city only if there are too few others


class Chooser(Struct):
    """Chooses one row of neighbours at a time, by the keys of that city's edges."""

    near: Neighbours
    halt: Halt
    key: Longs
    group: Cities  # of each city, or empty
    leader: Cities  # each group's member with the lowest key
    chosen: Cities


def matrix_neighbours(costs: Costs, longest: int, group: Cities, halt: Halt) -> Neighbours:
    """`group` is empty, or has a number below the size for each city. Coordinates are first tabulated."""
    size = costs.size
    steps = min(params.ASCENT_STEPS, params.ASCENT_WORK // (size * size * (1 + costs.directed)))
    near, (leader, chosen) = empty_neighbours(costs, size - 1), np.empty((2, size), np.int32)
    chooser = Chooser(
        near=near, halt=halt, key=np.empty(size, np.int64), group=group, leader=leader, chosen=chosen
    )
    if size < 4 or steps < params.FEWEST_ASCENT_STEPS:
        _choose_by_cost(chooser)
    else:
        near.costs = with_own_matrix(costs)
        ascent = ascend(near.costs, longest, steps, halt)
        near.bound = ascent.bound()
        _choose_by_nearness(chooser, ascent)
        _add_potentials(chooser, ascent)
    if halt.requested:
        raise Halted
    return near


def with_own_matrix(costs: Costs) -> Costs:
    table = copy.copy(costs)
    table.kind, table.has_rules, table.matrix = Kind.MATRIX, False, np.empty((costs.size,) * 2, np.int64)
    _tabulate(costs, table.matrix)
    return table


@kernel
def _tabulate(costs: Costs, matrix: LongTable) -> None:
    for tail in range(costs.size):
        for head in range(costs.size):
            matrix[tail, head] = distance(costs, tail, head)


@inline_kernel
def _onwards(city: int, step: int, size: int) -> int:
    """Counting on from the city itself spreads ties over all the others."""
    return city + step - size * (city + step >= size)


@inline_kernel
def _clear_row(near: Neighbours, city: int) -> None:
    for k in range(near.city.shape[1]):
        near.city[city, k], near.cost[city, k] = -1, UNREACHABLE


@kernel
def _spread_over_groups(chooser: Chooser, city: int) -> None:
    """Raise the keys of all but the best few of the city's own group, and the best of each other group."""
    near, key, group, leader = chooser.near, chooser.key, chooser.group, chooser.leader
    for other in range(len(key)):
        leader[other] = -1
    for step in range(1, len(key)):
        other = _onwards(city, step, len(key))
        if group[other] == group[city]:
            offer(near, city, other, key[other])
        elif leader[group[other]] < 0 or key[other] < key[leader[group[other]]]:
            leader[group[other]] = other
    for other in range(len(key)):
        key[other] += _LAST_RESORT * (leader[group[other]] != other)
    for k in range(min(params.OWN_GROUP_NEIGHBOURS, near.city.shape[1])):
        if near.city[city, k] >= 0:
            key[near.city[city, k]] -= _LAST_RESORT
    _clear_row(near, city)


@kernel
def _choose_row(chooser: Chooser, city: int) -> None:
    near, key = chooser.near, chooser.key
    if len(chooser.group):
        _spread_over_groups(chooser, city)
    for step in range(1, len(key)):
        other = _onwards(city, step, len(key))
        if key[other] < near.cost[city, near.city.shape[1] - 1]:
            offer(near, city, other, key[other])


@kernel
def _sort_by_cost(chooser: Chooser, city: int) -> None:
    near = chooser.near
    for k in range(near.city.shape[1]):
        chooser.chosen[k] = near.city[city, k]
    _clear_row(near, city)
    for other in chooser.chosen[: near.city.shape[1]]:
        offer(near, city, other, distance(near.costs, city, other))


@kernel
def _choose_by_cost(chooser: Chooser) -> None:
    for city in range(len(chooser.key)):
        if chooser.halt.requested:
            return
        for other in range(len(chooser.key)):
            chooser.key[other] = distance(chooser.near.costs, city, other)
        _choose_row(chooser, city)
        _sort_by_cost(chooser, city)


@kernel
def _heaviest_on_paths(ascent: Ascent, city: int, heaviest: Longs) -> None:
    """Find the heaviest edge on the tree's path from `city` to each other, which a new edge would replace."""
    for other in range(len(heaviest)):
        heaviest[other] = _UNSEEN
    so_far = heaviest[city] = _UNSEEN + 1
    while city:
        so_far, city = max(so_far, ascent.weight[city]), ascent.parent[city]
        heaviest[city] = so_far
    for other in ascent.order[1:]:
        if heaviest[other] == _UNSEEN:
            heaviest[other] = max(heaviest[ascent.parent[other]], ascent.weight[other])


@kernel
def _choose_by_nearness(chooser: Chooser, ascent: Ascent) -> None:
    key = chooser.key
    for city in range(len(key)):
        _heaviest_on_paths(ascent, city, key)
        for other in range(len(key)):
            weight = weigh(ascent, city, other)
            key[other] = weight - key[other] + weight // params.NEARNESS_OVER_WEIGHT
        _choose_row(chooser, city)


@kernel
def _add_potentials(chooser: Chooser, ascent: Ascent) -> None:
    """Add the rounded potentials to the neighbours' own matrix, such that no ordinary edge is negative."""
    matrix, potentials, size = ascent.matrix, ascent.potentials, len(chooser.key)
    entering, lowest = len(potentials) - size, 0
    for at in range(len(potentials)):
        potentials[at] = (potentials[at] + (1 << ascent.shift >> 1)) >> ascent.shift
        lowest = min(lowest, potentials[at])
    for tail in range(size):
        for head in range(size):
            matrix[tail, head] += potentials[tail] + potentials[entering + head] - 2 * lowest
        _sort_by_cost(chooser, tail)
