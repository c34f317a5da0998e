"""The two searches, stepped by hand on workers that run one after another."""

import itertools
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from islands.archipelago.migration import destinations
from islands.backends.protocol import Worker
from islands.config.schema import Config
from islands.encoding.costs import tour_cost
from islands.encoding.encoding import encode
from islands.errors import InputError
from islands.methods.search import Snapshot
from islands.planning.planner import make_search, plan
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from tests.parents import edges_of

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


class InTurn:
    def __init__(self, encoding, workers):
        self.workers, self.all = workers, [Worker(encoding) for _ in range(workers)]

    def seconds_left(self):
        return None

    def call(self, tasks):
        return [task(worker) for task, worker in zip(tasks, self.all, strict=False)]


def planned(problem, workers=1, seconds=None, **keys):
    return plan(problem, Config.model_validate({"problem": {}, "seed": 1, **keys}), workers, seconds)


def placed(problem, config, workers, snapshot=None):
    encoding = encode(problem)
    search, backend = make_search(encoding, config), InTurn(encoding, workers)
    search.place(backend, snapshot)
    return search, backend


def counted(rows, directed):
    return {((a, b) if directed else (min(a, b), max(a, b))): count for a, b, count in rows.tolist()}


def recount(orders, directed):
    return Counter(edge for order in orders for edge in edges_of(order, directed))


@pytest.mark.parametrize("problem", [POINTS, DIRECTED], ids=["points", "directed"])
@pytest.mark.parametrize("topology", ["ring", "torus", "complete", "random", "none"])
@pytest.mark.parametrize(("mode", "shared"), list(itertools.product(["move", "copy"], [True, False])))
def test_tables_and_costs_equal_a_recount_after_every_migration(problem, topology, mode, shared):
    migration = {"topology": topology, "mode": mode, "elites": 3, "interval": 1}
    config = planned(problem, islands=MIXED, migration=migration, sharing={"edge_table": shared})
    (search, backend), directed, before = placed(problem, config, 2), problem.directed, Counter()
    for _ in range(5):
        epoch = search.step(backend)
        tours, costs = (search.snapshot(backend).arrays[name] for name in ("tours", "costs"))
        assert [tour_cost(backend.all[0].encoding.costs, order) for order in tours] == costs.tolist()
        assert counted(search._coordinator.table.rows(), directed) == recount(tours, directed)
        for host in (worker.resident for worker in backend.all):
            if shared:  # a worker hears of an epoch's changes when the next begins
                assert counted(host.shared_table.rows(), directed) == before
            for island in [] if shared else host.islands.values():
                own = counted(island.genitor.mating.table.rows(), directed)
                assert own == recount(island.tours().orders, directed)
        before = recount(tours, directed)
    assert [island.migrants_in for island in epoch.islands] == [0 if topology == "none" else 12] * 6
    assert all(island.accepted > 0 for island in epoch.islands)


@pytest.mark.parametrize("topology", ["ring", "torus", "complete", "random"])
def test_every_island_gets_what_it_sends_and_none_sends_to_itself(topology):
    for islands in range(2, 14):
        reached = set()
        for route in (route for epoch in range(12) for route in destinations(topology, islands, 3, 1, epoch)):
            assert sorted(route) == list(range(islands)) and all(to != at for at, to in enumerate(route))
            reached.add(route[0])
        if islands == 12 and topology != "random":
            assert reached == {"ring": {1}, "torus": {1, 3, 4, 8}, "complete": set(range(1, 12))}[topology]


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
    config, snapshot = steady.config, None
    for number in range(epochs):
        expected = steady.step(backend)
        moved, elsewhere = placed(problem, config, 1 + number % 3, snapshot)
        epoch, snapshot, config = moved.step(elsewhere), moved.snapshot(elsewhere), moved.config
        snapshot = Snapshot(json.loads(json.dumps(snapshot.values)), snapshot.arrays)
        assert (epoch.best.order == expected.best.order).all() and epoch.islands == expected.islands
        assert (snapshot.arrays["tours"] == steady.snapshot(backend).arrays["tours"]).all()
    assert epoch.round > 0 or keys["islands"] is MIXED


@pytest.mark.parametrize("constraints", [{}, {"open": True, "start": 3, "fixed": ((1, 2), (2, 9))}])
def test_regions_come_close_to_whole_populations_and_keep_the_constraints(constraints):
    problem = Problem.from_points(np.random.default_rng(2).random((1500, 2)))
    problem, found = replace(problem, constraints=Constraints(**constraints)), []
    for keys in ({"method": "regions", "regions": {"size": 400}}, {"islands": [{"population": 30}]}):
        search, backend = placed(problem, planned(problem, **keys), 2)
        best = next(epoch for _ in range(500) if (epoch := search.step(backend)).converged).best
        encoding = backend.all[0].encoding
        order = encoding.to_user(best.order)
        assert tour_cost(encoding.costs, best.order) == best.cost
        assert sorted(order) == list(range(1500)) and problem.is_feasible(order)
        found.append(problem.cost(order))
    assert found[0] < 1.015 * found[1]


def test_the_plan_follows_size_time_and_cores():
    large = Problem.from_points(RNG.random((200_000, 2)))
    assert planned(Problem.from_points(RNG.random((9, 2)))).method == "exact"
    assert planned(POINTS, 1) == planned(POINTS, 2) == planned(POINTS, 4)
    assert planned(POINTS, 64).islands[0].count == 64
    methods = [planned(large, 2, seconds).method for seconds in (None, 20, 86_400)]
    assert methods == ["regions", "regions", "islands"]


def test_what_cannot_fit_in_memory_is_refused_with_the_estimate():
    with pytest.raises(InputError, match=r"needs about [\d,.]+ GiB .* lower islands\[\]\.population"):
        planned(Problem.from_points(RNG.random((200_000, 2))), islands=[{"population": 50_000, "count": 20}])
