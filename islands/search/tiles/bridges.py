"""Finds the cheapest ways to join a tile's pieces, in case they come to lie in different subtours."""

import numpy as np

from islands.compiled import Cities, CityTable, Floats, Longs, LongTable, kernel
from islands.core.encoding.costs import UNREACHABLE, distance, is_fixed
from islands.core.encoding.encoding import inverted
from islands.core.encoding.neighbours import Neighbours
from islands.problem.indexes import Indexes
from islands.search.tiles.tile import Pieces, Tile

Bridges = tuple[LongTable, Floats]
"""Rows a, a2, b and b2, where the edges a-a2 and b-b2 give way to a-b and a2-b2, and what each costs."""
NO_BRIDGES: Bridges = np.zeros((0, 4), np.int64), np.zeros(0)


def find_bridges(tile: Tile, rows: Indexes, pieces: Pieces) -> Bridges:
    """Return a bridge for each two pieces that come near each other, when the tile has this order."""
    size, near = len(rows), tile.encoding.neighbours
    path = tile.encoding.from_user(rows)
    piece = np.searchsorted(np.sort(pieces.gaps[:, 0]), np.arange(size)).astype(np.int32)
    bridges, costs = np.empty((size, 4), np.int32), np.full(size, UNREACHABLE)
    _cheapest_at_each_city(near, path, inverted(path), piece, bridges, costs)
    found = np.flatnonzero(costs < UNREACHABLE)
    found = found[np.argsort(costs[found], kind="stable")]
    joined = np.sort(piece[bridges[found][:, ::2]], axis=1).astype(np.int64)
    found = found[np.unique(joined[:, 0] * size + joined[:, 1], return_index=True)[1]]
    return bridges[found].astype(np.int64), costs[found] * tile.in_user_units(1)


@kernel
def _cheapest_at_each_city(
    near: Neighbours, path: Cities, position: Cities, piece: Cities, bridges: CityTable, costs: Longs
) -> None:
    size, edges = len(piece), near.costs
    for a in range(size):
        for other in near.city[path[a]]:
            b = position[other]
            if b == size or piece[b] == piece[a]:  # the dummy city comes last
                continue
            for sides in range(4):
                a2, b2 = a - 1 + 2 * (sides & 1), b - 1 + (sides & 2)
                if min(a2, b2) < 0 or max(a2, b2) == size or piece[a2] != piece[a] or piece[b2] != piece[b]:
                    continue
                at_a, at_b = distance(edges, path[a], path[a2]), distance(edges, other, path[b2])
                one, two = distance(edges, path[a], other), distance(edges, path[a2], path[b2])
                # A bridge touches no rule. A forbidden edge costs as much as a fixed one saves.
                if is_fixed(edges, min(at_a, at_b, one, two)) or is_fixed(edges, -max(at_a, at_b, one, two)):
                    continue
                if one + two - at_a - at_b < costs[a]:
                    costs[a] = one + two - at_a - at_b
                    bridges[a, 0], bridges[a, 1], bridges[a, 2], bridges[a, 3] = a, a2, b, b2
