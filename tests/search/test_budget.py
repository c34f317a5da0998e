"""A budget of children is kept exactly, and a run ends when it could never be used up."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import islands
from islands.search.protocol import share_children
from tests.reports import untimed

RNG = np.random.default_rng(1)
POINTS = islands.Problem.from_points(RNG.random((300, 2)))
PLAIN = {"init": "random", "local_search": "none"}
LOCAL = {"seed": 1, "backend": "local"}
RUNS = {
    "one large island": (POINTS, {"islands": [{"crossover": "ox", "population": 1000, **PLAIN}]}),
    "defaults": (POINTS, {}),
    "mixed": (POINTS, {"islands": [{"crossover": "ox", **PLAIN}, {"count": 3}, {"crossover": "eax-alpha"}]}),
    "comma": (POINTS, {"islands": [{"crossover": "pmx", "replacement": "comma", "children": 7, **PLAIN}]}),
    "kicks": (POINTS, {"method": "regions", "regions": {"size": 80, "populations": [1] * 30}}),
    "regions": (POINTS, {"method": "regions", "regions": {"size": 80, "populations": [30]}}),
    "objective": (islands.Problem.from_objective(lambda order: order[:9].sum(), 20), {}),
}


def children_of(result):
    return sum(island["children"] for island in result.islands)


def test_shares_are_even_but_for_those_that_need_less():
    assert share_children(100, [10, 500, 60, 500], 0) == [10, 30, 30, 30]
    assert share_children(math.inf, [10, math.inf], 0) == [10, math.inf]
    assert [share_children(2, [9, 9, 9], turn) for turn in range(3)] == [[1, 1, 0], [0, 1, 1], [1, 0, 1]]


@settings(deadline=None, derandomize=True, database=None)
@given(st.integers(1, 300), st.lists(st.integers(1, 99), min_size=1, max_size=9), st.integers(0, 99))
def test_shares_use_all_that_is_wanted_and_no_more(children, demands, turn):
    shares = share_children(children, demands, turn)
    assert sum(shares) == min(children, sum(demands))
    assert all(0 <= share <= demand for share, demand in zip(shares, demands, strict=True))


@pytest.mark.parametrize("children", [1, 3001])
@pytest.mark.parametrize("name", RUNS)
def test_a_run_makes_exactly_its_children_on_any_number_of_workers(name, children):
    problem, keys = RUNS[name]
    one, two = (islands.solve(problem, children=children, workers=n, **LOCAL, **keys) for n in (1, 2))
    assert (one.stop_reason, children_of(one)) == ("children", children)
    assert (one.tour, untimed(one.islands)) == (two.tour, untimed(two.islands))


def test_a_generation_that_is_cut_short_keeps_its_children():
    seen = []
    problem = islands.Problem.from_objective(lambda order: seen.append(order @ np.arange(30)) or seen[-1], 30)
    comma = {"crossover": "pmx", "replacement": "comma", "population": 4, "children": 500, **PLAIN}
    assert islands.solve(problem, islands=[comma], children=300, **LOCAL).cost == min(seen) < min(seen[:5])


def test_a_comma_island_that_lost_its_best_tour_keeps_its_epochs_length():
    comma = {"crossover": "pmx", "replacement": "comma", "population": 4, "children": 1, **PLAIN}
    settings = {"migration": {"interval": 100}, "restarts": {"enabled": False}, "epochs": 101, **LOCAL}
    result = islands.solve(on_a_circle(30), islands=[comma | {"mutation_rate": 1}], **settings)
    assert children_of(result) == 4 * 100 * 100


def on_a_circle(size):
    """Local search takes every start to the same tour, so EAX has nothing to recombine."""
    angles = np.arange(size) * 2 * np.pi / size
    return islands.Problem.from_points(np.column_stack([np.cos(angles), np.sin(angles)]))


@pytest.mark.parametrize(
    ("problem", "keys"),
    [
        (POINTS, {"restarts": {"enabled": False}}),
        (POINTS, {"restarts": {"enabled": False}, "islands": [{"crossover": "eax-alpha", "population": 9}]}),
        (on_a_circle(13), {}),
        (on_a_circle(20), {"method": "regions"}),
    ],
)
def test_children_that_can_never_be_made_do_not_keep_a_run_going(problem, keys, tmp_path):
    result = islands.solve(
        problem, children=10**8, out=tmp_path, callback=lambda now: now.epoch > 999, **LOCAL, **keys
    )
    assert result.stop_reason == "converged"
    assert islands.resume(tmp_path).epochs == result.epochs


def test_children_that_can_be_made_keep_a_converged_run_going():
    keys = {"restarts": {"enabled": False}, "islands": [{"crossover": "ox", "population": 4}], **LOCAL}
    converged = islands.solve(POINTS, **keys)
    longer = islands.solve(POINTS, children=2 * children_of(converged), **keys)
    assert (converged.stop_reason, longer.stop_reason) == ("converged", "children")
