"""Borůvka's minimum spanning tree, under edge weights that include Held and Karp's multipliers.

An edge's weight is its cost, shifted left, plus the multipliers of its tail and its head. The tree ignores
direction. All arithmetic is in integers, so the minimum is exact.
"""

import numpy as np

from islands.compiled import Cities, Longs, Struct, inline_kernel, kernel

HEAVIEST = 1 << 62
HEAD_BITS = 32  # an edge is packed into one integer: tail << HEAD_BITS | head


class Forest(Struct):
    shift: int
    multipliers: Longs  # one per city; when directed, all those for leaving and then all those for entering
    entering: int  # the index at which the heads' multipliers begin
    degrees: Longs  # indexed like `multipliers`
    cost: int = 0
    edge_count: int = 0
    edges: Longs
    component: Cities  # a union-find structure, fully compressed after every round
    roots: Cities
    lightest: Longs  # the lightest edge yet offered to each root
    lightest_weight: Longs


class EdgeList(Struct):
    edges: Longs
    costs: Longs
    # Scratch for the edges that still join two components.
    live: Longs
    weights: Longs


def new_forest(size: int, directed: bool, shift: int) -> Forest:
    """Create a forest over all cities but the last, which a 1-tree joins separately."""
    return Forest(
        shift=shift,
        multipliers=np.zeros(size * (1 + directed), np.int64),
        entering=size * directed,
        degrees=np.zeros(size * (1 + directed), np.int64),
        edges=np.empty(size - 2, np.int64),
        component=np.empty(size - 1, np.int32),
        roots=np.empty(size - 1, np.int32),
        lightest=np.empty(size - 1, np.int64),
        lightest_weight=np.empty(size - 1, np.int64),
    )


@inline_kernel
def ends(edge: int) -> tuple[int, int]:
    return edge >> HEAD_BITS, edge & ((1 << HEAD_BITS) - 1)


@inline_kernel
def weigh(forest: Forest, tail: int, head: int, cost: int) -> int:
    return (cost << forest.shift) + forest.multipliers[tail] + forest.multipliers[forest.entering + head]


@inline_kernel
def offer(forest: Forest, root: int, edge: int, weight: int) -> None:
    """Keep the edge as the lightest of component `root` if it is lighter than all offered so far."""
    lighter = weight < forest.lightest_weight[root]
    forest.lightest[root] = edge if lighter else forest.lightest[root]
    forest.lightest_weight[root] = min(weight, forest.lightest_weight[root])


@inline_kernel
def _root(forest: Forest, city: int) -> int:
    while forest.component[city] != city:
        forest.component[city] = forest.component[forest.component[city]]
        city = forest.component[city]
    return city


@kernel
def clear(forest: Forest, graph: EdgeList) -> None:
    forest.cost = forest.edge_count = 0
    for i in range(len(forest.degrees)):
        forest.degrees[i] = 0
    for city in range(len(forest.component)):
        forest.component[city] = forest.roots[city] = city
        forest.lightest_weight[city] = HEAVIEST
    for i in range(len(graph.edges)):
        tail, head = ends(graph.edges[i])
        graph.live[i], graph.weights[i] = graph.edges[i], weigh(forest, tail, head, graph.costs[i])


@kernel
def offer_listed(forest: Forest, graph: EdgeList, live: int) -> int:
    """Offer each of the first `live` edges to its two components. Return how many still join two."""
    kept = 0
    for i in range(live):
        edge, weight = graph.live[i], graph.weights[i]
        tail, head = ends(edge)
        graph.live[kept], graph.weights[kept] = edge, weight
        kept += forest.component[tail] != forest.component[head]
    for i in range(kept):
        edge, weight = graph.live[i], graph.weights[i]
        tail, head = ends(edge)
        offer(forest, forest.component[tail], edge, weight)
        offer(forest, forest.component[head], edge, weight)
    return kept


@kernel
def join_lightest(forest: Forest) -> None:
    """Add every component's lightest edge. Edges that would close a cycle are ties, and are left out."""
    components = len(forest.component) - forest.edge_count
    for root in forest.roots[:components]:
        tail, head = ends(forest.lightest[root])
        a, b = _root(forest, tail), _root(forest, head)
        if a != b:
            forest.component[max(a, b)] = min(a, b)
            forest.edges[forest.edge_count] = forest.lightest[root]
            forest.edge_count += 1
            forest.cost += (forest.lightest_weight[root] - weigh(forest, tail, head, 0)) >> forest.shift
            forest.degrees[tail] += 1
            forest.degrees[forest.entering + head] += 1
    components = 0
    for city in range(len(forest.component)):
        # Parents have lower numbers, so this pass has already pointed them at their roots.
        forest.component[city] = forest.component[forest.component[city]]
        forest.lightest_weight[city] = HEAVIEST
        forest.roots[components] = city
        components += forest.component[city] == city


@kernel
def span_listed(forest: Forest, graph: EdgeList) -> None:
    """Find the minimum spanning tree of the listed edges, which must form a connected graph."""
    clear(forest, graph)
    live = len(graph.edges)
    while forest.edge_count < len(forest.edges):
        live = offer_listed(forest, graph, live)
        join_lightest(forest)
