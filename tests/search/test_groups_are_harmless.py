"""Whatever is taken for groups, a run does not crash, lose a tour, overrun, or end worse than with none."""

import itertools
import math
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import islands
from islands import Problem
from islands.params.groups import COMPARISONS_A_CITY, PROBES
from islands.problem import collapsed, groups
from islands.problem.groups import Groups, groups_of
from islands.running.driver import clock
from islands.search.groups import GroupSearch

LOCAL = {"backend": "local", "workers": 1}
KINDS = "sparse", "marked", "roads", "tied", "families", "sparse families"


def matrix_of(kind, size, rng, is_directed, has_decimals):
    """Return costs that have a tour."""
    costs, missing = rng.uniform(1, 100, (size, size)), rng.random((size, size)) > 8 / size
    if kind == "roads":
        points = rng.random((size, 2))
        costs = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(100, 101, costs.shape)
        missing = costs.argsort().argsort() > 6
    elif kind == "tied":
        costs, missing = rng.integers(3, size=costs.shape) * 1.1, np.zeros_like(missing)
    tour = rng.permutation(size)
    if kind.endswith("families"):
        family = np.ix_(*[np.argsort(tour) // 5] * 2)
        costs = (costs * (1 - np.eye(size)))[family]
        is_next = np.isin(family[0] - family[1], (0, 1, -family[0].max()))
        missing = (rng.random(costs.shape) > (1 if kind == "families" else 0.3))[family] & ~is_next
    missing[tour, np.roll(tour, 1)] = False
    costs = np.where(missing, 1e6 if kind == "marked" else np.inf, costs.round(int(has_decimals)))
    return costs if is_directed else np.minimum(costs, costs.T)


def cases(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for is_directed, has_decimals in itertools.product((False, True), repeat=2):
        costs = matrix_of(kind, int(rng.integers(30, 60)), rng, is_directed, has_decimals)
        yield islands.load(Problem.from_matrix(costs), open=bool(rng.random() < 0.3))


def at_random(problem):
    number = np.random.default_rng(1).permutation(problem.size) % max(13, problem.size // 4)
    return Groups(number.astype(np.int32), are_equal=problem.size % 2 == 0)


def cost(problem, **options):
    try:
        result = islands.solve(problem, **LOCAL, **options)
    except islands.InfeasibleError:
        return math.inf
    assert problem.is_feasible(result.order)
    return result.cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("find", [groups_of, at_random])
def test_no_run_ends_worse_than_with_no_groups(kind, find, monkeypatch):
    monkeypatch.setattr(collapsed, "groups_of", find)
    for seed, problem in enumerate(cases(kind)):
        options = {"seed": seed} | [{}, {"epochs": 3}, {"stagnation": 2}, {"children": 300}][seed]
        assert cost(problem, **options) <= cost(problem, groups=False, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_the_groups_leave_half_of_the_time_to_the_cities(kind, monkeypatch):
    """The clock is moved only by the epochs, each of which takes 1,000 of the 4,000 seconds."""
    epochs, step = [], GroupSearch.step
    monkeypatch.setattr(collapsed, "groups_of", at_random)
    monkeypatch.setattr(clock.Clock, "_elapsed", lambda _: 1000.0 * len(epochs))
    monkeypatch.setattr(GroupSearch, "step", lambda *given: epochs.append("groups") or step(*given))
    for problem in cases(kind):
        epochs.clear()
        cost(problem, seed=1, time_limit=4000, callback=lambda _: epochs.append("cities"))
        assert 1 <= epochs.count("groups") <= 2 and "cities" in epochs and len(epochs) <= 4


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("is_directed", [False, True])
def test_only_real_groups_with_all_their_roads_replace_the_cities(kind, is_directed):
    problem = Problem.from_matrix(matrix_of(kind, 1100, np.random.default_rng(1), is_directed, True))
    found = collapsed.collapsed(problem)
    assert (found and found.stands_alone) == {"families": True, "sparse families": False}.get(kind)


def test_rounding_cannot_lead_a_detour_in_a_circle():
    rng = np.random.default_rng(1)
    for _ in range(60):
        problem = Problem.from_matrix(matrix_of("roads", 60, rng, False, True))
        found = collapsed.collapse(problem, at_random(problem))
        assert sorted(found.expand_well(rng.permutation(15), problem)) == list(range(60))


def test_a_dense_centre_adds_no_steps_to_finding_the_groups_of_points():
    def calls(size):
        rng, count = np.random.default_rng(1), itertools.count()
        points = 1000 * rng.random((size, 2))[np.arange(size) // 4] + 0.02 * rng.random((size, 2))
        points[: size // 3] = 500 + 0.2 * rng.random((size // 3, 2))
        problem, profiler = Problem.from_points(points), sys.getprofile()
        sys.setprofile(lambda *_: next(count))
        found = groups_of(problem)
        sys.setprofile(profiler)
        assert found.number.max() < 0.51 * size
        return next(count)

    assert calls(3000) >= calls(30_000)


def test_ties_add_no_more_than_a_few_comparisons_for_each_city(monkeypatch):
    compared, size = [], 600
    space = groups._Matrix(matrix_of("tied", size, np.random.default_rng(1), True, False))
    counting = {"abs": lambda values: compared.append(values.size) or np.abs(values)}
    monkeypatch.setattr(groups, "np", SimpleNamespace(**vars(np) | counting))
    space.leaders(0.0)
    assert 0 < sum(compared) <= (COMPARISONS_A_CITY + 1) * size * 2 * PROBES


def test_groups_are_not_sought_in_a_matrix_that_is_too_large_for_the_time():
    family = np.arange(4000) % 50
    problem = Problem.from_matrix(np.abs(family[:, None] - family))
    assert not islands.solve(problem, time_limit=0.01, **LOCAL).config.groups
