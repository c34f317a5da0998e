"""Solve a small problem with precedences or time windows exactly, in plain Python and in its own costs.

This is the dynamic programme over subsets. A path that costs more may be earlier, so each subset and last
city keeps every path that no other beats on both counts.
"""

import math
from collections.abc import Callable

import numpy as np

from islands.bounds.exact import exact_costs, rule_signs
from islands.compiled import Cities
from islands.core.encoding.order_rules import OrderedEncoding
from islands.core.encoding.precedence import EARLIER, linked

Path = tuple[float, float, tuple[int, ...]]
"""What is minimised, the departure from the last city, and the cities."""

Step = Callable[[int, int, float], float]
"""What a leg between two cities adds, given how late it arrives. `inf` rules it out."""


def best_route(encoding: OrderedEncoding) -> Cities:
    """Return the cheapest feasible route, or if there is none, one that is least late."""
    costs, signs, windows = exact_costs(encoding), rule_signs(encoding.costs), encoding.windows
    best = _best_path(encoding, lambda a, b, late: math.inf if late else costs[a][b])
    if best is None or (windows and signs[best, np.roll(best, -1)].sum() > -encoding.fixed_edges):
        assert windows
        travel = _legs(encoding).sum()
        most = encoding.size * (travel + windows.service.sum() + windows.opening().max() - windows.origin)
        penalties = (signs * (2 * most + 1)).tolist()
        best = _best_path(encoding, lambda a, b, late: penalties[a][b] + late)
    return np.array(best, np.int32)


def _legs(encoding: OrderedEncoding) -> np.ndarray:
    """Return the travel times by the user's indexes. A missing road takes none, as its cost rules it out."""
    windows, costs = encoding.windows, encoding.true_costs
    assert windows is not None and costs is not None
    legs = costs * windows.pace if windows.travel is None else windows.travel
    return np.where(np.isinf(legs), 0, legs)


def _times(encoding: OrderedEncoding) -> tuple[list[list[float]], list[list[float]]]:
    """Return the travel times, and each city's opening, closing and service. The dummy city has none."""
    cities, size, windows = encoding.user_index, encoding.size, encoding.windows
    travel, stops = np.zeros((size, size)), np.tile([0, math.inf, 0], (size, 1))
    if windows is not None and windows.binds:
        zero = windows.opening().min()
        travel[: len(cities), : len(cities)] = _legs(encoding)[np.ix_(cities, cities)]
        closing = windows.latest - zero + windows.allowance() / 2
        stops[: len(cities)] = np.column_stack([windows.opening() - zero, closing, windows.service])[cities]
    return travel.tolist(), stops.tolist()


def _best_path(encoding: OrderedEncoding, step: Step) -> tuple[int, ...] | None:
    size, depot, (travel, stops) = encoding.size, encoding.rules.depot, _times(encoding)
    needs = [
        sum({1 << int(k) for k in linked.py_func(encoding.rules.precedence, city, EARLIER)})
        for city in range(size)
    ]

    def extended(paths: list[Path], city: int) -> list[Path]:
        (opens, closes, service), longer = stops[city], []
        for value, time, cities in paths:
            arrival = time + travel[cities[-1]][city]
            if (added := step(cities[-1], city, max(arrival - closes, 0))) != math.inf:
                longer.append((value + added, max(arrival, opens) + service, cities))
        kept: list[Path] = []
        for value, time, cities in sorted(longer):
            if not kept or time < kept[-1][1]:
                kept.append((value, time, (*cities, city)))
        return kept

    layer: dict[int, list[Path]] = {1 << depot: [(0, stops[depot][0] + stops[depot][2], (depot,))]}
    for _ in range(size - 1):
        following: dict[int, list[Path]] = {}
        for visited, paths in layer.items():
            for city in range(size):
                if not (visited >> city & 1 or needs[city] & ~visited) and (longer := extended(paths, city)):
                    following.setdefault(visited | 1 << city, []).extend(longer)
        layer = following
    paths = layer.get((1 << size) - 1, [])
    tours = extended(paths, depot) if size > 1 else [(0, 0, (depot, depot))]
    return tours[0][2][:-1] if tours else None
