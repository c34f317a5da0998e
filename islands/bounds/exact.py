"""Solve a small problem exactly, in plain Python, so that it needs no compiled code and no rounding."""

import numpy as np

from islands.compiled import Cities
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.encoding import Encoding


def best_cycle(encoding: Encoding) -> Cities:
    """Of the tours that break fewest rules, return the cheapest in the user's own costs."""
    return np.array(_held_karp(exact_costs(encoding)), np.int32)


def exact_costs(encoding: Encoding) -> list[list[int]]:
    """Return the costs as exact integers, with penalties for the constraints.

    Floats are binary fractions, so multiplying by their common denominator loses nothing.
    """
    assert encoding.true_costs is not None
    true = np.zeros((encoding.size, encoding.size))
    cities = encoding.user_index
    true[: len(cities), : len(cities)] = encoding.true_costs[np.ix_(cities, cities)]
    ratios = [cost.as_integer_ratio() for cost in np.where(np.isinf(true), 0, true).ravel().tolist()]
    denominator = max(below for _, below in ratios)
    whole = np.array([above * (denominator // below) for above, below in ratios], object).reshape(true.shape)
    penalty = 2 * encoding.size * np.abs(whole).max() + 1
    return (whole + rule_signs(encoding.costs).astype(object) * penalty).tolist()


def rule_signs(costs: Costs) -> np.ndarray:
    """Return -1 for each fixed edge and 1 for each forbidden one."""
    signs = np.zeros((costs.size, costs.size), np.int64)
    if costs.has_rules:
        tails = np.repeat(np.arange(costs.size), np.diff(costs.rule_start))
        np.add.at(signs, (tails, costs.rule_city), np.sign(costs.rule_change))
    elif costs.kind == Kind.MATRIX and costs.penalty:
        signs = costs.matrix // costs.penalty
    return signs


def _held_karp(costs: list[list[int]]) -> list[int]:
    """Find the cheapest cycle by Bellman, Held and Karp's dynamic programme over subsets.

    Every path in the table starts from the last city.
    """
    home = len(costs) - 1
    into = list(zip(*costs, strict=True))
    # For each subset and each city in it, the cost of the cheapest path through the subset to that city.
    paths: list[dict[int, int]] = [{home: 0}]
    for subset in range(1, 1 << home):
        paths.append({})
        for last in range(home):
            if subset >> last & 1:
                step, shorter = into[last], paths[subset ^ 1 << last]
                paths[subset][last] = min([cost + step[city] for city, cost in shorter.items()])
    backwards, subset = [home], (1 << home) - 1
    while subset:
        _, last = min((cost + into[backwards[-1]][city], city) for city, cost in paths[subset].items())
        backwards.append(last)
        subset ^= 1 << last
    return backwards[::-1]
