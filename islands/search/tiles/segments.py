"""A tour as a table of segments. A segment is a run of rows in a shard, forwards or backwards.

The driver holds only this table, which has a few hundred rows for each tile.
"""

from itertools import pairwise

import numpy as np

from islands.compiled import Longs, LongTable

SHARD, FIRST, LAST, TILE, ENTRY, EXIT = range(6)
"""The columns: the shard, its rows at both ends, the tile of this sweep, and a number for each end.

The ends' numbers say how the segments link up, in whatever order they are listed. `START` and `FINISH` are
the two ends of the whole tour. Of the others, the lowest is linked to the next, the third to the fourth, and
so on. A tile may rearrange all that lies between the ends at its border, and they keep their numbers.
"""
START, FINISH = 0, 1 << 62

Segments = LongTable


def new_segments(
    shard: Longs | int, first: Longs | int, last: Longs | int, tile: Longs | int = 0
) -> Segments:
    """Return segments that follow each other in this order."""
    columns = np.broadcast_arrays(*np.atleast_1d(shard, first, last, tile, 0, 0))
    return numbered(np.column_stack(columns).astype(np.int64))


def numbered(segments: Segments) -> Segments:
    """Number the ends along the tour, in place."""
    segments[:, ENTRY] = 2 * np.arange(len(segments))
    segments[:, EXIT] = segments[:, ENTRY] + 1
    segments[-1:, EXIT] = FINISH
    return segments


def lengths(segments: Segments) -> Longs:
    return np.abs(segments[:, LAST] - segments[:, FIRST]) + 1


def reverse(segments: Segments, chosen: np.ndarray) -> None:
    """Turn the chosen segments round, in place."""
    segments[chosen] = segments[chosen][:, [SHARD, LAST, FIRST, TILE, EXIT, ENTRY]]


def cut_at(segments: Segments, positions: Longs) -> tuple[Segments, Longs]:
    """Begin a segment at each of these positions in the tour. Also return where each segment begins."""
    bounds = np.append(0, np.cumsum(lengths(segments)))
    starts = np.sort(np.concatenate([bounds[:-1], positions]), kind="stable")
    starts = starts[np.append(True, np.diff(starts) > 0)]
    source = np.searchsorted(bounds, starts, side="right") - 1
    cut = segments[source]
    step = np.where(cut[:, LAST] < cut[:, FIRST], -1, 1)
    cut[:, FIRST] += step * (starts - bounds[source])
    cut[:, LAST] = cut[:, FIRST] + step * (np.diff(starts, append=bounds[-1]) - 1)
    return numbered(cut), starts


def stretches(segments: Segments, cities: int) -> dict[int, Segments]:
    """Divide the tour into stretches of so many cities, by the position at which each begins."""
    positions = np.arange(0, lengths(segments).sum(), cities)
    cut, starts = cut_at(segments, positions)
    bounds = [*np.searchsorted(starts, positions).tolist(), len(cut)]
    return {at: cut[a:b] for at, (a, b) in zip(positions.tolist(), pairwise(bounds), strict=True)}


def from_a_border(segments: Segments) -> Segments:
    """Turn a closed tour so that it begins where it enters a tile."""
    return numbered(np.roll(segments, -int(np.argmax(segments[:, TILE] != segments[-1, TILE])), axis=0))


def by_tile(segments: Segments, first_tile: int) -> dict[int, Segments]:
    """Return each tile's segments as they followed each other when their ends were numbered."""
    waiting = segments[segments[:, TILE] >= first_tile]
    reverse(waiting, waiting[:, ENTRY] > waiting[:, EXIT])
    waiting = waiting[np.lexsort((waiting[:, ENTRY], waiting[:, TILE]))]
    tiles, starts = np.unique(waiting[:, TILE], return_index=True)
    return dict(zip(tiles.tolist(), np.split(waiting, starts[1:]), strict=False))
