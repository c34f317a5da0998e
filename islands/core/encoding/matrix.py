"""Encode a cost matrix as non-negative integers, keeping small differences even beside huge costs."""

import math
from collections.abc import Iterator

import numpy as np

from islands.compiled.halt import Halt, Halted
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.units import Units, edge_limit, widest_shift
from islands.params import encoding as params

NO_ROAD = -1
"""The placeholder cost of a missing road, until the penalty is known."""


def encode_matrix(
    matrix: np.ndarray, directed: bool, whole: bool, dummy_city: bool, halt: Halt
) -> tuple[Costs, Units, int]:
    """Return the encoded costs, their units, and an upper limit on the cost of an edge."""
    cities, size = len(matrix), len(matrix) + dummy_city
    units, knee = _choose_units(matrix, whole, size, halt)
    encoded, longest = np.zeros((size, size), np.int64), 0
    # Multiplying is far quicker than `ldexp`, but the whole power of two may be too large for a float.
    half, other_half = 2.0 ** (units.shift // 2), 2.0 ** (units.shift - units.shift // 2)
    for rows, band in _bands_of_roads(matrix, halt):
        missing, target = np.isinf(band), encoded[rows, :cities]
        band[missing] = units.bases[0]
        excess = band - units.bases[0]
        for base, step in zip(units.bases[1:], units.steps, strict=True):
            is_above = band >= base
            excess = np.where(is_above, band - base, excess)
            target += is_above * step
        target += np.rint(_squashed(excess, knee) * half * other_half).astype(np.int64)
        target[missing] = NO_ROAD
        np.fill_diagonal(target[:, rows], 0)
        longest = max(longest, int(target.max()))
    return Costs(size=size, kind=Kind.MATRIX, directed=directed, matrix=encoded), units, longest


def bands(matrix: np.ndarray, halt: Halt) -> Iterator[slice]:
    """Yield a few rows at a time. A pass then needs little memory, and a time limit can end it."""
    height = 1 + params.COSTS_A_BAND // len(matrix)
    for first in range(0, len(matrix), height):
        if halt.requested:
            raise Halted
        yield slice(first, min(first + height, len(matrix)))


def _bands_of_roads(matrix: np.ndarray, halt: Halt) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield copies in which the diagonal is no road."""
    for rows in bands(matrix, halt):
        band = matrix[rows].copy()
        np.fill_diagonal(band[:, rows], np.inf)
        yield rows, band


def _around(matrix: np.ndarray, cut: float, halt: Halt) -> tuple[float, float]:
    """Return the highest cost of a road up to `cut`, and the lowest above it."""
    below, above = -math.inf, math.inf
    for _, band in _bands_of_roads(matrix, halt):
        is_below = band <= cut
        below = max(below, float(np.where(is_below, band, -np.inf).max()))
        above = min(above, float(np.where(is_below, np.inf, band).min()))
    return below, above


def _roads(matrix: np.ndarray, city: int) -> np.ndarray:
    exists = np.isfinite(matrix[city])
    exists[city] = False
    return matrix[city][exists]


def _choose_units(matrix: np.ndarray, whole: bool, size: int, halt: Halt) -> tuple[Units, float]:
    """Choose the units, and the knee: the excess over a tier's base above which costs are compressed."""
    low, high, needed, limit = math.inf, -math.inf, -math.inf, edge_limit(size)
    for rows, band in _bands_of_roads(matrix, halt):
        cheapest = band.min(axis=1)
        low, needed = min(low, float(cheapest.min())), max(needed, float(cheapest.max()))
        np.fill_diagonal(band[:, rows], -np.inf)
        top = band.max()
        high = max(high, float(top if top < np.inf else np.where(band < np.inf, band, -np.inf).max()))
    if low > high or (whole and low >= 0 and high <= limit):
        return Units(), math.inf
    if low == high or (whole and high - low <= limit):
        return Units(bases=(low,)), math.inf
    shift = widest_shift(high - low, limit)
    if not whole and math.ldexp(_grain(matrix, high - low), shift) >= params.FINE_ENOUGH:
        return Units(shift, (low,), error=1), math.inf
    return _units_for_extremes(matrix, whole, size, (low, high), needed, halt)


def _grain(matrix: np.ndarray, span: float) -> float:
    """Estimate the smallest cost difference that matters.

    This is a low percentile, over a sample of cities, of the gap between the two lowest edge costs.
    """
    differences = [span]
    for city in range(0, len(matrix), 1 + len(matrix) // params.GRAIN_SAMPLE):
        if len(roads := _roads(matrix, city)):
            differences.append(float((roads[roads > roads.min()] - roads.min()).min(initial=span)))
    return sorted(differences)[len(differences) * params.GRAIN_PERCENTILE // 100]


def _units_for_extremes(
    matrix: np.ndarray, whole: bool, size: int, ends: tuple[float, float], needed: float, halt: Halt
) -> tuple[Units, float]:
    """`ends` are the lowest and highest cost. Every closed tour has an edge that costs `needed` or more."""
    gaps = _decisive_gaps(matrix, size, ends, halt)
    bases, tops = np.sort([ends[0], *(above for _, above in gaps)]), np.sort([ends[1], *dict(gaps)])
    knee, reach = math.inf, params.OUT_OF_REACH * size
    is_wide = bases[0] < tops[0] and (needed - bases[0]) * reach < (tops - bases).max()
    if is_wide and (bottleneck := _bottleneck(matrix, halt)) <= tops[0]:
        knee = float(max(bottleneck, _around(matrix, ends[0], halt)[1]) - bases[0]) * reach
    span = float(_squashed(tops - bases, knee).max())
    room = edge_limit(size) / (size + 1) ** len(gaps)
    exact = span == 0 or (whole and span <= min(room, knee))
    shift = 0 if exact else widest_shift(span, room)
    steps, below = {}, math.ceil(math.ldexp(span, shift))
    for gap in reversed(gaps):
        steps[gap] = size * below + 1
        below += steps[gap]
    return Units(
        shift, tuple(bases.tolist()), tuple(steps[gap] for gap in sorted(gaps)), error=1 - exact
    ), knee


def _decisive_gaps(
    matrix: np.ndarray, size: int, ends: tuple[float, float], halt: Halt
) -> list[tuple[float, float]]:
    """Find the gaps between costs that outweigh all narrower gaps over a whole tour, widest first.

    Such a gap takes up nearly all of the widest tier, so it lies around that tier's middle.
    """
    tiers, gaps = [ends], list[tuple[float, float]]()
    while (size + 1) ** (len(gaps) + 2) < edge_limit(size):
        tiers.sort(key=lambda tier: tier[1] - tier[0])
        base, top = tiers.pop()
        if base == top:
            break
        below, above = _around(matrix, min(base / 2 + top / 2, math.nextafter(top, base)), halt)
        tiers += [(base, below), (above, top)]
        if (above - below) / (4 * size) <= sum(top - base for base, top in tiers):
            break
        gaps.append((below, above))
    return gaps


def _bottleneck(matrix: np.ndarray, halt: Halt) -> float:
    """Return a lower bound on the cost of the longest edge in any closed tour."""
    worst = -math.inf
    for rows in (matrix, matrix.T):  # Prim's algorithm on edges out of the first city, then into it
        reach, waiting, city = np.full(len(matrix), np.inf), np.ones(len(matrix), bool), 0
        for _ in range(len(matrix) - 1):
            if halt.requested:
                raise Halted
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
    return np.minimum(excess, knee * (1 + octaves / params.SQUASHED_OCTAVES))
