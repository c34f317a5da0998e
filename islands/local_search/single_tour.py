"""Builds one good tour quickly, with no population."""

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.encoding.encoding import Encoding
from islands.local_search.kicks import iterated_search, new_kicker
from islands.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk


def single_tour(
    encoding: Encoding, rng: Random, halt: Halt, *, start: Cities | None = None, improve: bool = True
) -> Cities:
    """Return `start`, or else a nearest-neighbour tour, after 3-opt if `improve` is set."""
    order = np.empty(encoding.size, np.int32)
    if start is None:
        nearest_neighbour_tour(new_walk(encoding.neighbours, rng, 0.0, halt), order)
    else:
        order[:] = start
    if improve:
        iterated_search(new_kicker(encoding.neighbours, "3-opt", rng, halt), order, kicks=0)
    return order
