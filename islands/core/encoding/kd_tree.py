"""An implicit k-d tree: each node is a range of point indexes, and its children are the two halves.

SciPy's tree cannot search one quadrant, and importing it takes longer than solving a small problem.
"""

import copy
import math

import numpy as np

from islands.compiled import Cities, Floats, FloatTable, Struct, inline_kernel, kernel
from islands.params.candidates import LEAF_SIZE

ANYWHERE = -1  # means any orthant in a search; also the orthant of a coincident point


class Tree(Struct):
    """A k-d tree in which node 1 is the root and node i has children 2i and 2i + 1."""

    points: FloatTable
    first_leaf: int
    low: FloatTable  # each node's bounding box
    high: FloatTable
    pending: Cities
    found: Cities  # the result of `nearest`, nearest first
    found_squares: Floats


def _first_leaf(size: int) -> int:
    return 1 << ((max(size, 1) - 1) // LEAF_SIZE).bit_length()


def spatial_order(points: FloatTable) -> Cities:
    """Return an order of the points in which points that are close in space are mostly close together."""
    order = np.arange(len(points), dtype=np.int32)
    _split_all(np.array(points, np.float64, order="C"), order, _first_leaf(len(points)))
    return order


def build_tree(points: FloatTable, most_found: int) -> Tree:
    """Build the tree. Searches are correct for points in any order, but fast only in spatial order."""
    first_leaf = _first_leaf(len(points))
    tree = Tree(
        points=points,
        first_leaf=first_leaf,
        low=np.full((2 * first_leaf, points.shape[1]), np.inf),
        high=np.full((2 * first_leaf, points.shape[1]), -np.inf),
        pending=np.empty(64, np.int32),
        found=np.empty(most_found, np.int32),
        found_squares=np.empty(most_found),
    )
    starts = np.arange(first_leaf) * len(points) // first_leaf
    for boxes, extreme in ((tree.low, np.minimum), (tree.high, np.maximum)):
        boxes[first_leaf:] = extreme.reduceat(points, starts)
        level = first_leaf
        while level > 1:
            boxes[level // 2 : level] = extreme(
                boxes[level : 2 * level : 2], boxes[level + 1 : 2 * level : 2]
            )
            level //= 2
    return tree


def with_own_scratch(tree: Tree) -> Tree:
    """Return the same tree for another thread to search."""
    own = copy.copy(tree)
    own.pending, own.found, own.found_squares = map(np.copy, (tree.pending, tree.found, tree.found_squares))
    return own


@kernel
def _widest_axis(points: FloatTable, start: int, stop: int) -> int:
    widest, width = 0, -1.0
    for axis in range(points.shape[1]):
        low = high = points[start, axis]
        for i in range(start, stop):
            low, high = min(low, points[i, axis]), max(high, points[i, axis])
        if high - low > width:
            widest, width = axis, high - low
    return widest


@kernel
def _partition(points: FloatTable, order: Cities, start: int, middle: int, stop: int) -> None:
    """Partition the points about `middle` along their widest axis, by quickselect."""
    axis, last = _widest_axis(points, start, stop), stop - 1
    while start < last:
        # Use a pseudo-random pivot, since files often list their points in patterns.
        pivot = points[start + (start + 7 * last) * 40503 % (last - start + 1), axis]
        i, j = start, last
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for k in range(points.shape[1]):
                    points[i, k], points[j, k] = points[j, k], points[i, k]
                i, j = i + 1, j - 1
        if j < middle:
            start = i
        if middle < i:
            last = j


@kernel
def _split_all(points: FloatTable, order: Cities, first_leaf: int) -> None:
    size, nodes = len(order), 1
    while nodes < first_leaf:
        for k in range(nodes):
            middle = (2 * k + 1) * size // (2 * nodes)
            _partition(points, order, k * size // nodes, middle, (k + 1) * size // nodes)
        nodes *= 2


@inline_kernel
def _orthant(dx: float, dy: float, dz: float) -> int:
    """Return the orthant of an offset.

    In the plane, each half-axis falls in a different quadrant, which suits lattices.
    """
    if dx == 0 and dy == 0 and dz == 0:
        return ANYWHERE
    return int(dx > 0 or (dx == 0 and dy > 0)) + 2 * int(dy > 0 or (dy == 0 and dx < 0)) + 4 * int(dz > 0)


@inline_kernel
def orthant_of(points: FloatTable, centre: int, other: int) -> int:
    dz = points[other, 2] - points[centre, 2] if points.shape[1] > 2 else 0.0
    return _orthant(points[other, 0] - points[centre, 0], points[other, 1] - points[centre, 1], dz)


@inline_kernel
def _reaches(tree: Tree, node: int, centre: int, orthant: int) -> bool:
    """Return whether the node's box may hold a point in the orthant, by testing its far corner."""
    dx = (tree.high if orthant & 1 else tree.low)[node, 0] - tree.points[centre, 0]
    dy = (tree.high if orthant & 2 else tree.low)[node, 1] - tree.points[centre, 1]
    dz = 0.0
    if tree.points.shape[1] > 2:
        dz = (tree.high if orthant & 4 else tree.low)[node, 2] - tree.points[centre, 2]
    return _orthant(dx, dy, dz) == orthant


@inline_kernel
def _box_square(tree: Tree, node: int, centre: int) -> float:
    square = 0.0
    for axis in range(tree.points.shape[1]):
        at = tree.points[centre, axis]
        square += max(tree.low[node, axis] - at, at - tree.high[node, axis], 0.0) ** 2
    return square


@kernel
def _search_leaf(tree: Tree, leaf: int, centre: int, orthant: int, wanted: int) -> None:
    points, k = tree.points, leaf - tree.first_leaf
    for other in range(k * len(points) // tree.first_leaf, (k + 1) * len(points) // tree.first_leaf):
        square = 0.0
        for axis in range(points.shape[1]):
            square += (points[other, axis] - points[centre, axis]) ** 2
        i = wanted - 1
        if square >= tree.found_squares[i] or other == centre:
            continue
        if orthant == ANYWHERE or orthant_of(points, centre, other) == orthant:
            while i > 0 and tree.found_squares[i - 1] > square:
                tree.found[i], tree.found_squares[i] = tree.found[i - 1], tree.found_squares[i - 1]
                i -= 1
            tree.found[i], tree.found_squares[i] = other, square


@kernel
def nearest(tree: Tree, centre: int, orthant: int, wanted: int) -> None:
    """Put the `wanted` points nearest to `centre` within an orthant in `tree.found`, padded with -1."""
    for i in range(wanted):
        tree.found[i], tree.found_squares[i] = -1, math.inf
    home = tree.first_leaf + ((centre + 1) * tree.first_leaf - 1) // len(tree.points)
    _search_leaf(tree, home, centre, orthant, wanted)
    while home > 1:
        tree.pending[0], count = home ^ 1, 1
        home //= 2
        while count:
            count -= 1
            node = tree.pending[count]
            if _box_square(tree, node, centre) >= tree.found_squares[wanted - 1]:
                continue
            if orthant != ANYWHERE and not _reaches(tree, node, centre, orthant):
                continue
            if node >= tree.first_leaf:
                _search_leaf(tree, node, centre, orthant, wanted)
            else:
                near = 2 * node + (
                    _box_square(tree, 2 * node + 1, centre) < _box_square(tree, 2 * node, centre)
                )
                tree.pending[count], tree.pending[count + 1] = near ^ 1, near
                count += 2
