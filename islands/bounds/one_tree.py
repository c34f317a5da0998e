"""Held and Karp's relaxation: a spanning tree of all cities but the last, and two edges to that one.

Every tour is such a 1-tree, and multipliers change all tours' weights by the same amount, so the lightest
1-tree gives a bound for any multipliers. A directed tour also leaves and enters each city once, and has a
multiplier for each.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from islands.bounds.all_edges import label_boxes, new_boxes, offer_nearest, offer_rows
from islands.bounds.candidates import edge_list, first_edges, lightest_edges, prices
from islands.bounds.forest import (
    HEAD_BITS,
    HEAVIEST,
    clear,
    join_lightest,
    new_forest,
    offer_listed,
    span_listed,
)
from islands.compiled import Floats, Longs
from islands.core.encoding.costs import Kind
from islands.core.encoding.encoding import Encoding

_CITIES_BETWEEN_CHECKS = 1000


@dataclass(frozen=True)
class OneTree:
    multipliers: Floats  # in encoded units
    value: int  # the bound, in encoded units shifted left
    excess: Longs  # each degree minus its value in a tour; this is the subgradient


class Relaxation:
    def __init__(self, encoding: Encoding) -> None:
        self.costs = costs = encoding.costs
        self.longest_tour = costs.size * encoding.longest
        # Multipliers need finer steps than whole costs, but nothing may overflow, penalties included.
        self.shift = max(0, min(20, 52 - self.longest_tour.bit_length()))
        self._largest_multiplier = (1 << 59) // costs.size
        self.forest = new_forest(costs.size, costs.directed, self.shift)
        self._refund = encoding.fixed_edges * costs.penalty
        self._boxes = None if costs.kind == Kind.MATRIX else new_boxes(costs)
        others, last = np.arange(costs.size - 1), costs.size - 1
        self._to_last = prices(costs, others << HEAD_BITS | last) << self.shift
        self._from_last = prices(costs, last << HEAD_BITS | others) << self.shift
        self._candidates = edge_list(costs, first_edges(encoding))
        self._proofs = 0

    def add_candidates(self, edges: Longs) -> None:
        self._candidates = edge_list(self.costs, np.concatenate([self._candidates.edges, edges]))

    def on_candidates(self, multipliers: Floats) -> OneTree:
        """Find the minimum 1-tree on the candidate edges.

        This is quick, but its value is not a bound, since a lighter tree may use other edges.
        """
        self._load(multipliers)
        span_listed(self.forest, self._candidates)
        return self._closed(multipliers)

    def on_all_edges(self, multipliers: Floats, halted: Callable[[], bool]) -> OneTree | None:
        """Find the minimum 1-tree on all edges, whose value is a proven bound. Return `None` if halted.

        If it is lighter than the candidates' tree, its edges are added to the candidates.
        """
        estimate, forest = self.on_candidates(multipliers), self.forest
        clear(forest, self._candidates)
        live = len(self._candidates.edges)
        while forest.edge_count < len(forest.edges):
            live = offer_listed(forest, self._candidates, live)
            if not self._offer_all(halted):
                return None
            join_lightest(forest)
        tree, self._proofs = self._closed(multipliers), self._proofs + 1
        if tree.value < estimate.value:
            others = [] if self._boxes else [lightest_edges(forest, self.costs, self._proofs)]
            self.add_candidates(np.concatenate([forest.edges, *others]))
        return tree

    def edge_weights(self) -> Floats:
        """Return the latest spanning tree's edge weights in encoded units.

        A fixed edge's cost counts as 0.
        """
        forest, costs = self.forest, prices(self.costs, self.forest.edges)
        tails, heads = np.divmod(forest.edges, 1 << HEAD_BITS)
        added = forest.multipliers[tails] + forest.multipliers[forest.entering + heads]
        return np.maximum(np.maximum(costs, 0) + added / (1 << self.shift), 0)

    def _load(self, multipliers: Floats) -> None:
        shifted, largest = multipliers * (1 << self.shift), self._largest_multiplier
        self.forest.multipliers[:] = np.maximum(np.minimum(shifted, largest), -largest)

    def _offer_all(self, halted: Callable[[], bool]) -> bool:
        cities = self.costs.size - 1
        if self._boxes:
            label_boxes(self._boxes, self.forest)
        for start in range(0, cities, _CITIES_BETWEEN_CHECKS):
            if halted():
                return False
            stop = min(cities, start + _CITIES_BETWEEN_CHECKS)
            if self._boxes:
                offer_nearest(self.forest, self.costs, self._boxes, start, stop)
            else:
                offer_rows(self.forest, self.costs, start, stop)
        return True

    def _closed(self, multipliers: Floats) -> OneTree:
        """Complete the 1-tree by joining the last city to the spanning tree."""
        forest, last, entering = self.forest, self.costs.size - 1, self.forest.entering
        before = int((self._to_last + forest.multipliers[:last]).argmin())
        weights = self._from_last + forest.multipliers[entering:-1]
        if not self.costs.directed:
            weights[before] = HEAVIEST
        after = int(weights.argmin())
        excess = forest.degrees - (1 if self.costs.directed else 2)
        excess[before] += 1
        excess[entering + after] += 1
        excess[last] = excess[-1] = 0
        joins = int(self._to_last[before] + self._from_last[after])
        cost = ((forest.cost + self._refund) << self.shift) + joins
        return OneTree(multipliers, cost + int(excess @ forest.multipliers), excess)
