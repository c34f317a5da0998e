"""Random small problems with constraints, and their optima by trying every order."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from islands.problem.constraints import Constraints
from islands.problem.problem import Problem

# Each turns uniform numbers, and a mask with about a quarter set, into costs.
NUMBERS = {
    "whole": lambda u, _: np.floor(100 * u),
    "ties": lambda u, _: np.floor(3 * u),
    "fractions": lambda u, _: u,
    "minute": lambda u, _: u * 1e-200,
    "offset": lambda u, _: 1e9 + u * 1e-3,
    "negative": lambda u, _: np.floor(100 * u) - 80,
    "past 32 bits": lambda u, _: np.floor(u * 1e12),
    "past 53 bits": lambda u, _: u * 1e30,
    "missing roads": lambda u, rare: np.where(rare, np.inf, u),
    "huge no road": lambda u, rare: np.where(rare, 1e18, u / 1000),
    "huge bargain": lambda u, rare: np.where(rare, -1e18, np.floor(100 * u)),
}
METRICS = ["euclidean", "manhattan", "chebyshev", "haversine", "EUC_2D", "CEIL_2D", "ATT", "GEO", "MAN_3D"]


def random_matrix(rng, size, directed, numbers="whole"):
    matrix = NUMBERS[numbers](rng.random((size, size)), rng.random((size, size)) < 0.25)
    return Problem.from_matrix(matrix if directed else np.triu(matrix, 1) + np.triu(matrix, 1).T)


def random_points(rng, size, metric="euclidean"):
    points = rng.uniform(-80, 80, (size, 3 if metric.endswith("3D") else 2))
    points[rng.integers(size)] = points[0]
    return Problem.from_points(points, metric)


def random_rules(rng, problem):
    """Constraints that do not contradict each other, though missing roads may leave no tour."""
    order = rng.permutation(problem.size).tolist()
    is_open = rng.random() < 0.5
    used = list(itertools.pairwise(order if is_open or len(order) < 3 else [*order, order[0]]))
    taken = set(used) if problem.directed else {*used, *((b, a) for a, b in used)}
    unused = [edge for edge in itertools.permutations(order, 2) if edge not in taken and len(order) > 2]
    fixing, forbidding = rng.choice([0, 0.3, 0.7]), rng.choice([0, 0.1, 0.4])
    rules = Constraints(
        open=is_open,
        start=order[0] if rng.random() < 0.5 else None,
        end=order[-1] if is_open and rng.random() < 0.5 else None,
        fixed=[edge for edge in used if rng.random() < fixing and np.isfinite(problem.edge_costs(*edge))],
        forbidden=[edge for edge in unused if rng.random() < forbidding],
    )
    return replace(problem, constraints=rules)


def random_problem(rng, size):
    if rng.random() < 0.3:
        return random_rules(rng, random_points(rng, size, rng.choice(METRICS).item()))
    return random_rules(rng, random_matrix(rng, size, rng.random() < 0.5, rng.choice(list(NUMBERS))))


def exact_cost(problem, order):
    """With no rounding at all, so that a small difference counts beside a huge cost."""
    return sum(map(Fraction, problem.legs(order).tolist())) if problem.is_feasible(order) else math.inf


@cache
def _all_orders(size):
    return np.array(list(itertools.permutations(range(size))))


def best_order(problem):
    """`None` if no order meets the constraints."""
    rules, orders = problem.constraints, _all_orders(problem.size)
    if rules.start is not None or not rules.open:
        orders = orders[orders[:, 0] == (rules.start or 0)]
    if rules.end is not None:
        orders = orders[orders[:, -1] == rules.end]
    legs = problem.size - (rules.open or problem.size == 1)
    tails, heads = orders[:, :legs], np.roll(orders, -1, axis=1)[:, :legs]
    cities = np.arange(problem.size)
    costs = problem.edge_costs(cities[:, None], cities)[tails, heads]
    allowed = np.isfinite(costs).all(axis=1)
    for edges, wanted in ((rules.fixed, True), (rules.forbidden, False)):
        for a, b in edges:
            uses = (tails == a) & (heads == b) | ((tails == b) & (heads == a) & (not problem.directed))
            allowed &= uses.any(axis=1) == wanted
    if not allowed.any():
        return None
    orders, costs = orders[allowed], costs[allowed]
    totals = costs.sum(axis=1)
    close = np.flatnonzero(totals <= totals.min() + 1e-14 * abs(costs[totals.argmin()]).sum())
    best = close[0]
    for rival in close[1:]:
        if math.fsum([*costs[rival], *-costs[best]]) < 0:
            best = rival
    return orders[best]
