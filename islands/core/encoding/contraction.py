"""The smaller problem that is left when the paths that several tours share each become one fixed edge."""

import copy
from collections.abc import Sequence

import numpy as np

from islands.compiled import Cities, Flags
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.encoding import Encoding, inverted
from islands.core.encoding.rules import list_by_city, penalty_for


def differing(tours: Sequence[Cities], directed: bool) -> Flags:
    """Return for each edge of the first tour, by the position that it leaves, whether any other lacks it."""
    first, lacking = tours[0], np.zeros(len(tours[0]), np.bool_)
    for tour in tours[1:]:
        position = inverted(tour)[first]
        step = (np.roll(position, -1) - position) % len(first)
        lacking |= (step != 1) & (directed or step != len(first) - 1)
    return lacking


def around(costs: Costs, centre: int, count: int) -> Flags:
    """Return for each city whether it is among so many that are nearest to `centre`."""
    is_matrix, is_near = costs.kind == Kind.MATRIX, np.zeros(costs.size, np.bool_)
    away = costs.matrix[centre] if is_matrix else np.square(costs.points - costs.points[centre]).sum(axis=1)
    is_near[np.argsort(away, kind="stable")[:count]] = True
    return is_near


class Contraction:
    """Only the ends of a shared path are left of it."""

    def __init__(self, whole: Encoding, tour: Cities, is_free: Flags) -> None:
        """`is_free` says which edges of `tour` may change, as `differing` does."""
        places = np.flatnonzero(is_free | np.roll(is_free, 1))
        self._tour, self._kept = tour, np.sort(tour[places])
        self._number = np.full(whole.size, -1, np.int32)
        self._number[self._kept] = np.arange(len(places))
        order, begins_path = self._number[tour[places]], ~is_free[places]
        paths = np.column_stack([order, np.roll(order, -1)])[begins_path]
        # For each contracted city: its place in `tour`, and the city and the steps to the end of its path.
        self._place = places[inverted(order)]
        self._partner, self._steps = np.full(len(places), -1), np.ones(len(places), np.int64)
        steps = ((np.roll(places, -1) - places) % whole.size)[begins_path]
        self._partner[paths], self._steps[paths] = paths[:, ::-1], np.column_stack([steps, -steps])
        self.encoding = self._encoded(whole, paths)

    def contract(self, tour: Cities) -> Cities:
        numbers = self._number[tour]
        return numbers[numbers >= 0]

    def expand(self, order: Cities) -> Cities:
        """A path whose edge `order` lacks is put back after the end at which it begins."""
        partner, steps = self._partner[order], self._steps[order]
        is_forward = (steps > 1) & (np.roll(order, 1) != partner)
        is_backward = (steps < -1) & (np.roll(order, -1) == partner)
        counts = np.where(is_forward | is_backward, np.abs(steps), 1)
        taken = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        places = np.repeat(self._place[order], counts) + np.repeat(np.sign(steps), counts) * taken
        return self._tour[places % len(self._tour)]

    def _encoded(self, whole: Encoding, paths: np.ndarray) -> Encoding:
        costs, kept = copy.copy(whole.costs), self._kept
        costs.size, costs.penalty = len(kept), costs.penalty or penalty_for(len(kept), whole.longest)
        costs.dummy_city = -1 if costs.dummy_city < 0 else int(self._number[costs.dummy_city])
        fixed = paths if costs.directed else np.vstack([paths, paths[:, ::-1]])
        if costs.kind == Kind.MATRIX:
            costs.matrix = costs.matrix[np.ix_(kept, kept)]
            costs.matrix[tuple(fixed.T)] = -costs.penalty
        else:
            edges, changes = self._rules_left(whole.costs)
            costs.points = costs.points[kept]
            list_by_city(
                costs, np.vstack([fixed, edges]), np.append(np.full(len(fixed), -costs.penalty), changes)
            )
        places = np.arange(len(kept) - (costs.dummy_city >= 0), dtype=np.int32)
        group = np.unique(whole.group[kept] if len(whole.group) else whole.group, return_inverse=True)[1]
        return Encoding(costs, places, longest=whole.longest, group=group.astype(np.int32))

    def _rules_left(self, whole: Costs) -> tuple[np.ndarray, np.ndarray]:
        """Return the edges with rules between the cities that are left, and their changes of cost."""
        counts = np.diff(whole.rule_start)
        tails, heads = np.repeat(self._number[: len(counts)], counts), self._number[whole.rule_city]
        is_left = (tails >= 0) & (heads >= 0) & (self._partner[tails] != heads)
        return np.column_stack([tails, heads])[is_left], whole.rule_change[is_left]
