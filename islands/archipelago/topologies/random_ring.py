"""The islands form a ring in a new random order in each epoch."""

import numpy as np


def routes(islands: int, seeds: tuple[int, ...]) -> list[list[int]]:
    ring = np.random.default_rng(seeds).permutation(islands)
    return [np.roll(ring, -1)[np.argsort(ring)].tolist()]
