"""Which tours leave an island, where they go, and whose places they take."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from islands.archipelago.topologies import TOPOLOGIES
from islands.compiled import Longs


class Move(NamedTuple):
    source: int  # island
    rank: int  # among its elites
    target: int


def moves(topology: str, islands: int, elites: int, seed: int, epoch: int) -> list[Move]:
    """Deal the elites over the routes in turn, so that every island receives as many as it sends."""
    routes = TOPOLOGIES[topology](islands, (seed, epoch)) if islands > 1 else []
    return [
        Move(source, rank, target)
        for rank in range(elites if routes else 0)
        for source, target in enumerate(routes[(epoch * elites + rank) % len(routes)])
    ]


def best_first(costs: Longs) -> list[int]:
    """Return the places of the tours by rank. An island's elites are the first of them."""
    return np.argsort(costs, kind="stable").tolist()


def places_for_copies(costs: Longs, arriving: Sequence[int], resting: Longs) -> Iterator[tuple[int, int]]:
    """Yield the number of each copy that is taken in, and its place among `costs`, which are updated.

    It takes the place of the worst tour, if it is better and no tour of the island has its cost.
    """
    for number, cost in enumerate(arriving):
        worst = best_first(costs)[-1]
        if cost < costs[worst] and cost not in costs and cost not in resting:
            costs[worst] = cost
            yield number, worst
