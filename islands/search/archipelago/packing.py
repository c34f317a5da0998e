"""A tour on its way to another node, in about a byte a city."""

from dataclasses import dataclass

import numpy as np

from islands.compiled import Bytes, Cities, CityTable, kernel

_FAR = 255  # in place of a rank, so there must be fewer candidate neighbours than this


@dataclass(frozen=True)
class Packed:
    ranks: Bytes  # of each city among the candidate neighbours of the one before
    far: Cities  # the cities that have no such rank, in order
    cost: int

    def order(self, neighbours: CityTable) -> Cities:
        order = np.empty(len(self.ranks), np.int32)
        _unpack(neighbours, self.ranks, self.far, order)
        return order


def packed(order: Cities, cost: int, neighbours: CityTable) -> Packed:
    ranks = np.full(len(order), _FAR, np.uint8)
    _rank(neighbours, order, ranks)
    return Packed(ranks, order[ranks == _FAR], cost)


@kernel
def _rank(neighbours: CityTable, order: Cities, ranks: Bytes) -> None:
    for i in range(1, len(order)):
        for rank in range(neighbours.shape[1]):
            if neighbours[order[i - 1], rank] == order[i]:
                ranks[i] = rank
                break


@kernel
def _unpack(neighbours: CityTable, ranks: Bytes, far: Cities, order: Cities) -> None:
    taken = 0
    for i in range(len(order)):
        order[i] = far[taken] if ranks[i] == _FAR else neighbours[order[i - 1], ranks[i]]
        taken += ranks[i] == _FAR
