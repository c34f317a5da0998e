"""Every search gives one run for one seed, on any workers."""

import numpy as np
import pytest

import islands
from islands.problem.problem import Problem
from tests.reports import untimed

RNG = np.random.default_rng(1)
POINTS = Problem.from_points(RNG.random((150, 2)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "keys"),
    [
        (POINTS, {}),
        (Problem.from_points(RNG.random((1500, 2))), {}),
        (Problem.from_points(RNG.random((3000, 2))), {"method": "regions"}),
        (Problem.from_objective(lambda order: int(order @ order[::-1] + order[::2].sum()), 20), {}),
    ],
    ids=["small", "large", "regions", "objective"],
)
def test_with_no_time_limit_any_number_of_workers_gives_the_same_run(problem, keys):
    one, *others = (islands.solve(problem, seed=1, workers=n, backend="local", **keys) for n in (1, 2, 32))
    assert [(each.tour, untimed(each.islands), each.epochs) for each in others] == [
        (one.tour, untimed(one.islands), one.epochs)
    ] * 2
