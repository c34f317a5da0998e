"""The two searches, stepped by hand on workers that run one after another."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.encoding.costs import tour_cost
from islands.methods.budget import Budget
from islands.methods.search import Snapshot
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from tests.workers import counted, placed, planned, recount

RNG = np.random.default_rng(1)
POINTS, DIRECTED = (
    Problem.from_points(RNG.random((150, 2))),
    Problem.from_matrix(RNG.integers(1, 999, (60, 60))),
)
MIXED = [
    {"crossover": "erx", "population": 6},
    {"crossover": "eax-rand", "population": 9, "replacement": "worst", "merge": "mst"},
    {"crossover": "eax-alpha", "population": 7, "mutation_rate": 0.2},
    {"crossover": "eax-single", "finish": "eax-block", "population": 8, "count": 2},
    {"crossover": "ox", "population": 5, "replacement": "comma", "children": 2, "local_search": "none"},
]
REGIONS = {"method": "regions", "regions": {"size": 100, "batch": 3, "populations": [1, 6]}}


@pytest.mark.parametrize("problem", [POINTS, DIRECTED], ids=["points", "directed"])
@pytest.mark.parametrize("topology", ["ring", "torus", "complete", "random", "none"])
@pytest.mark.parametrize(("mode", "shared"), list(itertools.product(["move", "copy"], [True, False])))
def test_tables_and_costs_equal_a_recount_after_every_migration(problem, topology, mode, shared):
    migration = {"topology": topology, "mode": mode, "elites": 3, "interval": 1}
    plan = planned(problem, islands=MIXED, migration=migration, sharing={"edge_table": shared})
    (search, backend), directed = placed(problem, plan, 2), problem.directed
    for _ in range(5):
        epoch = search.step(backend, Budget())
        tours, costs = (search.snapshot(backend).arrays[name] for name in ("tours", "costs"))
        assert [
            tour_cost(backend.all[0].objective.encoding.costs, order) for order in tours
        ] == costs.tolist()
        assert counted(search._coordinator.table.rows(), directed) == recount(tours, directed)
        for host in (worker.resident for worker in backend.all):
            if shared and epoch.migrations:  # the workers read one table, and keep no counts of their own
                assert host.shared_view.shared is search._coordinator.table and not host.shared_view.used
            for island in [] if shared else host.islands.values():
                own = counted(island.genitor.mating.table.rows(), directed)
                assert own == recount(island.tours().orders, directed)
    assert [island.migrants_in for island in epoch.islands] == [0 if topology == "none" else 12] * 6
    assert all(island.accepted > 0 for island in epoch.islands)


@pytest.mark.parametrize(
    ("problem", "keys", "epochs"),
    [
        (POINTS, {"islands": MIXED}, 8),
        (
            DIRECTED,
            {"islands": [{"crossover": "eax-single", "finish": "eax-block", "population": 4, "count": 3}]},
            40,
        ),
        (Problem.from_points(RNG.random((700, 2))), REGIONS, 10),
    ],
    ids=["mixed", "restarts", "regions"],
)
def test_a_snapshot_carries_on_to_the_same_tours_on_any_number_of_workers(problem, keys, epochs):
    steady, backend = placed(problem, planned(problem, **keys), 1)
    plan, snapshot = steady.plan, None
    for number in range(epochs):
        expected = steady.step(backend, Budget())
        moved, elsewhere = placed(problem, plan, 1 + number % 3, snapshot)
        epoch, snapshot, plan = moved.step(elsewhere, Budget()), moved.snapshot(elsewhere), moved.plan
        snapshot = Snapshot(json.loads(json.dumps(snapshot.values)), snapshot.arrays)
        assert (epoch.best.order == expected.best.order).all() and epoch.islands == expected.islands
        assert (snapshot.arrays["tours"] == steady.snapshot(backend).arrays["tours"]).all()
    assert epoch.round > 0 or keys["islands"] is MIXED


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
    ids=["islands", "population", "regions", "objective"],
)
def test_with_no_time_limit_any_number_of_workers_gives_the_same_run(problem, keys):
    one, *others = (islands.solve(problem, seed=1, workers=n, backend="local", **keys) for n in (1, 2, 32))
    assert [(each.tour, each.islands, each.epochs) for each in others] == [
        (one.tour, one.islands, one.epochs)
    ] * 2
