"""Puts improved tiles back into the tour.

Each tile was improved as if the others stayed as they were. Together they can leave subtours, which are then
joined by the tiles' cheapest bridges. Only the segments' ends are looked at, and no shard is read.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from islands.compiled import Cities, Longs, kernel
from islands.search.tiles.improving import Improvement
from islands.search.tiles.segments import ENTRY, EXIT, FINISH, TILE, Segments, reverse
from islands.search.tiles.tour import TiledTour

Improved = tuple[int, Improvement]
"""A tile's new shard, and what the worker said of it."""


def with_tiles(tour: TiledTour, tiles: Sequence[Improved]) -> tuple[TiledTour, int]:
    """Return the new tour, and how many tiles improve it. If joining loses, they are tried in halves."""
    if not tiles:
        return tour, 0
    if (joined := _joined(tour, tiles)) is not None and not tour.beats(joined):
        return joined, sum(bool(each.gain or each.mended) for _, each in tiles)
    if len(tiles) == 1:
        return tour, 0
    tour, first = with_tiles(tour, tiles[: len(tiles) // 2])
    tour, second = with_tiles(tour, tiles[len(tiles) // 2 :])
    return tour, first + second


def _joined(tour: TiledTour, tiles: Sequence[Improved]) -> TiledTour | None:
    others = tour.segments[~np.isin(tour.segments[:, TILE], [each.number for _, each in tiles])]

    def table(tiles: Sequence[Improved]) -> Segments:
        return np.concatenate([*(each.pieces.segments(shard, each.number) for shard, each in tiles), others])

    ends, subtour = _trace(segments := table(tiles))
    if subtour.any():
        numbers = segments[:, ENTRY:]
        tiles = _bridged(tiles, subtour, int(numbers[numbers != FINISH].max()) + 1)
        ends, subtour = _trace(segments := table(tiles))
    if subtour.any():
        return None
    segments = segments[ends // 2]
    reverse(segments, ends % 2 == 1)
    gain, mended = math.fsum(each.gain for _, each in tiles), sum(each.mended for _, each in tiles)
    return replace(tour, segments=segments, length=tour.length - gain, broken=tour.broken - mended)


def _bridged(tiles: Sequence[Improved], subtour: Cities, free_number: int) -> list[Improved]:
    """Add the bridges of a minimum spanning tree over the subtours. The tiles' pieces come first there."""
    candidates, first_piece = list[tuple[Any, ...]](), 0
    for k, (_, each) in enumerate(tiles):
        rows, costs = each.bridges
        joins = subtour[first_piece + np.searchsorted(np.sort(each.pieces.gaps[:, 0]), rows[:, ::2])]
        candidates += [(costs[i], k, i, *joins[i]) for i in np.flatnonzero(joins[:, 0] != joins[:, 1])]
        first_piece += len(each.pieces.gaps) + 1
    bridged, leader = list(tiles), list(range(subtour.max() + 1))
    for cost, k, i, one, other in sorted(candidates):
        one, other, (shard, each) = _root(leader, one), _root(leader, other), bridged[k]
        if one != other and (gaps := _gaps_for(each, i, free_number)) is not None:
            bridged[k] = shard, replace(each, pieces=replace(each.pieces, gaps=gaps), gain=each.gain - cost)
            leader[one], free_number = other, free_number + 4
    return bridged


def _root(leader: list[int], subtour: int) -> int:
    while leader[subtour] != subtour:
        leader[subtour] = leader[leader[subtour]]
        subtour = leader[subtour]
    return subtour


def _gaps_for(tile: Improvement, bridge: int, number: int) -> np.ndarray | None:
    """Return the tile's gaps with two more, or `None` if another bridge has taken one of those edges."""
    a, a2, b, b2 = tile.bridges[0][bridge].tolist()
    end = {a: number, b: number + 1, a2: number + 2, b2: number + 3}
    gaps = [(row, end[row], end[row + 1]) for row in (min(a, a2), min(b, b2))]
    is_taken = np.isin([row for row, _, _ in gaps], tile.pieces.gaps[:, 0]).any()
    return None if is_taken else np.concatenate([tile.pieces.gaps, gaps])


def _trace(segments: Segments) -> tuple[Longs, Cities]:
    """Return the ends by which the tour enters its segments, in order, and the subtour of each segment.

    Segment i has the ends 2i and 2i + 1 here. The subtour that holds the start is number 0.
    """
    by_number = np.argsort(segments[:, [ENTRY, EXIT]].ravel(), kind="stable")
    links, partner = np.roll(by_number, -1).reshape(-1, 2), np.empty_like(by_number)
    partner[links] = links[:, ::-1]
    ends, subtour = np.empty(len(segments), np.int64), np.full(len(segments), -1, np.int32)
    _walk(partner, int(by_number[0]), ends, subtour)
    return ends, subtour


@kernel
def _walk(partner: Longs, start: int, ends: Longs, subtour: Cities) -> None:
    walked = subtours = 0
    for step in range(len(partner)):
        end = (start + step) % len(partner)
        if subtour[end // 2] >= 0:
            continue
        while subtour[end // 2] < 0:
            ends[walked], subtour[end // 2] = end, subtours
            end, walked = partner[end ^ 1], walked + 1
        subtours += 1
