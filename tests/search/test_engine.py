"""What holds for all islands, cooled or not, on any nodes."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.encoding import encode
from islands.core.tour.shared_table import entropy_by_count
from islands.errors import InputError
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from islands.search.archipelago import coordinator
from islands.search.archipelago.layout import homes_by_cores
from islands.search.archipelago.packing import packed_changes, packed_tour
from islands.search.protocol import Budget
from tests.parents import edges_of
from tests.reports import untimed
from tests.searches import as_stored, counted, placed, planned, recount

RNG = np.random.default_rng(1)
POINTS = Problem.from_points(RNG.random((300, 2)))
PROBLEMS = {
    "points": POINTS,
    "directed": Problem.from_matrix(RNG.integers(1, 999, (60, 60))),
    "free path": replace(POINTS, constraints=Constraints(open=True, fixed=((1, 2), (2, 9)))),
    "five cities": Problem.from_points(RNG.random((5, 2))),
    "one place": Problem.from_points(np.zeros((100, 2))),
}
ARCHIPELAGOS = {
    "cooled": [
        {"crossover": "erx", "population": 6},
        {"crossover": "eax-rand", "population": 9, "merge": "mst"},
        {"crossover": "eax-alpha", "population": 7},
        {"crossover": "eax-single", "finish": "eax-block", "population": 8, "count": 2},
    ],
    "steady": [
        {"crossover": "erx", "population": 6},
        {"crossover": "eax-rand", "population": 9, "replacement": "worst", "merge": "mst"},
        {"crossover": "eax-alpha", "population": 7, "mutation_rate": 0.2},
        {"crossover": "eax-single", "finish": "eax-block", "population": 8},
        {"crossover": "ox", "population": 5, "replacement": "comma", "children": 2, "local_search": "none"},
    ],
}
EXCHANGES = [
    {
        "migration": {"topology": topology, "mode": mode, "elites": 3, "interval": 1},
        "sharing": {"edge_table": shared},
    }
    for topology, (mode, shared) in zip(
        ["ring", "torus", "complete", "random", "none", "ring", "complete"],
        itertools.cycle(itertools.product(["move", "copy"], [True, False])),
    )
]


def entropy_of(tours, directed):
    return entropy_by_count(len(tours))[list(recount(tours, directed).values())].sum() / tours.shape[1]


@pytest.mark.parametrize("kind", ARCHIPELAGOS)
@pytest.mark.parametrize(
    ("name", "exchange"),
    [
        *itertools.product(["points", "directed"], EXCHANGES),
        *((name, EXCHANGES[0]) for name in list(PROBLEMS)[2:]),
    ],
)
def test_costs_tables_and_entropies_equal_a_recount_after_every_epoch(kind, name, exchange):
    problem = PROBLEMS[name]
    plan = planned(problem, islands=ARCHIPELAGOS[kind], restarts={"enabled": False}, **exchange)
    search, backend = placed(problem, plan, [2, 1, 3])
    costs, history = backend.all[0].objective.encoding.costs, []
    assert plan.is_cooled == (kind == "cooled")
    for _ in range(5):
        epoch = search.step(backend, Budget())
        tours, scores = (search.snapshot(backend).arrays[key] for key in ("tours", "costs"))
        assert (np.sort(tours) == np.arange(costs.size)).all()
        assert [tour_cost(costs, order) for order in tours] == scores.tolist()
        assert tour_cost(costs, epoch.best.order) == epoch.best.cost <= scores.min()
        own = np.split(tours, np.cumsum([island.population for island in epoch.islands])[:-1])
        expected = [entropy_of(each, costs.directed) for each in own]
        assert [island.entropy for island in epoch.islands] == pytest.approx(expected, abs=1e-6)
        if history:  # cooled islands read the table of the epoch before last
            seen = history[-2 if plan.is_cooled and len(history) > 1 else -1]
            assert epoch.entropy == pytest.approx(entropy_of(seen, costs.directed), abs=1e-6)
            for node in backend.nodes:
                assert counted(node.table.rows(), costs.directed) == recount(seen, costs.directed)
        for node in backend.nodes:
            for number, table in node.tables.items():
                assert (table is node.table) == exchange["sharing"]["edge_table"]
                assert table is node.table or counted(table.rows(), costs.directed) == recount(
                    own[number], costs.directed
                )
        history.append(tours)
    migrants = 0 if exchange["migration"]["topology"] == "none" else 12
    assert [island.migrants_in for island in epoch.islands] == [migrants] * 5
    assert name not in ("points", "directed") or all(each.accepted > 0 for each in epoch.islands[1:])


@pytest.mark.parametrize(
    ("kind", "name", "exchange", "epochs"),
    [
        ("cooled", "points", {}, 24),
        ("cooled", "directed", {}, 24),
        *(("cooled", "free path", exchange, 6) for exchange in EXCHANGES[1:4]),
        *(("steady", "directed", exchange, 6) for exchange in EXCHANGES[:4]),
    ],
)
def test_the_run_is_the_same_on_any_nodes_and_after_any_resume(kind, name, exchange, epochs, monkeypatch):
    monkeypatch.setattr(coordinator, "FAN_IN", 2)  # so that for some, the driver sums the changes
    problem = PROBLEMS[name]
    steady, backend = placed(problem, planned(problem, islands=ARCHIPELAGOS[kind], **exchange), 1)
    spread, nodes = placed(problem, steady.plan, [3, 1, 1, 9], is_eager=True)  # two get no island
    plan, snapshot = steady.plan, None
    for number in range(epochs):
        expected, elsewhere = steady.step(backend, Budget()), spread.step(nodes, Budget())
        moved, others = placed(
            problem, plan, [[2], [1, 1], [1] * 5][number % 3], snapshot, is_eager=number % 2
        )
        resumed, snapshot, plan = moved.step(others, Budget()), as_stored(moved.snapshot(others)), moved.plan
        for epoch in (elsewhere, resumed):
            assert (epoch.best.order == expected.best.order).all()
            assert untimed(epoch.islands) == untimed(expected.islands)
            assert replace(epoch, best=None, islands=None) == replace(expected, best=None, islands=None)
        for other in (spread.snapshot(nodes), steady.snapshot(backend)):
            assert all(np.array_equal(array, other.arrays[key]) for key, array in snapshot.arrays.items())
    assert expected.round > 0 or epochs < 24


def test_the_next_epoch_is_under_way_before_the_driver_has_the_last():
    search, backend = placed(POINTS, planned(POINTS, islands=ARCHIPELAGOS["cooled"]), 2)
    for epoch in range(4):
        search.step(backend, Budget())
        assert [each.epoch for each in search._coordinator.under_way] == [epoch + 1][: epoch > 0]


def test_a_node_holds_only_its_own_islands():
    search, backend = placed(POINTS, planned(POINTS, islands=[{"count": 6, "population": 10}]), [1, 2])
    search.step(backend, Budget())
    assert [(len(node.held.tours), len(node.held.drafts)) for node in backend.nodes] == [(20, 10), (40, 20)]


def test_islands_are_shared_out_by_cores():
    assert Counter(homes_by_cores(8, [32, 16, 16])) == {0: 4, 1: 2, 2: 2}
    assert homes_by_cores(3, [1, 8]) == (1, 1, 1)


def test_a_good_tour_travels_in_little_more_than_half_a_byte_a_city():
    encoding = encode(POINTS)
    good, near = encoding.from_user(islands.solve(POINTS, seed=1, epochs=2).order), encoding.neighbours.city
    for order in (RNG.permutation(300).astype(np.int32), good):
        assert ((sent := packed_tour(order, 0, near)).order(near) == order).all()
    assert sent.code.nbytes + sent.whole.nbytes < 0.6 * 300


def test_changes_arrive_as_they_were_sent_however_far_or_large():
    near = encode(POINTS).neighbours.city
    cities = np.sort(RNG.choice([0, 1, 2, 16, 17, 32, 299], 200))
    others = np.where(
        RNG.random(200) < 0.5, near[cities, RNG.integers(12, size=200)], RNG.integers(300, size=200)
    )
    rows = np.column_stack([cities, others, RNG.choice([-4000, -128, -127, -1, 1, 127, 128], 200)]).astype(
        np.int32
    )
    assert (packed_changes(rows, near).rows(near) == rows).all()


@pytest.mark.parametrize("kind", ARCHIPELAGOS)
def test_a_warm_start_takes_the_place_of_a_tour_of_the_first_island(kind):
    plan = planned(POINTS, islands=ARCHIPELAGOS[kind], migration={"topology": "none"})
    good = encode(POINTS).from_user(islands.solve(POINTS, seed=1, epochs=20).order)
    search, backend = placed(POINTS, plan, [1, 2], warm_starts=[good])
    search.step(backend, Budget())
    search.step(backend, Budget(children=0))
    tours = search.snapshot(backend).arrays["tours"]
    [place] = [k for k, order in enumerate(tours) if edges_of(order, False) == edges_of(good, False)]
    assert place < 6


@pytest.mark.parametrize("kind", ARCHIPELAGOS)
def test_the_gains_add_up_to_the_fall_in_the_costs(kind):
    result = islands.solve(POINTS, islands=ARCHIPELAGOS[kind], seed=1, epochs=5, backend="local")
    fall = (result.history[0]["mean"] - result.history[-1]["mean"]) * sum(
        each["population"] for each in result.islands
    )
    assert sum(each["gain"] for each in result.islands) == pytest.approx(fall) and fall > 0
    assert all(each["seconds"] > 0 for each in result.islands)


@pytest.mark.parametrize("children", [1, 37, 5000, 40_000])
@pytest.mark.parametrize(
    "keys", [{"method": "population"}, {"islands": ARCHIPELAGOS["cooled"]}], ids=["one", "five"]
)
def test_a_budget_of_children_is_spent_exactly(children, keys):
    result = islands.solve(POINTS, **keys, children=children, seed=1, workers=3)
    assert (result.stop_reason, sum(each["children"] for each in result.islands)) == ("children", children)


def test_a_plain_solve_of_thousands_of_cities_is_islands_that_trade_tours():
    problem = Problem.from_points(RNG.random((2000, 2)))
    several, one = (
        islands.solve(problem, seed=1, epochs=3, **keys).islands for keys in ({}, {"method": "population"})
    )
    assert [(each["population"], each["migrants_in"]) for each in several] == [(32, 16)] * 4
    assert [(each["population"], each["migrants_in"]) for each in one] == [(128, 0)]
    with pytest.raises(InputError, match="breeds one island"):
        planned(POINTS, method="population", islands=[{"count": 2}])


@pytest.mark.parametrize(
    ("listed", "is_cooled"),
    [
        ([{"crossover": "erx"}, {"crossover": "eax-rand"}], True),
        ([{"crossover": "erx"}], False),
        ([{"crossover": "ox"}, {"crossover": "eax-rand"}], False),
        ([{"finish": "ox"}], False),
        ([{"local_search": "none"}], False),
        ([{"replacement": "worst"}], False),
        ([{"mutation_rate": 0.1}], False),
        ([{"crossover_rate": 0.9}], False),
    ],
    ids=str,
)
def test_islands_are_cooled_only_if_every_child_can_be_a_small_edit(listed, is_cooled):
    assert planned(POINTS, islands=listed).is_cooled == is_cooled
    assert not planned(POINTS, islands=listed, preset="published").is_cooled


@pytest.mark.parametrize("keys", [{}, {"local_search": "none", "init": "greedy"}], ids=["cooled", "steady"])
@pytest.mark.parametrize("change", [{"alpha": 0}, {"merge": "mst"}, {"bias": 2}], ids=str)
def test_every_key_of_an_island_reaches_its_operators(keys, change):
    def means(**more):
        island = {"crossover": "eax-alpha", "population": 12, **keys, **more}
        return [row["mean"] for row in islands.solve(POINTS, islands=[island], seed=1, epochs=4).history]

    usual, changed = means(), means(**change)
    assert usual[0] == changed[0] and usual[-1] != changed[-1]


@pytest.mark.parametrize("is_shared", [True, False])
@pytest.mark.parametrize("kind", ARCHIPELAGOS)
def test_another_island_s_tours_count_exactly_if_the_table_is_shared(kind, is_shared):
    def costs_beside(init):
        first = {"population": 12, **({} if kind == "cooled" else {"local_search": "none"})}
        keys = {"migration": {"topology": "none"}, "sharing": {"edge_table": is_shared}}
        search, backend = placed(POINTS, planned(POINTS, islands=[first, first | {"init": init}], **keys), 1)
        return [search.step(backend, Budget()).islands[0].mean for _ in range(3)]

    assert (costs_beside("greedy") != costs_beside("random")) == is_shared


def test_a_resumed_table_gets_the_changes_that_were_on_their_way():
    plan = planned(POINTS, islands=ARCHIPELAGOS["cooled"])
    search, backend = placed(POINTS, plan, 2)
    for _ in range(3):
        search.step(backend, Budget())
    resumed = placed(POINTS, plan, 1, snapshot=as_stored(search.snapshot(backend)))
    for _ in range(3):
        assert resumed[0].step(resumed[1], Budget()).entropy == search.step(backend, Budget()).entropy
