"""A tiny problem begins with a round of kicks, and usually ends there."""

import threading

import numpy as np
import pytest

import islands
from islands import Problem
from tests.reports import untimed


def tiny(seed, size, kind):
    rng = np.random.default_rng(seed)
    if kind == "points":
        return Problem.from_points(rng.random((size, 2)))
    return Problem.from_matrix(
        rng.integers(100, size=(size, size)) if kind == "whole" else rng.random((size, size))
    )


@pytest.mark.parametrize("kind", ["points", "whole", "fractions"])
@pytest.mark.parametrize("rules", [{}, {"start": 0, "end": 3}, {"fixed": [(1, 2)], "forbidden": [(2, 3)]}])
def test_what_is_called_optimal_is(kind, rules):
    proven = 0
    for seed in range(12):
        problem = islands.load(tiny(seed, 9, kind), **rules)
        result = islands.solve(problem, seed=seed, method="islands")
        assert result.cost == pytest.approx(islands.solve(problem).cost, rel=1e-12)
        proven += result.stop_reason == "optimal"
    assert proven >= 6


def proven_problem():
    problems = (tiny(seed, 40, "points") for seed in range(12))
    return next(one for one in problems if islands.solve(one, seed=1).stop_reason == "optimal")


def test_a_proof_ends_a_run_before_its_time_limit():
    result = islands.solve(proven_problem(), seed=1, time_limit=60, backend="local")
    assert result.stop_reason == "optimal" and result.epochs <= 2


def test_a_caller_who_counts_epochs_gets_them():
    result = islands.solve(proven_problem(), seed=1, epochs=4)
    assert (result.stop_reason, result.epochs) == ("epochs", 4)
    assert islands.solve(tiny(1, 8, "points"), epochs=4).epochs == 1  # an exact search has no more to do


def test_a_callback_changes_nothing():
    for problem in (proven_problem(), *(tiny(seed, 60, "points") for seed in range(3))):
        seen = []
        plain, watched = islands.solve(problem, seed=1), islands.solve(problem, seed=1, callback=seen.append)
        assert (watched.tour, watched.stop_reason) == (plain.tour, plain.stop_reason)
        assert len(seen) == watched.epochs == plain.epochs


@pytest.mark.parametrize(
    ("answer", "epochs"), [(True, 1), (np.True_, 1), (np.False_, 3), (12, 3), ("yes", 3), (np.ones(2), 3)]
)
def test_only_a_true_boolean_from_a_callback_stops_the_run(answer, epochs):
    assert islands.solve(tiny(1, 40, "points"), epochs=3, callback=lambda _: answer).epochs == epochs


def test_a_callback_that_stops_the_last_epoch_is_the_reason():
    problem = next(
        one for seed in range(9) if islands.solve(one := tiny(seed, 60, "points"), seed=1).epochs == 2
    )
    assert islands.solve(problem, seed=1, callback=lambda now: now.epoch == 2).stop_reason == "interrupted"


def test_no_thread_is_started(monkeypatch):
    islands.solve(tiny(1, 20, "points"), seed=1)
    monkeypatch.setattr(threading.Thread, "start", lambda thread: pytest.fail(thread.name))
    assert islands.solve(tiny(1, 20, "points"), seed=1).epochs <= 2


def test_a_run_that_ended_with_its_kicks_resumes_as_if_it_had_not(tmp_path):
    problem = tiny(1, 100, "points")
    islands.solve(problem, seed=1, epochs=1, out=tmp_path / "run")
    resumed, whole = islands.resume(tmp_path / "run", epochs=5), islands.solve(problem, seed=1, epochs=5)
    assert (resumed.tour, untimed(resumed.islands), resumed.epochs) == (whole.tour, untimed(whole.islands), 5)
