"""Each island sends to its four neighbours on the squarest grid that wraps round."""

import math

import numpy as np


def routes(islands: int, seeds: tuple[int, ...]) -> list[list[int]]:
    rows = max(rows for rows in range(1, math.isqrt(islands) + 1) if islands % rows == 0)
    grid = np.arange(islands).reshape(rows, -1)
    found = [np.roll(grid, step, axis).ravel().tolist() for step in (-1, 1) for axis in (1, 0)]
    return [route for k, route in enumerate(found) if route[0] != 0 and route not in found[:k]]
