import copy
import itertools
import math
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands.compiled import python_errors
from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.objectives.sequences.assembly_line import AssemblyLine
from islands.objectives.sequences.flow_shop import FlowShop
from islands.objectives.sequences.python import PythonObjective
from islands.problem.user_objective import ObjectiveError, UserObjective

COSTS = st.floats(allow_nan=False, min_value=-1.7e308)


def displacement(order):
    return np.abs(order - np.arange(len(order))).sum()


def python_objective(function, size):
    return PythonObjective(UserObjective(function, size))


def objectives(size):
    rng = np.random.default_rng(size)
    times = rng.integers(1, 30, (2, 3, size))
    line = AssemblyLine(
        types=map(str, range(size)),
        counts=[1] * size,
        stages="ABC",
        machines=[1, 2, 1],
        setup_times=times[0],
        run_times=times[1],
        rates=rng.random((3, 3)),
    )
    return [python_objective(displacement, size), FlowShop(rng.integers(1, 99, (size, 4))), line]


def improved(objective, order, local_search="insertion", halt=None):
    with python_errors():
        mating = SimpleNamespace(child=SimpleNamespace(order=order), rng=stream(1))
        return objective.improver(local_search, mating, halt or Halt()).call()


@pytest.mark.parametrize("size", [1, 2, 3, 20])
@pytest.mark.parametrize("init", ["random", "greedy"])
def test_improving_keeps_a_permutation_and_returns_its_score(size, init):
    for objective in objectives(size):
        order = np.empty(size, np.int32)
        next(objective.starts(init, order, stream(size), Halt()))
        before = improved(objective, order, "none")
        assert before == objective.score(order)
        after = improved(objective, order)
        assert sorted(order) == list(range(size))
        assert objective.in_user_units(after) == objective.cost(order)
        assert after < before if (size, init) == (20, "random") else after <= before


def test_a_halted_search_changes_nothing():
    for objective in objectives(20):
        order = np.arange(20, dtype=np.int32)[::-1].copy()
        assert improved(objective, order, halt=Halt(requested=True)) == objective.score(range(19, -1, -1))


def test_flow_shop_lower_limit_is_below_the_optimum():
    for seed in range(10):
        shop = FlowShop(np.random.default_rng(seed).integers(0, 20, (5, 3)))
        assert shop.lower_limit() <= min(map(shop.cost, itertools.permutations(range(5))))


@settings(deadline=None, derandomize=True, database=None)
@given(COSTS, COSTS)
def test_scores_sort_as_costs_do_and_leave_room_to_subtract(one, other):
    objective = python_objective(lambda order: (min(one, other), max(one, other))[order[0]], 2)
    low, high = objective.score([0, 1]), objective.score([1, 0])
    assert -(2**61) < low <= high < 2**61
    usual = 1e-70 < abs(min(one, other)) < 1e70
    assert objective.in_user_units(low) == pytest.approx(
        min(one, other), rel=0 if usual else 1e-13, abs=1e-320
    )


def test_an_equal_sequence_is_not_scored_again_until_a_new_run():
    calls = []
    objective = python_objective(lambda order: calls.append(tuple(order)) or displacement(order), 4)
    order = np.array([3, 1, 0, 2], np.int32)
    for _ in range(20):
        improved(objective, order)
    assert len(calls) == len(set(calls)) > 1
    copy.copy(objective).score(calls[0])
    assert calls[-1] == calls[0]


def test_the_objective_cannot_damage_the_sequence():
    order = np.array([2, 0, 1], np.int32)
    improved(python_objective(lambda given: given.fill(0) or 1, 3), order, "none")
    assert order.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: math.nan, "returned NaN"),
        (lambda: -math.inf, "returned -inf"),
        (lambda: None, "returned None"),
        (lambda: "3", "returned '3'"),
        (lambda: np.ones(2), "returned array"),
        (lambda: next(iter(())), "raised StopIteration"),
    ],
)
def test_a_failure_names_the_sequence_and_carries_the_best(fault, cause):
    seen = []

    def objective(order):
        seen.append(order.tolist())
        return fault() if len(seen) == 9 else displacement(order)

    with pytest.raises(ObjectiveError, match=cause) as caught:
        improved(python_objective(objective, 12), np.arange(12, dtype=np.int32)[::-1].copy())
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.sequence == seen[-1] and str(seen[-1]) in str(error)
    assert error.best[1] == min(seen[:-1], key=displacement)
