"""Small random problems and tours, set up as the GENITOR loop would for a crossover."""

from dataclasses import replace

import numpy as np

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.compiled.team import Team
from islands.core.encoding.costs import UNREACHABLE, tour_cost
from islands.core.encoding.encoding import SequenceEncoding, encode
from islands.core.tour.shared_table import edge_key, new_shared_table, summed
from islands.core.tour.stored import empty_tours, store_order
from islands.core.tour.tour import new_tour
from islands.crossover.mating import new_mating
from islands.crossover.registry import bind_crossover
from islands.objectives.registry import objective_of
from islands.planning.defaults import defaults_for
from islands.problem.problem import Problem
from islands.search.breeding.breeder import Batch
from islands.search.breeding.steady import SteadyBreeder
from islands.user_code import UserCode

KINDS = ["points", "clusters", "symmetric", "directed"]


def random_encoding(rng, size, kind):
    if kind == "points":
        return encode(Problem.from_points(rng.random((size, 2))))
    if kind == "clusters":
        return encode(Problem.from_points(rng.integers(3, size=(size, 2)) * 1000.0))
    matrix = rng.integers(1, 100, (size, size))
    return encode(Problem.from_matrix(matrix if kind == "directed" else matrix + matrix.T))


def edges_of(order, directed):
    pairs = zip(map(int, order), map(int, np.roll(order, -1)), strict=True)
    return {pair if directed else tuple(sorted(pair)) for pair in pairs}


def listed_edges(cities, directed):
    return [
        pair if directed else tuple(sorted(pair)) for pair in map(tuple, np.reshape(cities, (-1, 2)).tolist())
    ]


def bind(crossover, mating, encoding=None, alpha=1.0, merge="greedy"):
    operator = UserCode(crossover) if callable(crossover) else crossover
    encoding = encoding or SequenceEncoding(mating.costs.size)
    return bind_crossover(operator, mating, encoding, alpha=alpha, merge=merge)


def mating_of(encoding, orders, seed=0, elsewhere=()):
    """The first two orders are the parents. Those `elsewhere` are only in the edge table."""
    costs = encoding.costs
    orders = [np.array(order, np.int32) for order in [*orders, *elsewhere]]
    tours = [new_tour(order, tour_cost(costs, order), costs.directed) for order in orders[:2]]
    mating = new_mating(costs, encoding.neighbours, stream(seed), tours)
    mating.table.shared = table_of(orders, costs.directed)
    mating.second, mating.cost_to_beat = 1, UNREACHABLE
    return mating


def table_of(orders, directed):
    table = new_shared_table(len(orders[0]), directed, len(orders))
    rows = [(*edge_key(directed, *edge), 1) for order in orders for edge in edges_of(order, directed)]
    table.add([summed([np.array(rows)])], Team(1, Halt()))
    return table


def bred(problem, crossover, orders, generations, most_children=10**6, **changes):
    """Run the GENITOR loop on an island of these tours. Return the tours, their costs and the counts."""
    objective = objective_of(problem)
    operator = UserCode(crossover) if callable(crossover) else crossover
    plan = replace(defaults_for(problem, objective, None).island(operator), population=len(orders), **changes)
    tours, directed = empty_tours(len(orders), len(orders[0])), objective.encoding.costs.directed
    for k, order in enumerate(np.array(orders, np.int32)):
        store_order(order, directed, tours.rows[k])
        tours.costs[k] = objective.score(order)
    places, table = np.arange(len(orders), dtype=np.int32), table_of(orders, directed)
    batch = Batch(
        tours, places, places, table, np.array([1]), np.array([most_children]), False, generations, 0.0
    )
    counts = SteadyBreeder(objective, Halt(), plan).breed(batch)
    return [tours.order(k).tolist() for k in places], tours.costs, counts
