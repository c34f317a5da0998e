"""Problems whose cities come in groups. The optima come from the groups alone, which are few."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

import islands
from islands import Problem
from islands.params import groups as params
from islands.problem.collapsed import collapsed


def grouped(kind, groups=10, size=30, noise=0.0, seed=1):
    """Return the problem, that of its groups alone, and each city's group."""
    rng = np.random.default_rng(seed)
    group, places = rng.permutation(groups * size) % groups, rng.integers(10_000, size=(groups, 2))
    if kind == "points":
        points = places[group] + noise * rng.random((len(group), 2))
        return Problem.from_points(points), Problem.from_points(places), group
    costs = rng.integers(20, 100, (groups, groups)) * (1 - np.eye(groups))
    costs = costs if kind == "directed" else np.maximum(costs, costs.T)
    extra = np.rint(noise * rng.random((len(group),) * 2))
    whole = costs[np.ix_(group, group)] + (extra if kind == "directed" else np.maximum(extra, extra.T))
    # A job of a third family may stand between two others, so the cheapest way counts.
    return Problem.from_matrix(whole), Problem.from_matrix(floyd_warshall(costs)), group


each_kind = pytest.mark.parametrize("kind", ["points", "symmetric", "directed"])


@each_kind
@pytest.mark.parametrize("noise", [0, 2])
@pytest.mark.parametrize("shape", [(15, 30), (100, 4), (20, 100)])
def test_groups_are_found(kind, noise, shape):
    problem, _, group = grouped(kind, *shape, noise)
    found = collapsed(problem).groups
    assert found.are_equal == (noise == 0)
    assert len(set(zip(found.number, group, strict=True))) == found.number.max() + 1  # none is mixed
    assert found.number.max() < 1.05 * shape[0]  # and few are split


@pytest.mark.parametrize("kind", ["points", "matrix"])
def test_two_addresses_that_are_near_each_other_stay_two_groups(kind):
    rng = np.random.default_rng(1)
    places = rng.integers(10_000, size=(15, 2))
    places[:5] = places[5:10] + 30
    points = places.repeat(15, axis=0)
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    found = collapsed(Problem.from_points(points) if kind == "points" else Problem.from_matrix(matrix)).groups
    assert found.are_equal and (found.number == np.arange(15).repeat(15)).all()


@pytest.mark.parametrize("rule", ["windows", "travel", "before"])
def test_families_are_found_beside_a_few_rules(rule):
    problem, _, _ = grouped("directed", groups=30, size=8)
    best = islands.solve(problem, seed=1, epochs=1)
    times, ruled = problem.legs(best.order).cumsum(), np.arange(20, 240, 50)
    if rule == "before":
        problem = islands.load(problem, before=best.order[ruled[:4].reshape(2, 2)].tolist())
    else:
        windows = {best.order[at].item(): times[at - 1] for at in ruled}
        earliest, latest = ({city: time + slack for city, time in windows.items()} for slack in (-10, 10))
        problem = islands.load(problem, earliest=earliest, latest=latest)
    if rule == "travel":
        windows = replace(problem.windows, travel=problem.matrix, pace=0.1)
        problem = replace(problem, matrix=10 * problem.matrix, windows=windows)
    result = islands.solve(problem, seed=1, epochs=1)
    assert result.config.groups and result.cost <= 1.03 * problem.cost(best.order)


def test_maps_lattices_and_random_costs_have_no_groups():
    rng = np.random.default_rng(1)
    problems = [Problem.from_points(np.indices((20, 20)).reshape(2, -1).T)]
    for size in [30, 50, 100, 500] * 10:
        points = rng.random((size, 2))
        problems += [Problem.from_points(points), Problem.from_matrix(rng.integers(10, size=(size, size)))]
        problems += [Problem.from_matrix(np.linalg.norm(points[:, None] - points, axis=2))]
    assert not any(map(collapsed, problems))


@each_kind
@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_equal_cities_are_solved_to_the_optimum(kind, is_open, seed):
    problem, alone, _ = grouped(kind, seed=seed)
    result = islands.solve(problem, open=is_open, seed=seed, epochs=1)
    assert result.cost == pytest.approx(islands.solve(alone, open=is_open).cost, rel=1e-12)
    assert result.config.groups and sorted(result.order) == list(range(300))


@pytest.mark.parametrize("kind", ["symmetric", "directed"])
def test_nearly_equal_jobs_get_the_cheapest_changeovers(kind):
    problem, alone, _ = grouped(kind, size=60, noise=1)
    assert islands.solve(problem, seed=1, epochs=1).cost <= islands.solve(alone).cost + 1


@each_kind
def test_constraints_hold_among_groups(kind):
    problem, _, group = grouped(kind, noise=2)
    a, b, c = np.flatnonzero(group == 0)[:3].tolist()
    d, e = np.flatnonzero(group == 1)[:2].tolist()
    problem = islands.load(problem, start=a, end=d, fixed=[(b, e)], forbidden=[(a, c)])
    result = islands.solve(problem, seed=1, epochs=1)
    assert result.config.groups and problem.is_feasible(result.order)


@each_kind
@pytest.mark.parametrize("size", [4, 8])  # the cities are searched too, or the groups alone
def test_a_resumed_run_and_its_configuration_give_the_same_tour(kind, size, tmp_path):
    problem, _, _ = grouped(
        kind, groups=150 if size > 4 else 40, size=size, noise=int(size == 4 or kind == "points")
    )
    whole = islands.solve(problem, seed=1, epochs=8, workers=1)
    islands.solve(problem, seed=1, epochs=3, out=tmp_path / "run")
    assert islands.resume(tmp_path / "run", epochs=8).tour == whole.tour
    assert islands.run(whole.config, problem=problem).tour == whole.tour


def test_a_warm_start_is_never_lost_and_children_are_counted():
    problem, _, _ = grouped("points", size=110, noise=20)
    first = islands.solve(problem, seed=1)
    again = islands.solve(problem, seed=2, initial_tour=first, children=50)
    assert again.cost <= first.cost and sum(island["children"] for island in again.islands) == 50


@pytest.mark.parametrize(("seconds_a_city", "is_ordered"), [(1e-3, True), (1.0, False)])
def test_a_limit_is_not_spent_on_the_cities_before_the_groups_are_in_order(
    seconds_a_city, is_ordered, monkeypatch
):
    monkeypatch.setattr(params, "RESERVED_SECONDS_A_CITY", seconds_a_city)
    problem, _, _ = grouped("points", groups=300, size=4, noise=1)
    result = islands.solve(problem, seed=1, time_limit=999, epochs=1, backend="local")
    assert (result.islands[0]["children"] > 0) == is_ordered


def test_listed_islands_search_the_cities_unless_asked():
    problem, _, _ = grouped("points")
    options = {"islands": [{"population": 5}], "epochs": 2}
    assert not islands.solve(problem, **options).config.groups
    assert islands.solve(problem, groups=True, **options).config.groups


@pytest.mark.slow
def test_ray_gives_the_same_tour():
    problem, _, _ = grouped("directed", groups=150, size=8, noise=1)
    assert islands.solve(problem, seed=1, backend="ray").tour == islands.solve(problem, seed=1).tour
