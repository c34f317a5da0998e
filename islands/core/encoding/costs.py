"""Edge costs as the search sees them: 64-bit integers, computed on demand for coordinates."""

import math
from enum import IntEnum

import numpy as np

from islands.compiled import Cities, FloatTable, Longs, LongTable, Struct, inline_kernel, kernel

UNREACHABLE = 1 << 62
"""Larger than the cost of any tour."""


class Kind(IntEnum):
    PLANE = 0  # Euclidean in two dimensions, rounded to the nearest
    MATRIX = 1
    CEILING = 2  # Euclidean in two dimensions, rounded up
    SPACE = 3  # Euclidean in three dimensions
    MANHATTAN = 4
    CHEBYSHEV = 5
    PSEUDO_EUCLIDEAN = 6  # TSPLIB's ATT
    SPHERE = 7  # between unit vectors: radius * angle + rounding, truncated


class Costs(Struct):
    size: int
    kind: int
    directed: bool = False
    points: FloatTable = np.zeros((0, 2))
    matrix: LongTable = np.zeros((0, 0), np.int64)
    radius: float = 0.0
    rounding: float = 0.5

    # Constraints. A fixed edge costs `penalty` less and a forbidden one `penalty` more. A matrix already
    # includes these changes. For coordinates, each city's rules are listed from `rule_start[city]` on.
    penalty: int = 0
    has_rules: bool = False
    rule_level: Cities = np.zeros(0, np.int32)  # 0 for most cities, 1 with a rule, 2 for the dummy city
    rule_start: Cities = np.zeros(0, np.int32)
    rule_city: Cities = np.zeros(0, np.int32)
    rule_change: Longs = np.zeros(0, np.int64)
    dummy_city: int = -1  # an extra city, free to reach from all others, that closes an open path


@inline_kernel
def _straight_line(costs: Costs, a: int, b: int) -> float:
    dx = costs.points[a, 0] - costs.points[b, 0]
    dy = costs.points[a, 1] - costs.points[b, 1]
    return math.sqrt(dx * dx + dy * dy)


@kernel
def _measured(costs: Costs, a: int, b: int) -> int:
    squares = total = largest = 0.0
    for axis in range(costs.points.shape[1]):
        step = abs(costs.points[a, axis] - costs.points[b, axis])
        squares += step * step
        total += step
        largest = max(largest, step)
    if costs.kind == Kind.SPHERE:
        return int(costs.radius * 2 * math.asin(min(1.0, math.sqrt(squares) / 2)) + costs.rounding)
    if costs.kind == Kind.MANHATTAN:
        return int(total + 0.5)
    if costs.kind == Kind.CHEBYSHEV:
        return int(largest + 0.5)
    if costs.kind == Kind.PSEUDO_EUCLIDEAN:
        return math.ceil(math.sqrt(squares / 10))
    if costs.kind == Kind.CEILING:
        return math.ceil(math.sqrt(squares))
    return int(math.sqrt(squares) + 0.5)


@kernel
def _rare_distance(costs: Costs, a: int, b: int) -> int:
    cost = 0 if a == costs.dummy_city or b == costs.dummy_city else _measured(costs, a, b)
    if costs.has_rules:
        for rule in range(costs.rule_start[a], costs.rule_start[a + 1]):
            if costs.rule_city[rule] == b:
                return cost + costs.rule_change[rule]
    return cost


@inline_kernel
def distance(costs: Costs, a: int, b: int) -> int:
    """Return the cost of going from `a` to `b`, including penalties."""
    if not costs.has_rules or costs.rule_level[a] + costs.rule_level[b] < 2:
        if costs.kind == Kind.PLANE:
            return int(_straight_line(costs, a, b) + 0.5)
        if costs.kind == Kind.MATRIX:
            return costs.matrix[a, b]
        if costs.kind == Kind.CEILING:
            return math.ceil(_straight_line(costs, a, b))
    return _rare_distance(costs, a, b)


@inline_kernel
def is_fixed(costs: Costs, cost: int) -> bool:
    """Return whether `cost` is the cost of a fixed edge."""
    return costs.penalty > 0 and cost < -(costs.penalty // 2)


@kernel
def tour_cost(costs: Costs, order: Cities) -> int:
    total, previous = 0, order[-1]
    for city in order:
        total += distance(costs, previous, city)
        previous = city
    return total
