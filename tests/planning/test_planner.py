import dataclasses

import numpy as np
import pytest

import islands
from islands.errors import InputError
from islands.plan import ArchipelagoPlan, ExactPlan, RegionsPlan
from islands.planning.planner import make_plan, plan_new_run
from islands.planning.resolved import resolved_config
from islands.problem.problem import Problem
from tests.configs import load_config

RNG = np.random.default_rng(1)
POINTS, LARGE = Problem.from_points(RNG.random((150, 2))), Problem.from_points(RNG.random((300_000, 2)))
MIDDLING = Problem.from_points(RNG.random((8000, 2)))


def disorder(order):
    return int(np.abs(order - np.arange(len(order))).sum())


def planned(problem, workers=1, seconds=None, **keys):
    return plan_new_run(problem, load_config({"problem": {}, **keys}), workers, seconds).search


def leaves(value):
    if dataclasses.is_dataclass(value):
        value = tuple(vars(value).values())
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, tuple) else [value]


def test_the_plan_follows_size_time_and_cores():
    assert planned(Problem.from_points(RNG.random((9, 2)))) == ExactPlan()
    assert planned(POINTS, 64, 10, stop={"time_limit": 10}).most_cores >= 64
    asked = load_config({"problem": {}})
    counts = [
        make_plan(MIDDLING, asked, 64, seconds, nodes).search.count
        for seconds, nodes in ((9, 3), (9, 8), (None, 8))
    ]
    assert counts == [6, 8, 4]


@pytest.mark.parametrize("seconds", [None, 1, 20, 86_400])
def test_the_points_choose_between_regions_and_whole_tours_whatever_the_time(seconds):
    clusters = Problem.from_points(LARGE.points[:3000].repeat(100, axis=0) + LARGE.points / 1000)
    methods = [type(planned(problem, 2, seconds)) for problem in (MIDDLING, clusters, LARGE)]
    assert methods == [ArchipelagoPlan, ArchipelagoPlan, RegionsPlan]


@pytest.mark.parametrize("problem", [POINTS, MIDDLING, LARGE, Problem.from_objective(disorder, 20)])
@pytest.mark.parametrize("keys", [{}, {"stop": {"epochs": 99}}, {"migration": {"topology": "torus"}}])
def test_with_no_time_limit_the_plan_is_the_same_for_any_workers(problem, keys):
    assert len({planned(problem, workers, **keys) for workers in (1, 2, 3, 32, 256)}) == 1


@pytest.mark.parametrize("problem", [POINTS, MIDDLING])
def test_under_a_time_limit_only_the_round_that_times_the_machine_is_planned(problem):
    assert planned(problem, 2, 60).restarts.scales == (0,)


def test_default_islands_are_large_enough_for_the_elites_that_are_asked_for():
    assert planned(Problem.from_objective(disorder, 20), migration={"elites": 8}).migration.elites == 8


def test_a_cluster_that_may_grow_gets_islands_for_nodes_that_come_later():
    assert planned(POINTS, 1, 60, runtime={"address": "auto"}).count == 8
    assert planned(POINTS, 2, 60, runtime={"address": "auto", "workers": 2}).count == 4


@pytest.mark.parametrize("seconds", [None, 0.0, 5.0])
@pytest.mark.parametrize(
    "problem",
    [POINTS, MIDDLING, LARGE, Problem.from_objective(disorder, 20), Problem.from_objective(disorder, 3)],
)
@pytest.mark.parametrize("keys", [{}, {"islands": [{"crossover": "ox", "finish": "pmx"}]}])
def test_a_plan_leaves_nothing_open_and_its_configuration_gives_it_again(problem, keys, seconds):
    asked = load_config({"problem": {}, **keys})
    plan = make_plan(problem, asked, 3, seconds)
    assert None not in leaves(plan)
    again = make_plan(problem, load_config(resolved_config(asked, plan)), 7, seconds)
    assert (again.seed, again.search) == (plan.seed, plan.search)


def test_a_run_that_may_go_on_ray_must_fit_below_its_memory_monitor(monkeypatch):
    monkeypatch.setenv("RAY_memory_usage_threshold", "0.0001")
    assert planned(LARGE, method="population", runtime={"backend": "local"}).tours == 128
    with pytest.raises(InputError, match="needs about"):
        planned(LARGE, method="population", runtime={"backend": "ray"})


def test_later_rounds_have_at_most_500_tours_on_an_island():
    assert (
        planned(
            POINTS, islands=[{"population": 50, "crossover": "ox"}], stop={"epochs": 9}
        ).restarts.largest_scale
        == 10
    )


def test_what_cannot_fit_in_memory_is_refused_with_the_estimate():
    with pytest.raises(InputError, match=r"needs about [\d,.]+ GiB .* lower islands\[\]\.population"):
        planned(LARGE, islands=[{"population": 50_000, "count": 20}])


@pytest.mark.parametrize(
    ("objective", "limit", "workers", "expected"),
    [
        (None, None, 2, "local"),
        (None, 3600, 2, "ray"),
        (disorder, 3600, 2, "local"),  # until its calls have been timed
    ],
)
def test_auto_takes_ray_only_where_it_pays(objective, limit, workers, expected):
    points = np.random.default_rng(1).random((50, 2))
    problem = (
        islands.Problem.from_objective(objective, 50) if objective else islands.Problem.from_points(points)
    )
    asked = load_config({"problem": {}, "stop": {"time_limit": limit}, "runtime": {"workers": workers}})
    assert make_plan(problem, asked, workers, limit).runtime.backend == expected
