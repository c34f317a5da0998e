"""When `solve` returns, nothing of its run is left at work."""

import threading

import numpy as np
import pytest

import islands
from islands.compiled import python_errors
from islands.compiled.halt import Halt, Halted
from islands.compiled.random import stream
from islands.core.encoding.encoding import encode
from islands.objectives.registry import objective_of
from islands.objectives.sequences.assembly_line import AssemblyLine
from islands.objectives.sequences.flow_shop import FlowShop
from islands.problem.problem import Problem

RNG = np.random.default_rng(1)
HALTED = Halt(requested=True)


def long_line(types):
    times = RNG.integers(1, 99, (2, types))
    parts = {"setup_times": times, "run_times": times, "rates": np.ones((2, 3)), "machines": [2, 2]}
    return AssemblyLine(types=map(str, range(types)), counts=[1] * types, stages="ab", **parts)


# Unhalted, the first epoch or two of each would take from seconds to hours.
RUNS = {
    "flow shop": lambda: (
        Problem("shop", range(8000), objective=FlowShop(RNG.integers(1, 99, (8000, 40)))),
        {},
    ),
    "assembly line": lambda: (Problem("line", range(4000), objective=long_line(4000)), {}),
    "neighbours": lambda: (Problem.from_points(RNG.random((600_000, 2))), {}),
    "bound": lambda: (Problem.from_points(RNG.random((50_000, 2))), {"bound": True}),
    "assignment": lambda: (Problem.from_matrix(np.outer(range(1500), range(2, 1502))), {}),
    "windows": lambda: (Problem.from_points(RNG.random((40_000, 2))), {"latest": 1e6}),
    "pairs": lambda: (
        Problem.from_points(RNG.random((40_001, 2))),
        {"before": np.arange(1, 40_001).reshape(-1, 2)},
    ),
    "brood": lambda: (
        Problem.from_points(RNG.random((500, 2))),
        {"islands": [{"crossover": "erx", "children": 10**6, "population": 4, "count": 2}]},
    ),
}


@pytest.mark.parametrize("name", RUNS)
def test_no_thread_outlives_the_call(name):
    (problem, keys), before = RUNS[name](), set(threading.enumerate())
    result = islands.solve(problem, time_limit=0.5, backend="local", workers=2, **keys)
    assert set(threading.enumerate()) <= before
    assert (result.stop_reason, result.cost) == ("time_limit", problem.cost(result.order))


def test_none_outlives_a_callback_that_stops_the_run():
    before = set(threading.enumerate())
    problem = Problem.from_points(RNG.random((20_000, 2)))
    islands.solve(problem, bound=True, time_limit=99, callback=lambda _: True, islands=[{"population": 2}])
    assert set(threading.enumerate()) <= before


def test_a_halted_construction_inserts_no_job():
    shop, order = FlowShop(np.diag(2 ** np.arange(9))), np.empty(9, np.int32)
    next(shop.starts("greedy", order, stream(1), HALTED))
    assert order.tolist() == list(range(8, -1, -1))  # by length, as NEH takes them


@pytest.mark.parametrize(
    "problem", [Problem.from_points(RNG.random((50, 2))), Problem.from_matrix(RNG.random((50, 50)))]
)
def test_halted_starts_are_tours_and_halted_neighbours_are_not_kept(problem):
    order = np.empty(50, np.int32)
    next(objective_of(problem).starts("greedy", order, stream(1), HALTED))
    assert sorted(order) == list(range(50)) and (np.diff(order) % 50 == 1).all()
    encoding = encode(problem)
    encoding.halt = HALTED
    with pytest.raises(Halted):
        _ = encoding.neighbours


def test_only_a_long_schedule_is_given_up():
    short, long = long_line(10), long_line(4000)
    assert short.scorer(short.first_tour(), HALTED).call() == short.score(short.first_tour())
    with pytest.raises(Halted), python_errors():
        long.scorer(long.first_tour(), HALTED).call()
