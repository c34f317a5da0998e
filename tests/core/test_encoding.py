import pickle
from dataclasses import replace

import numpy as np
import pytest

from islands.compiled import LongTable, kernel
from islands.core.encoding.costs import Costs, distance, is_fixed, tour_cost
from islands.core.encoding.encoding import encode
from islands.core.encoding.units import TOUR_LIMIT
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
from islands.objectives.registry import objective_of
from islands.problem.constraints import Constraints
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from tests.brute_force import NUMBERS, best_order, exact_cost, random_matrix, random_problem


@kernel
def _fill(costs: Costs, table: LongTable) -> None:
    for a in range(costs.size):
        for b in range(costs.size):
            table[a, b] = distance(costs, a, b)


def encoded_matrix(encoding):
    table = np.empty((encoding.size, encoding.size), np.int64)
    _fill(encoding.costs, table)
    return table


def assert_same_integers(problem):
    encoding = encode(problem)
    cities = encoding.user_index
    differs = encoded_matrix(encoding) != problem.edge_costs(cities[:, None], cities)
    assert not differs[~np.eye(problem.size, dtype=bool)].any()


def encoded_cost(encoding, order):
    return tour_cost(encoding.costs, encoding.from_user(order))


@pytest.mark.parametrize("name", ["gr666", "ali535", "att532", "dsj1000", "pcb442", "si175"])
def test_every_pair_costs_what_tsplib_specifies(tsplib_dir, name):
    assert_same_integers(load_problem(ProblemSpec(file=str(tsplib_dir / "tsp" / f"{name}.tsp"))))


@pytest.mark.parametrize("metric", [metric for metric in Metric if metric.is_rounded])
def test_rounded_metrics_keep_their_integers(metric):
    points = np.random.default_rng(1).uniform(-85, 85, (200, metric.dimensions[0])).round(1)
    assert_same_integers(Problem.from_points(points, metric))


def test_random_problems_keep_their_costs_and_rules():
    rng = np.random.default_rng(2)
    for _ in range(300):
        problem = random_problem(rng, int(rng.integers(4, 8)))
        encoding = pickle.loads(pickle.dumps(encode(problem)))
        costs, table = encoding.costs, encoded_matrix(encoding)
        plain = table % costs.penalty if costs.penalty else table
        assert 0 <= plain.min() <= plain.max() <= encoding.longest
        assert encoding.size * encoding.longest < min(1.01 * TOUR_LIMIT, costs.penalty or np.inf)
        assert sum(is_fixed(costs, cost) for cost in table.flat) == encoding.fixed_edges * (
            2 - costs.directed
        )
        if (best := best_order(problem)) is None:
            continue
        inside = np.roll(encoding.from_user(best), 3)
        back = encoding.to_user(inside if problem.directed else inside[::-1])
        assert exact_cost(problem, back) == exact_cost(problem, best)
        assert problem.constraints.start in (None, back[0])
        cost = tour_cost(costs, inside)
        assert encoding.in_user_units(cost) == pytest.approx(problem.cost(best), rel=1e-9, abs=0)
        for order in (rng.permutation(encoding.size).astype(np.int32) for _ in range(10)):
            breaks_a_rule = (
                costs.penalty > 0 and tour_cost(costs, order) // costs.penalty > -encoding.fixed_edges
            )
            assert breaks_a_rule != problem.is_feasible(encoding.to_user(order))


@pytest.mark.parametrize("numbers", sorted(NUMBERS.keys() - {"missing roads"}))
def test_tours_rank_as_they_do_for_the_user(numbers):
    rng = np.random.default_rng(3)
    problem = random_matrix(rng, 40, True, numbers)
    encoding, orders = encode(problem), [rng.permutation(40) for _ in range(200)]
    orders.sort(key=lambda order: encoded_cost(encoding, order))
    true = [exact_cost(problem, order) for order in orders]
    assert true == sorted(true)


@pytest.mark.parametrize("huge", [[1e9], [1e300], [1e9, 1e18], [1e15, 2e15, 7e15], np.logspace(8, 40, 500)])
def test_small_differences_survive_beside_huge_costs(huge):
    rng = np.random.default_rng(4)
    small = rng.integers(1, 1000, (300, 300)) / 1000
    matrix = np.where(rng.random((300, 300)) < 0.5, rng.choice(huge, (300, 300)), small)
    table, roads = encoded_matrix(encode(Problem.from_matrix(matrix))), ~np.eye(300, dtype=bool)
    cheap = table[roads & (matrix < 1)]
    assert np.abs(cheap / cheap.max() * 0.998 + 0.001 - matrix[roads & (matrix < 1)]).max() < 1e-4
    assert table[roads & (matrix > 1)].min() > 300 * np.median(cheap)


@pytest.mark.parametrize(("offset", "spread"), [(0, 1e-200), (1e9, 1e-3), (-1e100, 1e100), (0, 1e15)])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_points_of_any_size_keep_their_digits(metric, offset, spread):
    problem = Problem.from_points(offset + spread * np.random.default_rng(5).random((500, 3)), metric)
    encoding, order = encode(problem), np.arange(500)
    found = encoding.in_user_units(encoded_cost(encoding, order))
    assert found == pytest.approx(problem.cost(order), rel=1e-10, abs=0)


@pytest.mark.parametrize("spread", [0.001, 89])
def test_a_street_and_the_globe_both_keep_their_digits(spread):
    points = np.random.default_rng(6).uniform(-spread, spread, (2000, 2)) * [1, 2]
    problem = Problem.from_points(points, "haversine")
    encoding, order = encode(problem), np.arange(2000)
    assert encoding.in_user_units(encoded_cost(encoding, order)) == pytest.approx(
        problem.cost(order), rel=1e-8
    )


def test_a_tour_of_penalties_cannot_overflow():
    size = 50_000
    order = np.arange(size)
    chain = [(city, city + 1) for city in range(size - 1)]
    points = Problem.from_points(np.random.default_rng(7).random((size, 2)))
    for rules in (Constraints(fixed=chain), Constraints(forbidden=chain)):
        encoding = encode(replace(points, constraints=rules))
        assert 2**58 < abs(encoded_cost(encoding, order)) < 2**61
        assert encoding.costs.penalty > 1000 * encoding.longest


@pytest.mark.parametrize("no_road", [np.inf, 10**9])
def test_a_missing_road_costs_more_the_longer_the_way_round(no_road):
    apart = np.abs(np.arange(300)[:, None] - np.arange(300))
    encoding = encode(Problem.from_matrix(np.where(apart == 1, 5, no_road)))
    table = encoded_matrix(encoding)
    assert (table == table.T).all()
    assert (table[apart == 1] == 5).all()
    assert (np.diff(table[0, 2:200]) == 5).all()
    assert 300 * 5 < table[apart > 1].min() < table.max() <= no_road
    assert not encoding.is_exact


def test_identical_points_cost_nothing():
    encoding = encode(Problem.from_points(np.full((60, 2), 0.3)))
    assert not encoded_matrix(encoding).any()
    assert encoding.in_user_units(0) == 0


def test_a_warm_start_is_renumbered():
    rng = np.random.default_rng(8)
    order = rng.permutation(50)
    problem = Problem.from_points(rng.random((50, 2)))
    encoding = encode(replace(problem, constraints=Constraints(end=int(order[-1]))))
    assert sorted(encoding.from_user(order)) == list(range(51))
    assert encoding.to_user(encoding.from_user(order)).tolist() == order.tolist()


def test_a_sequence_keeps_its_start_and_its_units():
    objective = objective_of(Problem.from_objective(lambda order: order[0] / 4, 6))
    encoding, order = objective.encoding, np.array([3, 1, 0, 2, 5, 4], np.int32)
    assert encoding.to_user(encoding.from_user(order)).tolist() == order.tolist()
    assert objective.in_user_units(objective.score(order)) == 0.75
    assert (encoding.size, encoding.costs.directed, encoding.neighbours.city.size) == (6, True, 0)
