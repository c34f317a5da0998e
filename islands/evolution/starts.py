"""An island's starting tours, before local search."""

import copy
from collections.abc import Iterator

import numpy as np

from islands.compiled import Cities, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, shuffle
from islands.encoding.costs import Costs, distance, is_fixed
from islands.encoding.encoding import Encoding
from islands.encoding.neighbours import find_neighbours
from islands.evolution import assignment
from islands.local_search.kicks import iterated_search
from islands.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk

_SKIP_NEAREST = 0.1


def starting_tours(
    encoding: Encoding, init: str | None, order: Cities, rng: Random, halt: Halt
) -> Iterator[None]:
    """Each step writes another tour into `order`."""
    if init != "greedy":
        return _shuffled(order, rng)
    if encoding.objective is not None:
        return _constructed(encoding, order, rng)
    return _greedy(encoding, order, rng, halt)


def _shuffled(order: Cities, rng: Random) -> Iterator[None]:
    while True:
        order[:] = np.arange(len(order))
        shuffle(rng, order)
        yield


def _constructed(encoding: Encoding, order: Cities, rng: Random) -> Iterator[None]:
    from islands.objectives import sequence

    while True:
        sequence.construct(encoding.objective, "greedy", order, rng)
        yield


def _greedy(encoding: Encoding, order: Cities, rng: Random, halt: Halt) -> Iterator[None]:
    costs = encoding.costs
    walk = new_walk(costs, encoding.neighbours, rng, _SKIP_NEAREST)
    opened = _opened_cycles(costs, order, rng, halt) if _has_free_ends(costs) else None
    nearest_neighbour_tour(walk, order)
    if costs.directed and costs.size <= assignment.MOST_CITIES:
        assignment.pull_towards_assignment(encoding, order, rng)
    yield
    while True:
        if opened:
            yield next(opened)
        nearest_neighbour_tour(walk, order)
        yield


@kernel
def _has_free_ends(costs: Costs) -> bool:
    cheapest = 0
    for city in range(costs.dummy_city):
        cheapest = min(
            cheapest, distance(costs, costs.dummy_city, city), distance(costs, city, costs.dummy_city)
        )
    return costs.dummy_city >= 0 and not is_fixed(costs, cheapest)


@kernel
def _longest_leg(costs: Costs, cycle: Cities) -> int:
    """The position that it arrives at."""
    position, longest = 0, distance(costs, cycle[-1], cycle[0])
    for i in range(1, len(cycle)):
        leg = distance(costs, cycle[i - 1], cycle[i])
        if leg > longest:
            position, longest = i, leg
    return position


def _opened_cycles(costs: Costs, order: Cities, rng: Random, halt: Halt) -> Iterator[None]:
    """The best path often ends beside its start, which local search cannot reach one end at a time."""
    closed = copy.copy(costs)
    closed.size, closed.dummy_city = costs.dummy_city, -1
    neighbours, cycle = find_neighbours(closed), order[:-1]
    walk = new_walk(closed, neighbours, rng, _SKIP_NEAREST)
    while True:
        nearest_neighbour_tour(walk, cycle)
        iterated_search(closed, neighbours, cycle, rng, halt, kicks=0)
        order[:] = np.append(np.roll(cycle, -_longest_leg(closed, cycle)), costs.dummy_city)
        yield
