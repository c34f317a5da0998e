"""Small random problems and tours, set up as the GENITOR loop would for a crossover."""

from dataclasses import replace

import numpy as np

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.crossover.mating import new_mating
from islands.crossover.registry import bind_crossover
from islands.encoding.costs import UNREACHABLE, tour_cost
from islands.encoding.encoding import SequenceEncoding, encode
from islands.evolution.island import Island
from islands.objectives.registry import objective_of
from islands.problem.problem import Problem
from islands.tour.edge_table import count_tour, new_edge_table
from islands.tour.tour import new_tour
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
    table = new_edge_table(costs.size, costs.directed, len(orders))
    table.reserve(costs.size * len(orders))
    for order in orders:
        count_tour(table, order, 1)
    tours = [new_tour(order, tour_cost(costs, order), costs.directed) for order in orders[:2]]
    mating = new_mating(costs, encoding.neighbours, table, stream(seed), tours)
    mating.second, mating.cost_to_beat = 1, UNREACHABLE
    return mating


def island_of(problem, crossover, **changes):
    """An island with no tours yet, and a table of its own."""
    objective = objective_of(problem)
    operator = UserCode(crossover) if callable(crossover) else crossover
    plan = replace(objective.default_island(operator, None), **changes)
    table = new_edge_table(objective.encoding.size, objective.encoding.costs.directed, plan.population)
    return Island(objective, plan, stream(1), table, Halt())
