"""Search the complete graph in a round of Borůvka's algorithm, so that the resulting bound is proven.

A matrix is scanned in full. Points are searched in a k-d tree, skipping each box that cannot hold a lighter
edge. Only a fixed edge can cost less than its box suggests, so fixed edges must be offered from a list.
"""

import numpy as np

from islands.bounds.forest import HEAD_BITS, Forest, offer, weigh
from islands.compiled import Cities, Longs, Struct, inline_kernel, kernel
from islands.core.encoding.costs import Costs, Kind, distance
from islands.core.encoding.kd_tree import Tree, build_tree

MIXED = -1


class Boxes(Struct):
    tree: Tree
    probe: Costs  # two scratch points, so that the distance to a box is measured exactly as an edge is
    component: Cities  # the component that all of a box's cities are in, or MIXED
    least_multiplier: Longs


def new_boxes(costs: Costs) -> Boxes:
    tree = build_tree(costs.points[:-1], 1)
    points = np.zeros((2, costs.points.shape[1]))
    probe = Costs(size=2, kind=costs.kind, points=points, radius=costs.radius, rounding=costs.rounding)
    if costs.kind == Kind.SPHERE:
        probe.radius *= 1 - 1e-15  # unlike a square root, an arcsine need not be monotonic in its last bit
    nodes = 2 * tree.first_leaf
    return Boxes(
        tree=tree,
        probe=probe,
        component=np.empty(nodes, np.int32),
        least_multiplier=np.empty(nodes, np.int64),
    )


def label_boxes(boxes: Boxes, forest: Forest) -> None:
    """Record each box's smallest multiplier, and its component if all its cities share one."""
    level, cities = boxes.tree.first_leaf, len(forest.component)
    starts = np.arange(level) * cities // level
    least = np.minimum.reduceat(forest.multipliers[:cities], starts)
    low, high = np.minimum.reduceat(forest.component, starts), np.maximum.reduceat(forest.component, starts)
    while level:
        boxes.least_multiplier[level : 2 * level] = least
        boxes.component[level : 2 * level] = np.where(low == high, low, MIXED)
        least, low = np.minimum(least[::2], least[1::2]), np.minimum(low[::2], low[1::2])
        high, level = np.maximum(high[::2], high[1::2]), level // 2


@kernel
def offer_rows(forest: Forest, costs: Costs, start: int, stop: int) -> None:
    """Offer the edges in matrix rows `start` up to `stop` to the components at both their ends."""
    for tail in range(start, stop):
        for head in range(0 if costs.directed else tail, len(forest.component)):
            weight = weigh(forest, tail, head, costs.matrix[tail, head])
            a, b = forest.component[tail], forest.component[head]
            if weight < max(forest.lightest_weight[a], forest.lightest_weight[b]) and a != b:
                offer(forest, a, tail << HEAD_BITS | head, weight)
                offer(forest, b, tail << HEAD_BITS | head, weight)


@inline_kernel
def _least_weight(forest: Forest, boxes: Boxes, city: int, node: int) -> int:
    tree, probe = boxes.tree, boxes.probe
    for axis in range(tree.points.shape[1]):
        at = probe.points[0, axis] = tree.points[city, axis]
        probe.points[1, axis] = min(max(at, tree.low[node, axis]), tree.high[node, axis])
    return (distance(probe, 0, 1) << forest.shift) + forest.multipliers[city] + boxes.least_multiplier[node]


@kernel
def offer_nearest(forest: Forest, costs: Costs, boxes: Boxes, start: int, stop: int) -> None:
    """Offer each component the lightest edges out of its cities from `start` up to `stop`."""
    tree, cities = boxes.tree, len(forest.component)
    for city in range(start, stop):
        root = forest.component[city]
        # Stack the sibling of the city's node at every level, with the city's own leaf on top.
        home, count = tree.first_leaf + ((city + 1) * tree.first_leaf - 1) // cities, 0
        while tree.first_leaf >> count > 1:
            tree.pending[count] = (home // (tree.first_leaf >> (count + 1))) ^ 1
            count += 1
        tree.pending[count] = home
        while count >= 0:
            node = tree.pending[count]
            count -= 1
            if boxes.component[node] == root:
                continue
            if _least_weight(forest, boxes, city, node) >= forest.lightest_weight[root]:
                continue
            if node < tree.first_leaf:
                tree.pending[count + 1], tree.pending[count + 2] = 2 * node, 2 * node + 1
                count += 2
                continue
            leaf = node - tree.first_leaf
            for other in range(leaf * cities // tree.first_leaf, (leaf + 1) * cities // tree.first_leaf):
                if forest.component[other] != root:
                    weight = weigh(forest, city, other, distance(costs, city, other))
                    offer(forest, root, city << HEAD_BITS | other, weight)
