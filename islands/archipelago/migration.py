"""Where elites go.

A topology is a list of routes, and a route sends each island to a different one. Elites are dealt
over the routes in turn, so every island receives as many as it sends and no population changes size.
"""

import math
from collections.abc import Callable

import numpy as np

Routes = list[list[int]]


def _shifts(islands: int, steps: range) -> Routes:
    return [[(island + step) % islands for island in range(islands)] for step in steps]


def _torus(islands: int, _: tuple[int, ...]) -> Routes:
    rows = max(rows for rows in range(1, math.isqrt(islands) + 1) if islands % rows == 0)
    grid = np.arange(islands).reshape(rows, -1)
    routes = [np.roll(grid, step, axis).ravel().tolist() for step in (-1, 1) for axis in (1, 0)]
    return [route for k, route in enumerate(routes) if route[0] != 0 and route not in routes[:k]]


def _random(islands: int, keys: tuple[int, ...]) -> Routes:
    ring = np.random.default_rng(keys).permutation(islands)
    return [np.roll(ring, -1)[np.argsort(ring)].tolist()]


TOPOLOGIES: dict[str, Callable[[int, tuple[int, ...]], Routes]] = {
    "ring": lambda islands, _: _shifts(islands, range(1, 2)),
    "complete": lambda islands, _: _shifts(islands, range(1, islands)),
    "torus": _torus,
    "random": _random,
}


def destinations(topology: str, islands: int, elites: int, seed: int, epoch: int) -> Routes:
    """For each elite in order of rank, the island that each island sends it to."""
    if topology == "none" or islands < 2:
        return []
    routes = TOPOLOGIES[topology](islands, (seed, epoch))
    return [routes[(epoch * elites + rank) % len(routes)] for rank in range(elites)]
