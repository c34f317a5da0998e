"""The two searches, stepped by hand on workers that run one after another."""

from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.core.encoding.costs import tour_cost
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from islands.search.protocol import Budget
from tests.reports import untimed
from tests.searches import as_stored, placed, planned

RNG = np.random.default_rng(1)
POINTS = Problem.from_points(RNG.random((150, 2)))
REGIONS = {"method": "regions", "regions": {"size": 100, "batch": 3, "populations": [1, 6]}}


def test_a_snapshot_of_regions_carries_on_to_the_same_tour_on_any_workers():
    problem = Problem.from_points(RNG.random((700, 2)))
    steady, backend = placed(problem, planned(problem, **REGIONS), 1)
    plan, snapshot = steady.plan, None
    for number in range(10):
        expected = steady.step(backend, Budget())
        moved, elsewhere = placed(problem, plan, [[1], [2, 1], [1, 1, 1]][number % 3], snapshot)
        epoch, snapshot, plan = (
            moved.step(elsewhere, Budget()),
            as_stored(moved.snapshot(elsewhere)),
            moved.plan,
        )
        assert (epoch.best.order == expected.best.order).all() and untimed(epoch.islands) == untimed(
            expected.islands
        )
    assert epoch.round > 0


def test_each_sweep_cuts_other_regions():
    problem = Problem.from_points(RNG.random((700, 2)))
    (search, backend), cuts = placed(problem, planned(problem, **REGIONS), 1), {}
    for _ in range(8):
        sweep = search.step(backend, Budget()).round
        cuts[sweep] = {frozenset(cell.tolist()) for cell in search._cells}
    assert len(cuts[0]) == len(cuts[1]) > 1 and not cuts[0] & cuts[1]


def test_an_older_sweep_s_time_is_read_as_that_of_all_its_tours():
    search, backend = placed(POINTS, planned(POINTS, **REGIONS), 1)
    search.step(backend, Budget())
    older = replace(search.snapshot(backend), values={"sweep": {"number": 1, "done": 1, "seconds": 12.0}})
    for _ in range(2):  # and only once
        search.place(backend, older)
        older = search.snapshot(backend)
        assert older.values["sweep"]["seconds"] == 2.0


@pytest.mark.parametrize("constraints", [{}, {"open": True, "start": 3, "fixed": ((1, 2), (2, 9))}])
def test_regions_come_close_to_whole_populations_and_keep_the_constraints(constraints):
    problem = Problem.from_points(np.random.default_rng(2).random((1500, 2)))
    problem, found = replace(problem, constraints=Constraints(**constraints)), []
    for keys in ({"method": "regions", "regions": {"size": 400}}, {"islands": [{"population": 30}]}):
        search, backend = placed(problem, planned(problem, **keys), 2)
        best = next(epoch for _ in range(500) if (epoch := search.step(backend, Budget())).converged).best
        encoding = backend.all[0].objective.encoding
        order = encoding.to_user(best.order)
        assert tour_cost(encoding.costs, best.order) == best.cost
        assert sorted(order) == list(range(1500)) and problem.is_feasible(order)
        found.append(problem.cost(order))
    assert found[0] < 1.015 * found[1]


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
