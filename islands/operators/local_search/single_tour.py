"""Builds one good tour quickly, with no population."""

import copy

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.core.encoding.encoding import Encoding
from islands.core.encoding.neighbours import empty_neighbours
from islands.operators.local_search.kicks import iterated_search, new_kicker
from islands.operators.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.params.local_search import QUICK_LOOK_AROUND
from islands.problem.indexes import Indexes


def single_tour(
    encoding: Encoding, rng: Random, halt: Halt, *, start: Cities | None = None, improve: bool = True
) -> Cities:
    """Return `start`, or else a nearest-neighbour tour, after 3-opt if `improve` is set."""
    order = np.empty(encoding.size, np.int32)
    if start is None:
        nearest_neighbour_tour(new_walk(encoding.neighbours, rng, 0.0, halt), order)
    else:
        order[:] = start
    if improve:
        iterated_search(new_kicker(encoding.neighbours, "3-opt", rng, halt), order, kicks=0)
    return order


def quick_tour(encoding: Encoding, rng: Random) -> Cities:
    """Walk to the nearest city, which for points is only sought around in spatial order.

    It needs no neighbours, and keeps no fixed edge.
    """
    costs, cities = copy.copy(encoding.costs), len(encoding.user_index)
    costs.size, costs.penalty, order = cities, 0, np.empty(cities, np.int32)
    walk = new_walk(empty_neighbours(costs, 0), rng, 0.0, Halt())
    walk.look_around = QUICK_LOOK_AROUND
    nearest_neighbour_tour(walk, order)
    if encoding.costs.dummy_city < 0:
        return order
    start, end = ([] if city is None else [city] for city in (encoding.start, encoding.end))
    path = encoding.user_index[order]
    return encoding.from_user(Indexes(np.r_[start, path[~np.isin(path, start + end)], end]))
