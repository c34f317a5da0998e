"""Topologies, which say which islands send to which.

Each returns a list of routes. A route lists where each island sends: every island once, and none to itself.
`seeds` differ in each epoch, for a topology that is random.
"""

import math

import numpy as np

Routes = list[list[int]]


def ring(islands: int, seeds: tuple[int, ...]) -> Routes:
    """Each island sends to the next, and the last to the first."""
    return [[(island + 1) % islands for island in range(islands)]]


def torus(islands: int, seeds: tuple[int, ...]) -> Routes:
    """Each island sends to its four neighbours on the squarest grid that wraps round."""
    rows = max(rows for rows in range(1, math.isqrt(islands) + 1) if islands % rows == 0)
    grid = np.arange(islands).reshape(rows, -1)
    found = [np.roll(grid, step, axis).ravel().tolist() for step in (-1, 1) for axis in (1, 0)]
    return [route for k, route in enumerate(found) if route[0] != 0 and route not in found[:k]]


def complete(islands: int, seeds: tuple[int, ...]) -> Routes:
    """Each island sends to every other in turn."""
    return [[(island + step) % islands for island in range(islands)] for step in range(1, islands)]


def random_ring(islands: int, seeds: tuple[int, ...]) -> Routes:
    """The islands form a ring in a new random order in each epoch."""
    order = np.random.default_rng(seeds).permutation(islands)
    return [np.roll(order, -1)[np.argsort(order)].tolist()]


def isolated(islands: int, seeds: tuple[int, ...]) -> Routes:
    return []


TOPOLOGIES = {"ring": ring, "torus": torus, "complete": complete, "random": random_ring, "none": isolated}
