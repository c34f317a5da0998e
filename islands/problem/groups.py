"""Finds groups of cities that are nearly the same, such as parcels for one address or jobs of one family.

Two points differ by their distance. Two cities of a matrix differ by how unlike their costs to and from some
others are, plus how much more the step between them costs than the first one's cheapest step.
"""

import itertools
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from islands.params import groups as params
from islands.params.encoding import LARGEST_EXACT_TOUR
from islands.problem.metrics import unit_vectors
from islands.problem.problem import Problem

# Large odd numbers, by which the places of a grid's cell make one key.
_KEY_FACTORS = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9])
_SMALLEST_CELL = 1e-15  # coordinates are scaled to at most 1, and have no more digits


@dataclass(frozen=True)
class Groups:
    number: np.ndarray  # of each city's group, from 0 and with none left out
    are_equal: bool  # whether no two cities of a group were seen to differ
    are_sure: bool = True  # whether no road is missing, and every group that was checked proved real


# The planner, the encoding and the search all ask.
_KNOWN: WeakKeyDictionary[Problem, Groups | None] = WeakKeyDictionary()


def groups_of(problem: Problem) -> Groups | None:
    """Return `None` unless there are enough groups to matter. A city with a rule stays on its own."""
    if problem not in _KNOWN:
        _KNOWN[problem] = _find_groups(problem)
    return _KNOWN[problem]


def _find_groups(problem: Problem) -> Groups | None:
    if not problem.has_edge_costs or not params.SMALLEST_PROBLEM <= problem.size <= params.LARGEST_PROBLEM:
        return None
    space = _Points(problem) if problem.matrix is None else _Matrix(problem.matrix)
    radius = _radius(space.differences(_spread(problem.size, params.SAMPLE)))
    if radius is None:
        return None
    leader = space.leaders(radius)
    false_share = space.false_share(leader)
    if false_share > params.MOST_FALSE_SHARE:
        return None
    alone = _ruled_cities(problem)
    leader[alone] = problem.size + alone
    _, first, number = np.unique(leader, return_index=True, return_inverse=True)
    leader = first[number]
    # Keep enough groups to search among, by setting some cities apart.
    followers = np.flatnonzero(leader != np.arange(problem.size))
    apart = followers[: max(0, LARGEST_EXACT_TOUR + 1 - len(first))]
    leader[apart] = apart
    leaders, number = np.unique(leader, return_inverse=True)
    can_trap = radius == 0 and np.bincount(number).max() >= params.TRAPPING_SIZE
    if len(leaders) > problem.size * (1 - params.SMALLEST_SAVING) and not can_trap:
        return None
    has_all_roads = problem.matrix is None or problem.matrix.max() < np.inf
    return Groups(number.astype(np.int32), radius == 0, bool(has_all_roads and false_share == 0))


def _ruled_cities(problem: Problem) -> np.ndarray:
    rules = problem.constraints
    cities = [city for edge in (*rules.fixed, *rules.forbidden) for city in edge]
    cities += [city for city in (rules.start, rules.end) if city is not None and rules.open]
    if problem.has_order_rules:
        cities += [
            city for pair in (*rules.before, [problem.first_city]) for city in pair if city is not None
        ]
        if problem.windows is not None and problem.windows.binds:
            cities += problem.windows.limited_cities(problem.first_city).tolist()
    return np.array(cities, np.intp)


def _spread(size: int, count: int) -> np.ndarray:
    """Return some cities in steps of the golden ratio, which follow no pattern that a file may have."""
    return (np.arange(count) * 0.618033988749895 % 1 * size).astype(np.intp)


def _radius(differences: np.ndarray) -> float | None:
    """Return the radius of the groups that these rows of differences show, or `None` if they show too few."""
    size = differences.shape[1]
    most = min(params.LARGEST_GROUP, int(size * params.LARGEST_SHARE))
    nearest = np.sort(np.partition(differences, most, axis=1)[:, : most + 1], axis=1)
    counts = np.arange(most)  # of the others in a group that ends at each place
    gap = params.GAP + params.GAP_OF_A_PAIR / np.maximum(counts, 1) ** 2
    is_gap = ((nearest[:, 1:] > gap * nearest[:, :-1]) | (nearest[:, -1:] == 0)) & (counts > 0)
    widest = (is_gap * counts).max(axis=1, keepdims=True)
    others = (is_gap & ((counts + 1) * params.MOST_PARTS >= widest + 1)).argmax(axis=1)
    if (others / (others + 1)).mean() < params.SMALLEST_SAVING:
        return 0.0 if (nearest[:, params.TRAPPING_SIZE - 1] == 0).any() else None
    radii = np.sort(nearest[others > 0, others[others > 0]])
    return params.RADIUS_MARGIN * float(radii[len(radii) * params.RADIUS_PERCENTILE // 100])


class _Points:
    def __init__(self, problem: Problem) -> None:
        assert problem.points is not None and problem.metric is not None
        points = problem.points
        if problem.metric.is_spherical:
            points = unit_vectors(problem.metric, points)
        self._points = points / (np.abs(points).max() or 1)  # so that squares neither overflow nor vanish

    def differences(self, cities: np.ndarray) -> np.ndarray:
        return np.sqrt(sum((axis[cities, None] - axis) ** 2 for axis in self._points.T))

    def leaders(self, radius: float) -> np.ndarray:
        """Return the first city of each city's group. No other city is within twice its reach."""
        leader = np.arange(len(self._points))
        for reach in sorted({radius / 2, radius, 2 * radius}):
            first, is_alone = self._touching_cells(max(2 * reach, _SMALLEST_CELL))
            is_near = np.linalg.norm(self._points - self._points[first], axis=1) <= reach
            is_group = np.bincount(first, ~(is_alone & is_near))[first] == 0
            leader[is_group] = first[is_group]
        return leader

    def _touching_cells(self, width: float) -> tuple[np.ndarray, np.ndarray]:
        """Join the occupied cells of a grid that touch, which takes no longer where points are dense.

        Return the first city around each city's cell, and whether all the cells around it have that one.
        """
        factors = _KEY_FACTORS[: self._points.shape[1]]
        keys = np.floor(self._points / width).astype(np.int64) @ factors
        keys, own, cell = np.unique(keys, return_index=True, return_inverse=True)
        steps = np.array(list(itertools.product((-1, 0, 1), repeat=len(factors)))) @ factors
        touching = []
        for step in steps[: len(steps) // 2]:
            other = np.searchsorted(keys, keys + step) % len(keys)
            one = np.flatnonzero(keys[other] == keys + step)
            touching += [(one, other[one]), (other[one], one)]
        first, is_alone = own.copy(), np.ones(len(keys), bool)
        for one, other in touching:
            first[one] = np.minimum(first[one], own[other])
        for one, other in touching:
            is_alone[one] &= first[one] == first[other]
        return first[cell], is_alone[cell]

    def false_share(self, leader: np.ndarray) -> float:
        """Points that are near each other are as far from any other."""
        return 0.0


class _Matrix:
    def __init__(self, matrix: np.ndarray) -> None:
        self._matrix, probes = matrix, (_spread(len(matrix), params.PROBES) + 1) % len(matrix)
        profile = np.concatenate([matrix[probes], matrix[:, probes].T])
        # The diagonal is no step, so it gives way to the probe's cheapest. No road counts as the costliest.
        rows, own = np.arange(len(profile)), np.tile(probes, 2)
        profile[rows, own] = np.inf
        profile[rows, own] = profile.min(axis=1)
        self._profile = np.minimum(profile, 2 * np.abs(profile[np.isfinite(profile)]).max(initial=1)).T.copy()

    def differences(self, cities: np.ndarray) -> np.ndarray:
        unlike = np.abs(self._profile[cities, None] - self._profile).mean(axis=2)
        return unlike + np.array([self._excess(city) for city in cities])

    def leaders(self, radius: float) -> np.ndarray:
        """Return the first city of each city's group.

        Unless its cities are equal, any step out of a group is twice as long as those in it.
        """
        size = len(self._matrix)
        leader, comparisons = np.full(size, -1), 0
        for city in range(size):
            if leader[city] < 0 and comparisons < params.COMPARISONS_A_CITY * size:
                excess = self._excess(city)
                near = np.flatnonzero(excess <= 4 * radius)
                steps, comparisons = excess[near], comparisons + len(near)
                differences = steps + np.abs(self._profile[near] - self._profile[city]).mean(axis=1)
                for reach in (radius, 2 * radius):
                    inside = differences <= reach
                    if radius == 0 or not (steps[~inside] <= 2 * steps[inside].max()).any():
                        leader[near[inside & (leader[near] < 0)]] = city
                        break
            if leader[city] < 0:
                leader[city] = city
        return leader

    def false_share(self, leader: np.ndarray) -> float:
        """Return the share of a sample of groups whose cities differ in the steps that a tour would take.

        The probes cannot tell. Where most roads are missing, all cities look alike to them.
        """
        is_leader = leader == np.arange(len(leader))
        if not len(followed := leader[~is_leader]):
            return 0.0
        are_real = [
            all(_is_real(rows, leader == city, is_leader) for rows in (self._matrix, self._matrix.T))
            for city in np.unique(followed[_spread(len(followed), params.SAMPLE)])
        ]
        return 1 - sum(are_real) / len(are_real)

    def _excess(self, city: int) -> np.ndarray:
        row = self._matrix[city].copy()
        row[city] = np.inf
        if (cheapest := row.min()) < np.inf:
            row -= cheapest
        row[city] = 0
        return row


def _is_real(matrix: np.ndarray, is_member: np.ndarray, is_leader: np.ndarray) -> bool:
    """Whether it matters little which member takes a cheap step, beside what the nearest groups cost."""
    members = np.flatnonzero(is_member)
    members = members[_spread(len(members), params.SAMPLE)] if len(members) > params.SAMPLE else members
    rows = matrix[members]
    inner = rows[:, members][members[:, None] != members]
    low, high = rows.min(axis=0), rows.max(axis=0)
    has_road = ~is_member & (low < np.inf)
    if inner.max() == np.inf or not (has_road & is_leader).any():
        return bool(inner.max() < np.inf and is_member.all())
    reach = np.sort(low[has_road & is_leader])[: params.NEAR_GROUPS][-1]
    is_near = has_road & (low <= reach)
    spread = max(np.ptp(inner), (high[is_near] - low[is_near]).max())
    return bool(spread <= params.LARGEST_SPREAD * max(reach - inner.min(), 0))
