"""Encode a cost matrix as non-negative integers, keeping small differences even beside huge costs."""

import math

import numpy as np

from islands.encoding.costs import Costs, Kind
from islands.encoding.units import Units, edge_limit, widest_shift
from islands.params.encoding import (
    FINE_ENOUGH,
    GRAIN_PERCENTILE,
    GRAIN_SAMPLE,
    OUT_OF_REACH,
    SQUASHED_OCTAVES,
)

NO_ROAD = -1
"""The placeholder cost of a missing road, until the penalty is known."""


def encode_matrix(
    matrix: np.ndarray, directed: bool, whole: bool, dummy_city: bool
) -> tuple[Costs, Units, int]:
    """Return the encoded costs, their units, and an upper limit on the cost of an edge."""
    cities, size = len(matrix), len(matrix) + dummy_city
    units, knee = _choose_units(matrix, whole, size)
    bases, floors = np.array(units.bases), np.cumsum([0, *units.steps])
    encoded = np.zeros((size, size), np.int64)
    for city, row in enumerate(matrix):
        missing = np.isinf(row)
        row = np.where(missing, bases[0], row)
        row[city] = bases[0]
        tier = np.searchsorted(bases, row, side="right") - 1 if units.steps else 0
        excess = np.ldexp(_squashed(row - bases[tier], knee), units.shift)
        encoded[city, :cities] = np.where(missing, NO_ROAD, np.rint(excess).astype(np.int64) + floors[tier])
    return Costs(size=size, kind=Kind.MATRIX, directed=directed, matrix=encoded), units, int(encoded.max())


def _roads(matrix: np.ndarray, city: int) -> np.ndarray:
    exists = np.isfinite(matrix[city])
    exists[city] = False
    return matrix[city][exists]


def _choose_units(matrix: np.ndarray, whole: bool, size: int) -> tuple[Units, float]:
    """Choose the units, and the knee: the excess over a tier's base above which costs are compressed."""
    low, high, limit = math.inf, -math.inf, edge_limit(size)
    for city in range(len(matrix)):
        roads = _roads(matrix, city)
        low, high = float(roads.min(initial=low)), float(roads.max(initial=high))
    if low > high or (whole and low >= 0 and high <= limit):
        return Units(), math.inf
    if low == high or (whole and high - low <= limit):
        return Units(bases=(low,)), math.inf
    shift = widest_shift(high - low, limit)
    if not whole and math.ldexp(_grain(matrix, high - low), shift) >= FINE_ENOUGH:
        return Units(shift, (low,), error=1), math.inf
    return _units_for_extremes(matrix, whole, size)


def _grain(matrix: np.ndarray, span: float) -> float:
    """Estimate the smallest cost difference that matters.

    This is a low percentile, over a sample of cities, of the gap between the two lowest edge costs.
    """
    differences = [span]
    for city in range(0, len(matrix), 1 + len(matrix) // GRAIN_SAMPLE):
        if len(roads := _roads(matrix, city)):
            differences.append(float((roads[roads > roads.min()] - roads.min()).min(initial=span)))
    return sorted(differences)[len(differences) * GRAIN_PERCENTILE // 100]


def _units_for_extremes(matrix: np.ndarray, whole: bool, size: int) -> tuple[Units, float]:
    values = np.concatenate([_roads(matrix, city) for city in range(len(matrix))])
    values.sort()
    gaps = _decisive_gaps(values, size)
    cuts = np.array(sorted(gaps), np.intp)
    bases, tops = values[np.append(0, cuts + 1)], values[np.append(cuts, -1)]
    knee = math.inf
    if bases[0] < tops[0] and (bottleneck := _bottleneck(matrix)) <= tops[0]:
        second = values[np.searchsorted(values, values[0], side="right")]
        knee = float(max(bottleneck, second) - bases[0]) * OUT_OF_REACH * size
    span = float(_squashed(tops - bases, knee).max())
    room = edge_limit(size) / (size + 1) ** len(gaps)
    exact = span == 0 or (whole and span <= min(room, knee))
    shift = 0 if exact else widest_shift(span, room)
    steps, below = {}, math.ceil(math.ldexp(span, shift))
    for gap in reversed(gaps):
        steps[gap] = size * below + 1
        below += steps[gap]
    return Units(shift, tuple(bases.tolist()), tuple(steps[cut] for cut in cuts), error=1 - exact), knee


def _decisive_gaps(values: np.ndarray, size: int) -> list[int]:
    """Find the gaps in sorted `values` that outweigh all narrower gaps over a whole tour, widest first."""
    widths, gaps = np.diff(values), list[int]()
    while (size + 1) ** (len(gaps) + 2) < edge_limit(size):
        widest = int(widths.argmax())
        width, widths[widest] = widths[widest], 0
        if width / (4 * size) <= widths.sum():
            break
        gaps.append(widest)
    return gaps


def _bottleneck(matrix: np.ndarray) -> float:
    """Return a lower bound on the cost of the longest edge in any closed tour."""
    worst = -math.inf
    for rows in (matrix, matrix.T):  # Prim's algorithm on edges out of the first city, then into it
        reach, waiting, city = np.full(len(matrix), np.inf), np.ones(len(matrix), bool), 0
        for _ in range(len(matrix) - 1):
            waiting[city] = False
            reach = np.where(waiting, np.minimum(reach, rows[city]), np.inf)
            city = int(reach.argmin())
            worst = max(worst, reach[city])
    return worst


def _squashed(excess: np.ndarray, knee: float) -> np.ndarray:
    """Compress costs above the knee logarithmically.

    No good tour needs such costs. They keep their order, and leave more precision for the rest.
    """
    if knee == math.inf:
        return excess
    octaves = np.log2(np.maximum(excess, knee)) - math.log2(knee)
    return np.minimum(excess, knee * (1 + octaves / SQUASHED_OCTAVES))
