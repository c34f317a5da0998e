import itertools
import json

import numpy as np
import pytest

from islands.objectives.registry import objective_of
from islands.plan import ExactPlan
from islands.problem.problem import Problem
from islands.search.exact import ExactSearch
from islands.search.protocol import Budget
from islands.workers.protocol import InlineBackend, Worker
from tests.brute_force import best_order, exact_cost, random_problem


def started(problem):
    objective = objective_of(problem)
    search, backend = ExactSearch(objective, ExactPlan(), 1, None), InlineBackend(Worker(objective))
    search.place(backend, None)
    return search, backend


def fits(problem):
    return problem.size <= objective_of(problem).largest_exact


def solved(problem):
    search, backend = started(problem)
    epoch = search.step(backend, Budget())
    assert epoch.optimal
    return backend.worker.objective.encoding.to_user(epoch.best.order)


@pytest.mark.parametrize("size", range(1, 8))
def test_it_agrees_with_brute_force(size):
    rng = np.random.default_rng(size)
    for _ in range(100):
        problem = random_problem(rng, size)
        best, found = best_order(problem), solved(problem)
        if best is None:
            assert not problem.is_feasible(found)
        else:
            assert exact_cost(problem, found) == exact_cost(problem, best)


def test_it_sees_differences_that_no_scale_could_keep():
    rng = np.random.default_rng(1)
    for _ in range(20):
        matrix = rng.random((7, 7)) * 1e-30
        matrix[0] = rng.random(7)
        problem = Problem.from_matrix(matrix)
        assert solved(problem).tolist() == best_order(problem).tolist()


def test_twelve_points_on_a_circle():
    angles = np.random.default_rng(2).permutation(12) * np.pi / 6
    problem = Problem.from_points(np.column_stack([np.cos(angles), np.sin(angles)]))
    assert fits(problem)
    assert not fits(Problem.from_points(np.zeros((13, 2))))
    assert problem.cost(solved(problem)) == pytest.approx(24 * np.sin(np.pi / 12))


@pytest.mark.parametrize("size", [1, 2, 6])
def test_every_sequence_is_tried(size):
    rng = np.random.default_rng(size)
    scores = {sequence: rng.normal() for sequence in itertools.permutations(range(size))}
    problem = Problem.from_objective(lambda order: scores[tuple(order)], size)
    assert tuple(solved(problem)) == min(scores, key=scores.get)


def test_a_halted_enumeration_proves_nothing_and_resumes():
    problem = Problem.from_objective(lambda order: -order[0], 5)
    search, backend = started(problem)
    backend.worker.halt.requested = True
    assert not search.step(backend, Budget()).optimal
    snapshot = search.snapshot(backend)
    json.dumps(snapshot.values)
    search, backend = started(problem)
    search.place(backend, snapshot)
    epoch = search.step(backend, Budget())
    assert (epoch.optimal, epoch.best.order[0]) == (True, 4)
