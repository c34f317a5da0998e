"""An island's starting tours for a problem with edge costs, before local search."""

import itertools
import time
from collections.abc import Iterator

import numpy as np

from islands.compiled import Cities, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.core.encoding.costs import Costs, distance, is_fixed
from islands.core.encoding.encoding import Encoding
from islands.crossover.mating import new_mating
from islands.objectives.tour.improvement import bind_improver
from islands.operators.local_search.kicks import iterated_search, new_kicker
from islands.operators.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.params.local_search import LARGEST_ASSIGNMENT, SHORTEST_TIMING_SECONDS, SKIP_NEAREST


def greedy_tours(encoding: Encoding, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]:
    """Write another randomised nearest-neighbour tour into `order` at each step."""
    costs = encoding.costs
    walk = new_walk(encoding.neighbours, rng, SKIP_NEAREST, halt)
    opened = _opened_cycles(encoding, order, rng, halt) if _has_free_ends(costs) else None
    for number in itertools.count(first):
        if opened and number % 2:
            next(opened)
        else:
            nearest_neighbour_tour(walk, order)
        if number == 0 and costs.directed and costs.size <= LARGEST_ASSIGNMENT:
            from islands.objectives.tour.assignment_start import pull_towards_assignment

            pull_towards_assignment(encoding, order, rng, halt)
        yield


def timed_start(encoding: Encoding, rng: Random, halt: Halt) -> tuple[Cities, float]:
    """Build a starting tour as a population would, with 3-opt, and return it and the seconds that it took."""
    costs = encoding.costs
    times: list[float] = []
    mating = new_mating(costs, encoding.neighbours, rng, [], halt)
    mating.first, improver = -1, bind_improver(mating, "3-opt", halt)
    walk = new_walk(encoding.neighbours, rng, SKIP_NEAREST, halt)
    while len(times) < 2:
        began = time.perf_counter()
        nearest_neighbour_tour(walk, mating.child.order)
        improver.call()
        times.append(time.perf_counter() - began)
        if times[0] >= SHORTEST_TIMING_SECONDS:
            break
    return mating.child.order, min(times)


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
    """Return the position in `cycle` at which its longest edge ends."""
    position, longest = 0, distance(costs, cycle[-1], cycle[0])
    for i in range(1, len(cycle)):
        leg = distance(costs, cycle[i - 1], cycle[i])
        if leg > longest:
            position, longest = i, leg
    return position


def _opened_cycles(encoding: Encoding, order: Cities, rng: Random, halt: Halt) -> Iterator[None]:
    """Make paths by opening good cycles at their longest edge.

    The best path often ends beside its start, which local search cannot reach by moving one end at a time.
    """
    neighbours, cycle = encoding.without_dummy_city(halt), order[:-1]
    walk, kicker = new_walk(neighbours, rng, SKIP_NEAREST, halt), new_kicker(neighbours, "3-opt", rng, halt)
    while True:
        nearest_neighbour_tour(walk, cycle)
        iterated_search(kicker, cycle, kicks=0)
        order[:] = np.append(np.roll(cycle, -_longest_leg(encoding.costs, cycle)), encoding.costs.dummy_city)
        yield
