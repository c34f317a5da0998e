"""Divides a map into tiles of about equally many cities, by a k-d tree that is built on a sample."""

import numpy as np

from islands.compiled import Cities, CityTable, Floats, FloatTable, Longs, Struct, kernel
from islands.compiled.halt import Halt
from islands.problem.metrics import Metric, unit_vectors


class Borders(Struct):
    """Each node divides its cities by how far they lie along an axis. Their indexes settle a tie."""

    axes: FloatTable
    axis: Cities
    along: Floats
    index: Floats
    children: CityTable  # a node's number, or the bitwise complement of a tile's


def in_space(rows: FloatTable, metric: Metric) -> FloatTable:
    """Return rows whose coordinates are straight, also for places on a globe."""
    if not metric.is_spherical:
        return rows
    return np.column_stack([unit_vectors(metric, rows[:, :2]), rows[:, -1]])


def draw_borders(sample: FloatTable, tiles: int, rng: np.random.Generator) -> Borders:
    """The axes are turned at random, so that the borders of one sweep lie inside the tiles of the next."""
    dimensions, nodes = sample.shape[1] - 1, list[tuple[int, float, float, int, int]]()
    axes = np.linalg.qr(rng.normal(size=(dimensions, dimensions)))[0].round(3)
    turned = [sum(sample[:, k] * axis[k] for k in range(dimensions)) for axis in axes]

    def split(members: np.ndarray, first: int, count: int) -> int:
        """`members` has a column for each city: how far along each axis it is, and its index."""
        if count == 1:
            return ~first
        axis, at = int(np.ptp(members[:-1], axis=1).argmax()), members.shape[1] * (count // 2) // count
        along = np.partition(members[axis], at)[at]
        is_lower, is_level = members[axis] < along, members[axis] == along
        index = np.sort(members[-1, is_level])[at - np.count_nonzero(is_lower)]
        is_lower |= is_level & (members[-1] < index)
        lower = split(members.compress(is_lower, axis=1), first, count // 2)
        upper = split(members.compress(~is_lower, axis=1), first + count // 2, count - count // 2)
        nodes.append((axis, along, index, lower, upper))
        return len(nodes) - 1

    split(np.array([*turned, sample[:, -1]]), 0, tiles)
    table = np.array(nodes).reshape(-1, 5)
    return Borders(
        axes=np.ascontiguousarray(axes),
        axis=table[:, 0].astype(np.int32),
        along=table[:, 1].copy(),
        index=table[:, 2].copy(),
        children=table[:, 3:].astype(np.int32, order="C"),
    )


def tiles_of(borders: Borders, rows: FloatTable) -> Cities:
    """Return the tile of each row, whose coordinates must be `in_space`."""
    tiles = np.empty(len(rows), np.int32)
    _look_up(borders, np.ascontiguousarray(rows), tiles)
    return tiles


def find_crossings(
    borders: Borders, metric: Metric, rows: FloatTable, _: Halt
) -> tuple[None, tuple[Longs, Cities]]:
    """Return the positions at which a stretch of the tour enters a tile, and those tiles."""
    tiles = tiles_of(borders, in_space(rows, metric))
    entries = np.flatnonzero(np.diff(tiles, prepend=-1))
    return None, (entries, tiles[entries])


@kernel
def _look_up(borders: Borders, rows: FloatTable, tiles: Cities) -> None:
    dimensions = rows.shape[1] - 1
    for row in range(len(rows)):
        node = len(borders.axis) - 1  # the root, or the only tile
        while node >= 0:
            along = 0.0
            for k in range(dimensions):
                along += rows[row, k] * borders.axes[borders.axis[node], k]
            is_level = (along == borders.along[node]) & (rows[row, dimensions] >= borders.index[node])
            node = borders.children[node, int((along > borders.along[node]) | is_level)]
        tiles[row] = ~node
