"""One population on several nodes, which run one after another."""

import json
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.encoding.costs import tour_cost
from islands.errors import InputError
from islands.methods.budget import Budget
from islands.methods.search import Snapshot
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from islands.shared_population.coordinator import shares_of
from islands.tour.edge_table import entropy_by_count
from tests.parents import edges_of
from tests.workers import counted, placed, planned, recount

RNG = np.random.default_rng(1)
POINTS = Problem.from_points(RNG.random((700, 2)))
PROBLEMS = {
    "points": POINTS,
    "directed": Problem.from_matrix(RNG.integers(1, 999, (300, 300))),
    "free path": replace(POINTS, constraints=Constraints(open=True, fixed=((1, 2), (2, 9)))),
    "five cities": Problem.from_points(RNG.random((5, 2))),
    "one place": Problem.from_points(np.zeros((300, 2))),
}


def shared(problem, interval=2, **island):
    island = {"crossover": "eax-single", "finish": "eax-block", "population": 11} | island
    return planned(problem, method="population", islands=[island], migration={"interval": interval})


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(
    "island",
    [{}, {"crossover": "eax-alpha"}, {"crossover": "eax-rand", "init": "random", "local_search": "none"}],
    ids=str,
)
def test_every_node_holds_the_same_tours_and_a_table_that_equals_a_recount(name, island):
    problem = PROBLEMS[name]
    search, backend = placed(problem, shared(problem, **island), [2, 1, 3])
    costs, entropy = backend.all[0].objective.encoding.costs, None
    for _ in range(5):
        epoch = search.step(backend, Budget())
        tours, scores = (search.snapshot(backend).arrays[key] for key in ("tours", "costs"))
        assert (np.sort(tours) == np.arange(costs.size)).all()
        assert [tour_cost(costs, order) for order in tours] == scores.tolist()
        assert tour_cost(costs, epoch.best.order) == epoch.best.cost <= scores.min()
        assert epoch.entropy is None or epoch.entropy == pytest.approx(entropy, abs=1e-6)
        counts = recount(tours, costs.directed)
        entropy = entropy_by_count(len(tours))[list(counts.values())].sum() / costs.size
        disputed = {city for edge, count in counts.items() if count < len(tours) for city in edge}
        for worker in backend.all:
            replica = worker.resident
            assert (replica.orders(range(len(tours))) == tours).all()
            assert counted(replica.state.table.rows(), costs.directed) == counts
            assert set(replica.state.differing[: replica._schedule.differing_count]) == disputed


@pytest.mark.parametrize("name", ["points", "directed", "free path"])
def test_the_tours_are_the_same_on_any_nodes_and_after_any_resume(name):
    problem = PROBLEMS[name]
    steady, backend = placed(problem, shared(problem, interval=8, population=5), 1)
    spread, nodes = placed(problem, steady.plan, [3, 1, 1, 4])  # one node gets no tour
    plan, snapshot = steady.plan, None
    for number in range(20):
        expected, elsewhere = steady.step(backend, Budget()), spread.step(nodes, Budget())
        moved, others = placed(problem, plan, [[2], [1, 1], [7], [1, 2, 1]][number % 4], snapshot)
        resumed, snapshot, plan = moved.step(others, Budget()), moved.snapshot(others), moved.plan
        snapshot = Snapshot(json.loads(json.dumps(snapshot.values)), snapshot.arrays)
        for epoch in (elsewhere, resumed):
            assert (epoch.best.order == expected.best.order).all()
            assert replace(epoch, best=None) == replace(expected, best=None)
    assert (snapshot.arrays["tours"] == spread.snapshot(nodes).arrays["tours"]).all()
    assert expected.round > 0


def test_a_warm_start_takes_the_place_of_the_longest_tour_on_every_node():
    encoding = placed(POINTS, shared(POINTS), 1)[1].all[0].objective.encoding
    good = encoding.from_user(islands.solve(POINTS, seed=1, epochs=20).order)
    search, backend = placed(POINTS, shared(POINTS), [1, 2], warm_start=good)
    search.step(backend, Budget())
    longest = search.snapshot(backend).arrays["costs"].argmax()
    search.step(backend, Budget(children=0))
    assert set(edges_of(search.snapshot(backend).arrays["tours"][longest], False)) == set(
        edges_of(good, False)
    )


def test_an_epoch_sends_a_few_bytes_for_each_city_that_changed():
    search, backend = placed(POINTS, shared(POINTS), [1, 1])
    search.step(backend, Budget())
    search.snapshot(backend)
    before = backend.all[0].resident.state.links.copy()
    search.step(backend, Budget())
    sent = sum(len(changes.code) for changes in search._coordinator._changes)
    search.snapshot(backend)
    changed = (before != backend.all[0].resident.state.links).reshape(-1, 2).any(axis=1).sum()
    assert 2 * changed <= sent < 3 * changed


@pytest.mark.parametrize("children", [1, 37, 5000])
def test_a_budget_of_children_is_spent_exactly(children):
    result = islands.solve(POINTS, method="population", children=children, seed=1, workers=3)
    assert (result.stop_reason, result.islands[0]["children"]) == ("children", children)


def test_tours_are_shared_out_by_cores():
    assert shares_of(128, [32, 16, 16]) == [range(64), range(64, 96), range(96, 128)]


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ([{"crossover": "erx"}], "needs an EAX crossover"),
        ([{"replacement": "worst", "mutation_rate": 0.1}], "needs replacement: parent and mutation_rate: 0"),
        ([{"count": 2}], "breeds one island"),
    ],
)
def test_what_cannot_be_shared_is_refused(listed, message):
    with pytest.raises(InputError, match=message):
        planned(POINTS, method="population", islands=listed)
