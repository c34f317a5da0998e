"""The problem in which each group of nearly equal cities is one city, and the way back from its tours."""

import itertools
import math
import time
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from islands.params import groups as params
from islands.problem.constraints import Constraints
from islands.problem.groups import Groups, groups_of
from islands.problem.indexes import Indexes
from islands.problem.problem import Problem
from islands.problem.time_windows import TimeWindows


@dataclass(frozen=True)
class Collapsed:
    groups: Groups
    problem: Problem
    members: list[np.ndarray]
    onwards: np.ndarray | None  # the next group on the cheapest way from one group to another

    @property
    def stands_alone(self) -> bool:
        """Whether the search among the groups replaces that of the cities. Otherwise both run."""
        is_large = len(self.groups.number) > params.LARGEST_SEARCHED_TWICE
        return is_large and self.groups.are_sure and not self.problem.has_order_rules

    def collapse(self, order: Indexes) -> Indexes:
        """Return the groups in the order in which a tour first comes to them."""
        return Indexes(
            np.argsort(np.unique(self.groups.number[order], return_index=True)[1]).astype(np.int32)
        )

    def expand(self, order: Indexes) -> Indexes:
        """Return the cities of these groups in turn, each group's as they were listed."""
        return Indexes(np.argsort(np.argsort(order)[self.groups.number], kind="stable").astype(np.int32))

    def expand_well(self, order: Indexes, whole: Problem, deadline: float = math.inf) -> Indexes:
        """Like `expand`, but with the detours, and until the deadline with the cheapest steps."""
        visits = self._visits(order)
        if self.groups.are_equal:
            return Indexes(np.concatenate(visits).astype(np.int32))
        for number in range(len(visits) - (not whole.closed)):
            if time.monotonic() >= deadline:
                break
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
        """Return the groups on the way. There are none if rounding has led it in a circle."""
        way: list[int] = []
        while self.onwards is not None and (start := int(self.onwards[start, end])) != end:
            if start in way:
                return []
            way.append(start)
        return way


# The planner and the search both ask.
_KNOWN: WeakKeyDictionary[Problem, Collapsed | None] = WeakKeyDictionary()


def collapsed(problem: Problem) -> Collapsed | None:
    """Return `None` if the problem has no groups to speak of."""
    if problem not in _KNOWN:
        groups = groups_of(problem)
        _KNOWN[problem] = collapse(problem, groups) if groups else None
    return _KNOWN[problem]


def collapse(problem: Problem, groups: Groups) -> Collapsed:
    number, rules = groups.number, problem.constraints
    by_group, sizes = np.argsort(number, kind="stable"), np.bincount(number)
    starts = np.cumsum(sizes) - sizes
    members = [by_group[at : at + size] for at, size in zip(starts.tolist(), sizes.tolist(), strict=True)]
    first = problem.first_city if problem.has_order_rules else rules.start
    start, end = (None if city is None else int(number[city]) for city in (first, rules.end))
    fixed, forbidden, before = (
        tuple((number[a], number[b]) for a, b in edges)
        for edges in (rules.fixed, rules.forbidden, rules.before if problem.has_order_rules else ())
    )
    windows = _windows(problem, by_group, starts) if problem.has_order_rules else None
    points = matrix = onwards = None
    if problem.matrix is None:
        assert problem.points is not None
        points = problem.points[by_group[starts]]
    else:
        matrix = _cheapest_steps(problem.matrix, number, members)
        # Travel times of their own would not follow the detours.
        if len(members) <= params.MOST_GROUPS_FOR_DETOURS and (windows is None or windows.travel is None):
            onwards = _allow_detours(matrix, problem.matrix, members)
    smaller = Problem(
        problem.name,
        range(len(members)),
        points=points,
        metric=problem.metric,
        matrix=matrix,
        constraints=Constraints(rules.open, start, end, fixed, forbidden, before),
        windows=windows,
    )
    return Collapsed(groups, smaller, members, onwards)


def _cheapest_steps(whole: np.ndarray, number: np.ndarray, members: list[np.ndarray]) -> np.ndarray:
    matrix, number = np.full((len(members),) * 2, np.inf), number.astype(np.intp)
    for row, cities in zip(matrix, members, strict=True):
        np.minimum.at(row, number, whole[cities].min(axis=0))
    np.fill_diagonal(matrix, 0)
    return matrix


def _windows(problem: Problem, by_group: np.ndarray, starts: np.ndarray) -> TimeWindows | None:
    """A group's service is that of all its cities, with the steps between them."""
    if (windows := problem.windows) is None:
        return None
    steps, leaders = problem.travel_times(np.roll(by_group, 1), by_group), by_group[starts]
    steps[starts] = 0
    return replace(
        windows,
        earliest=windows.earliest[leaders],
        latest=windows.latest[leaders],
        service=np.add.reduceat(windows.service[by_group] + np.where(steps < np.inf, steps, 0), starts),
        rows=None,
        travel=None if windows.travel is None else windows.travel[np.ix_(leaders, leaders)],
    )


def _allow_detours(matrix: np.ndarray, whole: np.ndarray, members: list[np.ndarray]) -> np.ndarray:
    """Lower each cost to that of the cheapest way through large groups, by Floyd's method.

    Changeovers often break the triangle inequality, and then it pays to do a job of one family between two
    others. That saves a step inside its own group.
    """
    onwards = np.tile(np.arange(len(matrix)), (len(matrix), 1))
    for group, cities in enumerate(members):
        if len(cities) >= params.FEWEST_TO_PASS_THROUGH:
            inner = min(whole[cities[0], cities[1:]].min(), np.delete(matrix[group], group).min())
            through = matrix[:, group, None] + matrix[group] - (inner if inner < np.inf else 0)
            is_cheaper = through < matrix
            is_cheaper[group] = is_cheaper[:, group] = False
            np.fill_diagonal(is_cheaper, False)
            matrix[is_cheaper] = through[is_cheaper]
            onwards = np.where(is_cheaper, onwards[:, group, None], onwards)
    return onwards
