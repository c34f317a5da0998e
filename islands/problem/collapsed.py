"""The problem in which each group of nearly equal cities is one city, and the way back from its tours."""

import itertools
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from islands.params import groups as params
from islands.problem.constraints import Constraints
from islands.problem.groups import Groups, find_groups
from islands.problem.indexes import Indexes
from islands.problem.problem import Problem


@dataclass(frozen=True)
class Collapsed:
    groups: Groups
    problem: Problem
    members: list[np.ndarray]
    via: np.ndarray | None  # a group that the cheapest way between two others passes through, or -1

    def collapse(self, order: Indexes) -> Indexes:
        """Return the groups in the order in which a tour first comes to them."""
        return Indexes(
            np.argsort(np.unique(self.groups.number[order], return_index=True)[1]).astype(np.int32)
        )

    def expand(self, order: Indexes) -> Indexes:
        """Return the cities of these groups in turn, each group's as they were listed."""
        return Indexes(np.argsort(np.argsort(order)[self.groups.number], kind="stable").astype(np.int32))

    def expand_well(self, order: Indexes, whole: Problem) -> Indexes:
        """Like `expand`, but with the detours, and with the cheapest step from each group to the next."""
        visits = self._visits(order)
        if self.groups.are_equal:
            return Indexes(np.concatenate(visits).astype(np.int32))
        for number in range(len(visits) - (not whole.closed)):
            here, there = visits[number], visits[(number + 1) % len(visits)]
            # A group's first city is the way in, and its last the way out, once they are chosen.
            first = int(len(here) > 1 and number > 0)
            stop = len(there) - (len(there) > 1 and number + 1 == len(visits))
            if len(here) - first > 1 or stop > 1:
                costs = whole.edge_costs(here[first:, None], there[:stop])
                out, into = divmod(int(costs.argmin()), stop)
                here[[first + out, -1]] = here[[-1, first + out]]
                there[[0, into]] = there[[into, 0]]
        return Indexes(np.concatenate(visits).astype(np.int32))

    def _visits(self, order: Indexes) -> list[np.ndarray]:
        """Return the cities of each stay in a group. A detour takes one city from each group on its way."""
        left, fixed = [cities.copy() for cities in self.members], set(self.problem.constraints.fixed)
        stays: list[int | np.ndarray] = []
        following = [*order[1:], *order[: self.problem.closed]]
        for group, then in itertools.zip_longest(order.tolist(), following):
            stays.append(group)
            if then is None or (group, then) in fixed or (then, group) in fixed:
                continue
            way = self._way(group, then)
            if all(len(left[passed]) > 1 for passed in way):
                for passed in way:
                    stays.append(left[passed][-1:])
                    left[passed] = left[passed][:-1]
        return [left[stay] if isinstance(stay, int) else stay for stay in stays]

    def _way(self, start: int, end: int) -> list[int]:
        if self.via is None or (middle := int(self.via[start, end])) < 0:
            return []
        return list(dict.fromkeys([*self._way(start, middle), middle, *self._way(middle, end)]))


# The planner, the encoding and the search all ask.
_KNOWN: WeakKeyDictionary[Problem, Collapsed | None] = WeakKeyDictionary()


def collapsed(problem: Problem) -> Collapsed | None:
    """Return `None` if the problem has no groups to speak of."""
    if problem not in _KNOWN:
        groups = find_groups(problem)
        _KNOWN[problem] = collapse(problem, groups) if groups else None
    return _KNOWN[problem]


def collapse(problem: Problem, groups: Groups) -> Collapsed:
    number, rules = groups.number, problem.constraints
    by_group, sizes = np.argsort(number, kind="stable"), np.bincount(number)
    starts = np.cumsum(sizes) - sizes
    members = np.split(by_group, starts[1:])
    start, end = (None if city is None else int(number[city]) for city in (rules.start, rules.end))
    fixed, forbidden = (
        tuple((number[a], number[b]) for a, b in edges) for edges in (rules.fixed, rules.forbidden)
    )
    points = matrix = via = None
    if problem.matrix is None:
        assert problem.points is not None
        points = problem.points[by_group[starts]]
    else:
        rows = np.array([problem.matrix[cities].min(axis=0) for cities in members])
        matrix = np.minimum.reduceat(rows[:, by_group], starts, axis=1)
        np.fill_diagonal(matrix, 0)
        if len(members) <= params.MOST_GROUPS_FOR_DETOURS:
            via = _allow_detours(matrix, problem.matrix, members)
    smaller = Problem(
        problem.name,
        range(len(members)),
        points=points,
        metric=problem.metric,
        matrix=matrix,
        constraints=Constraints(rules.open, start, end, fixed, forbidden),
    )
    return Collapsed(groups, smaller, members, via)


def _allow_detours(matrix: np.ndarray, whole: np.ndarray, members: list[np.ndarray]) -> np.ndarray:
    """Lower each cost to that of the cheapest way through large groups, by Floyd's method.

    Changeovers often break the triangle inequality, and then it pays to do a job of one family between two
    others. That saves a step inside its own group.
    """
    via = np.full(matrix.shape, -1)
    for group, cities in enumerate(members):
        if len(cities) >= params.FEWEST_TO_PASS_THROUGH:
            inner = min(whole[cities[0], cities[1:]].min(), np.delete(matrix[group], group).min())
            through = matrix[:, group, None] + matrix[group] - (inner if inner < np.inf else 0)
            is_cheaper = through < matrix
            is_cheaper[group] = is_cheaper[:, group] = False
            np.fill_diagonal(is_cheaper, False)
            matrix[is_cheaper], via[is_cheaper] = through[is_cheaper], group
    return via
