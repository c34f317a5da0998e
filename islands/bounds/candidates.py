"""The candidate edges that the ascent uses between proofs. Poor ones cost time, but never validity."""

import numpy as np

from islands.bounds.forest import HEAD_BITS, HEAVIEST, EdgeList, Forest, ends, weigh
from islands.compiled import Longs, kernel
from islands.core.encoding.costs import Costs, distance
from islands.core.encoding.encoding import Encoding
from islands.params.bounds import LIGHTEST_A_CITY


def first_edges(encoding: Encoding) -> Longs:
    """Return the initial candidates: edges to neighbours, constrained edges, and one whole tour.

    Without a tour among the candidates, the ascent could rise for ever.
    """
    costs, cities = encoding.costs, np.arange(encoding.size)
    parts = [
        (cities[:, None] << HEAD_BITS | encoding.neighbours.city)[encoding.neighbours.city >= 0],
        cities[:-1] << HEAD_BITS | cities[1:],
    ]
    if costs.has_rules:
        parts.append(np.repeat(cities, np.diff(costs.rule_start)) << HEAD_BITS | costs.rule_city)
    return np.concatenate(parts)


def lightest_edges(forest: Forest, costs: Costs, turn: int) -> Longs:
    """Return the lightest few edges in each row of a matrix, under the current multipliers.

    Each value of `turn` breaks ties differently.
    """
    edges, weights = np.zeros(costs.size * LIGHTEST_A_CITY, np.int64), np.empty(LIGHTEST_A_CITY, np.int64)
    _pick_lightest(forest, costs, turn * 7919 % costs.size, edges, weights)
    return edges


def edge_list(costs: Costs, edges: Longs) -> EdgeList:
    """Build an `EdgeList` that has each edge once and leaves out the edges of the last city."""
    tails, heads = np.divmod(edges, 1 << HEAD_BITS)
    if not costs.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    edges = np.sort((tails << HEAD_BITS | heads)[np.maximum(tails, heads) < costs.size - 1])
    edges = edges[np.append(True, edges[1:] != edges[:-1])]
    return EdgeList(
        edges=edges, costs=prices(costs, edges), live=np.empty_like(edges), weights=np.empty_like(edges)
    )


def prices(costs: Costs, edges: Longs) -> Longs:
    """Return the cost of each edge."""
    found = np.empty_like(edges)
    _price(costs, edges, found)
    return found


@kernel
def _price(costs: Costs, edges: Longs, found: Longs) -> None:
    for i in range(len(edges)):
        tail, head = ends(edges[i])
        found[i] = distance(costs, tail, head)


@kernel
def _pick_lightest(forest: Forest, costs: Costs, offset: int, edges: Longs, weights: Longs) -> None:
    for tail in range(costs.size):
        for i in range(LIGHTEST_A_CITY):
            weights[i] = HEAVIEST
        row, head = tail * LIGHTEST_A_CITY, (tail + offset) % costs.size
        for _ in range(costs.size):
            head = head + 1 if head + 1 < costs.size else 0
            weight, i = weigh(forest, tail, head, costs.matrix[tail, head]), LIGHTEST_A_CITY - 1
            if weight < weights[i] and head != tail:
                while i > 0 and weights[i - 1] > weight:
                    edges[row + i], weights[i] = edges[row + i - 1], weights[i - 1]
                    i -= 1
                edges[row + i], weights[i] = tail << HEAD_BITS | head, weight
