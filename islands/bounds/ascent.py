"""Search for good Lagrangian multipliers with Barahona and Anbil's volume algorithm.

It steps from the best multipliers so far along an average of recent subgradients. Steps are evaluated on
candidate edges only, and every so often the best multipliers are evaluated on all edges to prove a bound.
"""

import math
from collections.abc import Iterator

import numpy as np

from islands.bounds.bound import TimeBudget
from islands.bounds.clusters import add_cluster_steps, find_clusters
from islands.bounds.forest import HEAD_BITS
from islands.bounds.one_tree import OneTree, Relaxation
from islands.compiled import Floats
from islands.core.encoding.assignment import assign
from islands.core.encoding.encoding import Encoding
from islands.params import bounds as params


def proven_bounds(encoding: Encoding, budget: TimeBudget) -> Iterator[float]:
    """Yield increasing integer lower bounds, in encoded units without penalties.

    The last is infinite if the problem is proven to have no feasible tour.
    """
    if budget.is_spent():
        return
    relaxation = Relaxation(encoding)
    best = -math.inf
    for tree in _proven_trees(relaxation, encoding, budget):
        bound = -(-tree.value >> relaxation.shift)
        if bound > relaxation.longest_tour:
            yield math.inf
            return
        if bound > best:
            yield (best := bound)


def _proven_trees(relaxation: Relaxation, encoding: Encoding, budget: TimeBudget) -> Iterator[OneTree]:
    def prove(multipliers: Floats) -> OneTree | None:
        with budget.proving():
            return relaxation.on_all_edges(multipliers, budget.is_spent)

    if (proven := prove(_first_multipliers(relaxation, encoding, budget))) is None:
        return
    yield proven
    volume, (fewest, most) = _Volume(relaxation, proven, _grain(encoding)), params.STEPS_BETWEEN_PROOFS
    interval = fewest
    negligible = params.WORTH_GOING_ON * volume.grain * encoding.size * (1 << relaxation.shift)
    while proven.excess.any() and volume.steps < params.MOST_STEPS:
        step_before = volume.step
        for _ in range(interval):
            if budget.only_proof_fits():
                break
            volume.advance()
        if (tree := prove(volume.best.multipliers)) is None:
            return
        yield tree
        hoped, gained = volume.best.value - proven.value, tree.value - proven.value
        settled = volume.step < params.LAST_STEP or (interval == most and 0 < hoped < negligible)
        if (settled and hoped - gained < negligible) or budget.only_proof_fits():
            return
        interval = min(most, 2 * interval) if 2 * gained >= hoped else max(fewest, interval // 2)
        if gained >= 0:
            proven = tree
        else:  # the candidate edges gave a misleading estimate
            volume.step = min(volume.step, step_before)
        volume.best = proven


def _first_multipliers(relaxation: Relaxation, encoding: Encoding, budget: TimeBudget) -> Floats:
    if not encoding.costs.directed:
        return np.zeros(encoding.size)
    found = assign(encoding.costs.matrix, -encoding.longest, budget.is_half_spent)
    heads = np.flatnonzero(found.tail_of >= 0)
    relaxation.add_candidates(found.tail_of[heads].astype(np.int64) << HEAD_BITS | heads)
    return np.concatenate([found.leaving, found.entering]).astype(np.float64)


def _grain(encoding: Encoding) -> float:
    """Return the median cost difference between a city's successive nearest neighbours.

    This is the scale of the choices in a tour, so step sizes are measured in it.
    """
    costs = encoding.neighbours.cost[:, :4]
    rises = (costs[:, 1:] - costs[:, :-1])[(costs[:, :-1] >= 0) & (costs[:, 1:] <= encoding.longest)]
    return float(np.median(rises[rises > 0])) if rises.any() else 1 + encoding.longest / encoding.size


class _Volume:
    def __init__(self, relaxation: Relaxation, start: OneTree, grain: float) -> None:
        self._relaxation = relaxation
        self._clusters = find_clusters(
            relaxation.forest.edges, relaxation.edge_weights() * params.MOAT_WEIGHT / grain
        )
        self._average = start.excess.astype(np.float64)
        self._failures = 0
        self.best, self.grain, self.step, self.steps = start, grain, params.FIRST_STEP, 0

    def advance(self) -> None:
        direction = self._direction()
        tree = self._relaxation.on_candidates(self.best.multipliers + self.step * self.grain * direction)
        self._blend(tree.excess - self._average)
        self.steps += 1
        if tree.value > self.best.value:
            self.best, self._failures = tree, 0
            if _dot(direction, tree.excess) >= 0:
                self.step *= params.STEP_GROWTH
        else:
            self._failures += 1
            if self._failures % params.FAILURES_A_DECAY == 0:
                self.step *= params.STEP_DECAY

    def _direction(self) -> Floats:
        size, average = self._relaxation.costs.size, self._average
        together = np.zeros(size)
        add_cluster_steps(self._clusters, average.reshape(-1, size).sum(axis=0), together)
        direction = (average.reshape(-1, size) + together).ravel()
        return direction * math.sqrt(size / max(_dot(direction, average), 1e-9))

    def _blend(self, change: Floats) -> None:
        """Blend the new subgradient into the average, with the bounded weight that minimises its norm."""
        least, most = params.NEWEST_SHARE
        share = -_dot(self._average, change) / max(_dot(change, change), 1e-9)
        self._average += min(most, max(least, share)) * change


def _dot(a: np.ndarray, b: np.ndarray) -> float:
    """Return the dot product.

    BLAS is avoided, as it starts threads and its rounding depends on their number.
    """
    return float((a * b).sum())
