"""The steps before the first epoch keep the time limit, and leave a decent tour that is called quick."""

import threading
import time
import tracemalloc

import numpy as np
import pytest

import islands
from islands import Problem
from islands.compiled.halt import Halt, Halted
from islands.compiled.random import stream
from islands.core.encoding import encoding
from islands.objectives.registry import objective_of
from islands.objectives.routes import starts
from islands.objectives.sequences.flow_shop import FlowShop
from islands.params.constrained import STOPS_A_PART
from islands.running.driver.clock import Clock

RNG = np.random.default_rng(1)
POINTS = Problem.from_points(RNG.random((25_001, 2)))
LOCAL = {"backend": "local", "workers": 1, "seed": 1}


@pytest.fixture
def no_time(monkeypatch):
    """The limit is past from the start, but the run is not yet overdue."""
    monkeypatch.setattr(Clock, "_elapsed", lambda clock: clock.limit)


def with_no_road_as_a_huge_cost(size):
    points = RNG.random((size, 2))
    costs = np.hypot(*(axis[:, None] - axis for axis in points.T))
    return Problem.from_matrix(np.where(costs > 0.3, 1e9, costs))


@pytest.mark.parametrize(
    ("rules", "most"),
    [
        ({}, 1.5),
        ({"open": True}, 1.5),
        ({"start": 5, "end": 77}, 1.5),
        ({"fixed": [(1, 2)]}, 1.5),
        ({"before": np.arange(1, POINTS.size).reshape(-1, 2).tolist()}, 2.3),
    ],
    ids=["closed", "open", "ends", "fixed", "pairs"],
)
def test_the_first_tour_of_many_points_is_decent_and_says_what_it_is(rules, most, no_time, recwarn):
    result = islands.solve(POINTS, time_limit=9, **rules, **LOCAL)
    assert result.epochs == 0 and result.cost < most * 0.7124 * POINTS.size**0.5
    assert ["only a quick first tour" in warning for warning in result.warnings] == [True]


def test_a_run_that_had_time_to_search_has_no_such_warning():
    problem = Problem.from_points(POINTS.points[:200])
    assert islands.solve(problem, time_limit=999, epochs=1, **LOCAL).warnings == []


@pytest.mark.parametrize("jobs", [100, 2000])
def test_the_first_sequence_of_a_flow_shop_beats_any_random_one(jobs, no_time, recwarn):
    problem = Problem("shop", range(jobs), objective=FlowShop(RNG.integers(1, 100, (jobs, 10))))
    result = islands.solve(problem, time_limit=9, **LOCAL)
    assert result.epochs == 0 and result.cost < min(problem.cost(RNG.permutation(jobs)) for _ in range(100))


def test_a_matrix_is_encoded_with_no_further_copy_and_can_be_halted():
    problem = with_no_road_as_a_huge_cost(1500)
    encoding.encode(problem)  # which loads the kernels
    tracemalloc.start()
    assert encoding.encode(problem).units.steps
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.5 * problem.matrix.nbytes
    with pytest.raises(Halted):
        encoding.encode(problem, Halt(requested=True))


@pytest.mark.parametrize("rules", [{}, {"end": 0}, {"start": 3, "end": 9}], ids=str)
def test_a_large_matrix_has_a_tour_even_if_its_encoding_never_ends(rules, monkeypatch, recwarn):
    def endless(*given):
        while not given[-1].requested:
            time.sleep(0.01)
        raise Halted

    monkeypatch.setattr(encoding, "encode_matrix", endless)
    points = RNG.random(3001)
    problem = islands.load(Problem.from_matrix(np.abs(points[:, None] - points)), **rules)
    result = islands.solve(problem, time_limit=0.01, **LOCAL)
    assert problem.is_feasible(result.order) and result.cost < 5


def test_each_stop_of_a_long_route_with_windows_is_inserted_near_the_end(monkeypatch):
    size, inserted = 3 * STOPS_A_PART, []
    latest = 1e4 + np.arange(size)
    bare = Problem.from_points(POINTS.points[:size])
    ordered = objective_of(
        islands.load(bare, earliest=latest - 99 * RNG.random(size), latest=latest)
    ).encoding
    monkeypatch.setattr(starts, "build", lambda _, order: inserted.extend(ordered.user_index[order]))
    next(starts.inserted_routes(ordered, np.empty(size, np.int32), stream(1), Halt()))
    assert np.abs(inserted - np.arange(size)).max() < STOPS_A_PART


@pytest.mark.parametrize("size", [3, 20])
def test_an_objective_that_hangs_on_its_first_call_is_left_behind(size):
    released = threading.Event()
    problem = Problem.from_objective(lambda order: released.wait(60) and 1, size)
    with pytest.raises(islands.RunError, match="the time ran out in the objective's first call"):
        islands.solve(problem, time_limit=0.01, **LOCAL)
    released.set()


def test_the_clock_waits_for_a_call_only_within_the_limit():
    released = threading.Event()
    assert Clock(time.monotonic(), limit=999).wait_for(lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        Clock(time.monotonic(), limit=999).wait_for(lambda: 1 / 0)
    with pytest.raises(islands.RunError, match="first call"):
        Clock(time.monotonic() - 9, limit=1).wait_for(released.wait)
    released.set()
