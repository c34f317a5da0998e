import csv
import json
import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import minimum_spanning_tree

import islands
from islands.bounds.bound import Bound
from islands.bounds.candidates import prices
from islands.bounds.exact import best_cycle
from islands.bounds.forest import HEAD_BITS
from islands.bounds.one_tree import Relaxation
from islands.bounds.proof import lower_bound
from islands.compiled.halt import Halt
from islands.core.encoding.assignment import assign
from islands.core.encoding.encoding import encode
from islands.errors import InputError
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from tests.brute_force import METRICS, best_order, random_matrix, random_points, random_problem


def held_karp(problem):
    """Without the exact solver, which would otherwise answer for a small problem."""
    return lower_bound(problem, encoding=replace(encode(problem), true_costs=None))


def public(tsplib_dir, file):
    return load_problem(ProblemSpec(file=str(tsplib_dir / file)))


def as_matrix(problem):
    cities = np.arange(problem.size)
    return problem.edge_costs(cities[:, None], cities)


def test_it_never_passes_the_optimum_and_mostly_meets_it():
    rng, met, solvable = np.random.default_rng(1), 0, 0
    for _ in range(200):
        problem = random_problem(rng, int(rng.integers(5, 8)))
        best, bound = best_order(problem), held_karp(problem)
        if best is None:
            assert lower_bound(problem).value == math.inf
            continue
        optimum = problem.cost(best)
        assert bound.value <= optimum == lower_bound(problem).value
        assert isinstance(bound.value, int) == isinstance(optimum, int)
        met, solvable = met + (optimum - bound.value <= 1e-3 * abs(optimum)), solvable + 1
    assert met > 0.9 * solvable


def test_it_never_passes_the_exact_solver_at_twelve_cities():
    rng = np.random.default_rng(2)
    for _ in range(40):
        problem = random_problem(rng, 12)
        encoding, bound = encode(problem), held_karp(problem)
        if problem.is_feasible(best := encoding.to_user(best_cycle(encoding))):
            assert bound.value <= problem.cost(best)
            assert bound.rounding <= 1e-9 * np.abs(problem.legs(best)).sum()


@pytest.mark.parametrize("kind", [*METRICS, "symmetric", "directed"])
def test_the_proven_tree_is_the_lightest_of_the_complete_graph(kind):
    rng, size = np.random.default_rng(3), 300
    problem = (
        random_points(rng, size, kind) if kind in METRICS else random_matrix(rng, size, kind == "directed")
    )
    rules = Constraints(
        open=True, start=5, fixed=[(1, 2), (2, 200)], forbidden=[(3, b) for b in range(4, 250)]
    )
    for encoding in (encode(problem), encode(replace(problem, constraints=rules))):
        relaxation, cities = Relaxation(encoding), np.arange(encoding.size - 1)
        forest = relaxation.forest
        # Multipliers this wild put the lightest edges far outside the candidates.
        relaxation.on_all_edges(rng.normal(0, encoding.longest / 5, len(forest.multipliers)), lambda: False)
        costs = prices(encoding.costs, (cities[:, None] << HEAD_BITS | cities).ravel()).reshape(
            len(cities), -1
        )
        weights = (costs << forest.shift) + forest.multipliers[cities, None]
        weights += forest.multipliers[forest.entering + cities]
        ranks = np.unique(weights, return_inverse=True)[1].reshape(weights.shape) + 1
        expected = sum(weights[minimum_spanning_tree(ranks).nonzero()].tolist())
        assert sum(weights[np.divmod(forest.edges, 1 << HEAD_BITS)].tolist()) == expected


def test_the_assignment_duals_are_optimal():
    matrix = np.random.default_rng(4).integers(0, 50, (80, 80))
    found = assign(matrix, 0, lambda: False)
    roads = np.where(np.eye(80), np.inf, matrix)
    assert (roads + found.leaving[:, None] + found.entering >= 0).all()
    assert -found.leaving.sum() - found.entering.sum() == roads[linear_sum_assignment(roads)].sum()


@pytest.mark.slow
def test_it_is_valid_and_close_over_tsplib(tsplib_dir):
    gaps = []
    for row in csv.DictReader((tsplib_dir / "optima.csv").read_text().splitlines()):
        if (tsplib_dir / row["file"]).stat().st_size > 1_500_000 or "linhp" in row["file"]:
            continue
        if (problem := public(tsplib_dir, row["file"])).size <= 1400:
            gaps.append(1 - lower_bound(problem).value / int(row["optimum"]))
            assert gaps[-1] >= 0, row["file"]
    assert len(gaps) > 100
    assert np.mean(gaps) < 0.01


@pytest.mark.parametrize(
    ("file", "optimum", "percent"),
    [("tsp/p654.tsp", 34643, 0.2), ("tsp/linhp318.tsp", 45214, 0.3), ("atsp/rbg443.atsp", 2720, 0)],
)
def test_clusters_fixed_edges_and_ties_do_not_weaken_it(tsplib_dir, file, optimum, percent):
    bound = lower_bound(public(tsplib_dir, file))
    assert bound.value <= optimum
    assert bound.gap(optimum) <= percent


def test_repeated_points_and_uphill_roads_do_not_weaken_it():
    rng = np.random.default_rng(5)
    points = rng.random((10, 1, 2)) * 1000 + rng.random((10, 10, 2)) * 10
    problem = Problem.from_points(points.reshape(-1, 2))
    height = rng.random(100) * 300
    repeated = Problem.from_points(np.repeat(problem.points, 15, axis=0))
    uphill = Problem.from_matrix(as_matrix(problem) + height - height[:, None])
    for same in (repeated, uphill):
        assert lower_bound(same).value == pytest.approx(lower_bound(problem).value, rel=0.002)


def test_a_circle_is_proven_optimal_and_a_path_round_it_too():
    angles = np.arange(100) * 2 * np.pi / 100
    problem = Problem.from_points(np.column_stack([np.cos(angles), np.sin(angles)]))
    for asked in (problem, replace(problem, constraints=Constraints(start=0, end=99))):
        bound, cost = lower_bound(asked), asked.cost(np.arange(100))
        assert bound.is_met_by(cost)
        assert not bound.is_met_by(cost + 1e-6)


@pytest.mark.parametrize("directed", [False, True])
def test_it_proves_that_a_cut_off_city_leaves_no_tour(directed):
    matrix = random_matrix(np.random.default_rng(6), 40, directed).matrix.copy()
    matrix[7, 1:] = matrix[1:, 7] = np.inf
    bound = lower_bound(Problem.from_matrix(matrix))
    assert bound.value == math.inf
    assert Bound.from_state(json.loads(json.dumps(bound.to_state(), allow_nan=False))) == bound


def test_a_halt_keeps_the_best_proven_so_far():
    problem, halt, heard = Problem.from_points(np.random.default_rng(7).random((500, 2))), Halt(), []

    def listen(bound):
        heard.append(bound.value)
        halt.requested = len(heard) == 2

    whole, cut = lower_bound(problem), lower_bound(problem, halt=halt, on_progress=listen)
    assert heard[0] < heard[1] == cut.value < whole.value
    assert (whole.complete, cut.complete) == (True, False)
    assert lower_bound(problem) == whole


def test_no_time_at_all_still_gives_a_bound():
    problem = random_matrix(np.random.default_rng(8), 30, True, "negative")
    assert lower_bound(problem, seconds=0) == Bound(30 * problem.matrix.min(), complete=False)


def test_memory_is_linear():
    problem, halt = Problem.from_points(np.random.default_rng(9).random((20_000, 2))), Halt()
    lower_bound(Problem.from_points(problem.points[:20]))  # loads the kernels
    tracemalloc.start()
    bound = lower_bound(problem, halt=halt, on_progress=lambda _: setattr(halt, "requested", True))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert bound.value > 0.6 * math.sqrt(20_000)
    assert peak < 2000 * 20_000


def test_the_gap_is_over_the_bound():
    assert Bound(200).gap(203) == 1.5
    assert (Bound(-5).gap(-5), Bound(-5).gap(-4), Bound(0).gap(1)) == (0, None, None)


def test_a_python_objective_is_refused():
    with pytest.raises(InputError, match="needs edge costs"):
        islands.lower_bound(Problem.from_objective(sum, 20))
