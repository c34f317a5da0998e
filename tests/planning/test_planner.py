import dataclasses

import numpy as np
import pytest

import islands
from islands.config.load import load_config
from islands.errors import InputError
from islands.plan import ArchipelagoPlan, ExactPlan, RegionsPlan
from islands.planning.planner import make_plan, plan_new_run
from islands.planning.resolved import resolved_config
from islands.problem.problem import Problem

RNG = np.random.default_rng(1)
POINTS, LARGE = Problem.from_points(RNG.random((150, 2))), Problem.from_points(RNG.random((200_000, 2)))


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
    assert planned(POINTS, 1) == planned(POINTS, 2) == planned(POINTS, 4)
    assert planned(POINTS, 64).islands[0].count == 64
    methods = [type(planned(LARGE, 2, seconds)) for seconds in (None, 20, 86_400)]
    assert methods == [RegionsPlan, RegionsPlan, ArchipelagoPlan]


@pytest.mark.parametrize("seconds", [None, 0.0, 5.0])
@pytest.mark.parametrize(
    "problem", [POINTS, LARGE, Problem.from_objective(disorder, 20), Problem.from_objective(disorder, 3)]
)
@pytest.mark.parametrize("keys", [{}, {"islands": [{"crossover": "ox", "finish": "pmx"}]}])
def test_a_plan_leaves_nothing_open_and_its_configuration_gives_it_again(problem, keys, seconds):
    asked = load_config({"problem": {}, **keys})
    plan = make_plan(problem, asked, 3, seconds)
    assert None not in leaves(plan)
    again = make_plan(problem, load_config(resolved_config(asked, plan)), 7, seconds)
    assert (again.seed, again.search) == (plan.seed, plan.search)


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
