"""The search itself under constraints: the exact solver is off, and large optima are planted."""

from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.crossover.registry import CROSSOVERS
from islands.errors import InfeasibleError
from islands.formats.tours import read_tour
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from tests.brute_force import best_order, exact_cost, random_problem

DEFAULT = None


def search(problem, crossover=DEFAULT, population=20, **options):
    if crossover is not DEFAULT:
        options["islands"] = [{"crossover": crossover, "population": population, "count": 2}]
    result = islands.solve(
        problem, **{"method": "islands", "seed": 1, "backend": "local", "workers": 1} | options
    )
    assert problem.violation(result.order) is None
    assert problem.constraints.start in (None, result.order[0])
    assert result.cost == problem.cost(result.order)
    return result


def rules_around(rng, order, wrong_edges, is_open):
    """They keep `order` feasible, and leave it optimal if it was: a path between its ends is its cycle."""
    edges = np.column_stack([order[:-1], order[1:]])
    position = np.argsort(order)
    apart = (position[wrong_edges[:, 0]] - position[wrong_edges[:, 1]] + 1) % len(order) > 2
    return Constraints(
        start=int(order[0]),
        end=int(order[-1]) if is_open else None,
        fixed=edges[rng.random(len(edges)) < 0.1].tolist(),
        forbidden=wrong_edges[apart & (rng.random(len(apart)) < 0.2)].tolist(),
    )


def planted_roads(rng, size, directed):
    """About four roads a city. Tolls, which every tour pays alike, hide that one tour's roads are free."""
    order = rng.permutation(size)
    matrix = np.where(
        rng.random((size, size)) < (1 + directed) / size, rng.integers(1, 100, (size, size)), np.inf
    )
    matrix[order, np.roll(order, -1)] = 0
    leaving, entering = rng.integers(0, 100, (2, size))
    if not directed:
        matrix, entering = np.minimum(matrix, matrix.T), leaving
    return Problem.from_matrix(matrix + leaving[:, None] + entering), order


def planted_lattice(rng, side):
    """No tour beats one of unit steps. Returns the problem, that tour, and every unit step."""
    cities = rng.permutation(side * side).reshape(side, side)
    points = np.empty((side * side, 2))
    points[cities.ravel()] = np.indices((side, side)).reshape(2, -1).T
    sweeps = [row[1:] if i % 2 == 0 else row[:0:-1] for i, row in enumerate(cities)]
    steps = [np.column_stack([grid[:-1].ravel(), grid[1:].ravel()]) for grid in (cities, cities.T)]
    return Problem.from_points(points), np.concatenate([*sweeps, cities[::-1, 0]]), np.vstack(steps)


@pytest.mark.parametrize("crossover", [DEFAULT, *CROSSOVERS])
def test_every_crossover_agrees_with_brute_force(crossover):
    rng = np.random.default_rng(list(str(crossover).encode()))
    for _ in range(25):
        problem = random_problem(rng, int(rng.integers(5, 9)))
        if (best := best_order(problem)) is None:
            with pytest.raises(InfeasibleError):
                search(problem, crossover)
        else:
            excess = exact_cost(problem, search(problem, crossover).order) - exact_cost(problem, best)
            assert excess <= (0 if problem.points is None else 1e-12 * problem.cost(best))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_every_crossover_keeps_the_rules_on_sparse_roads(crossover, directed):
    rng = np.random.default_rng(1)
    problem, order = planted_roads(rng, 100, directed)
    problem = replace(
        problem, constraints=rules_around(rng, order, np.argwhere(problem.matrix < np.inf), True)
    )
    assert search(problem, crossover, epochs=4).cost <= 1.02 * problem.cost(order)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_a_planted_tour_is_found_where_most_roads_are_missing(directed):
    problem, order = planted_roads(np.random.default_rng(2), 1000, directed)
    assert search(problem).cost == problem.cost(order)


@pytest.mark.parametrize("no_road", [np.inf, 10**7, 1e18])
def test_a_map_with_three_roads_a_city_is_solved(tsplib_dir, no_road):
    problem = islands.load(tsplib_dir / "tsp/pcb442.tsp")
    order, cities = np.array(read_tour(tsplib_dir / "tours/pcb442.opt.tour", problem)), np.arange(442)
    costs, roads = problem.edge_costs(cities[:, None], cities), np.zeros((442, 442), bool)
    roads[cities[:, None], np.argsort(costs, kind="stable")[:, :4]] = roads[order, np.roll(order, 1)] = True
    assert search(Problem.from_matrix(np.where(roads | roads.T, costs, no_road))).cost <= 1.001 * 50778


@pytest.mark.slow
@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize(("method", "slack"), [("islands", 1.001), ("regions", 1.01)])
def test_a_planted_tour_is_found_among_thousands_of_points(method, slack, is_open):
    rng = np.random.default_rng(3)
    problem, order, steps = planted_lattice(rng, 46)
    problem = replace(problem, constraints=rules_around(rng, order, steps, is_open))
    assert problem.cost(order) == 46 * 46 - is_open
    assert search(
        problem, method=method, regions={"size": 500 if method == "regions" else None}
    ).cost <= slack * problem.cost(order)


@pytest.mark.slow
def test_constraints_cost_no_more_work_or_quality_at_thousands_of_cities(tsplib_dir):
    rng, plain = np.random.default_rng(4), islands.load(tsplib_dir / "tsp/pr2392.tsp")
    order = np.array(read_tour(tsplib_dir / "tours/pr2392.opt.tour", plain))
    shortcuts = np.column_stack([order[:-2], order[2:]])
    ruled = replace(plain, constraints=rules_around(rng, order, shortcuts, True))
    free, bound = (search(problem, "eax-single", 40) for problem in (plain, ruled))
    assert bound.cost <= 1.001 * ruled.cost(order)
    assert bound.epochs <= 1.5 * free.epochs


def test_linhp318_keeps_its_fixed_edge(tsplib_dir):
    assert search(islands.load(tsplib_dir / "tsp/linhp318.tsp")).cost == 45214


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_warm_start_is_never_made_worse(crossover, directed):
    rng = np.random.default_rng(5)
    problem, order = planted_roads(rng, 200, directed)
    rules = rules_around(rng, order, np.argwhere(problem.matrix < np.inf), is_open=False)
    weak = [{"crossover": crossover, "population": 4, "init": "random", "local_search": "none"}]
    result = search(replace(problem, constraints=rules, initial_tours=(order,)), islands=weak, epochs=2)
    assert result.cost == problem.cost(order)


@pytest.mark.parametrize("method", ["islands", "regions"])
def test_a_poor_warm_start_is_improved(method):
    rng = np.random.default_rng(6)
    problem, order, steps = planted_lattice(rng, 20)
    poor = np.concatenate([order[:1], rng.permutation(order[1:-1]), order[-1:]])
    rules = replace(rules_around(rng, order, steps, True), fixed=(), forbidden=())
    result = search(replace(problem, constraints=rules, initial_tours=(poor,)), method=method)
    assert result.cost <= 1.01 * 399


def test_a_free_path_is_no_longer_than_the_best_cycle_less_its_longest_edge(tsplib_dir):
    cycle = islands.load(tsplib_dir / "tsp/pr1002.tsp")
    legs = cycle.legs(read_tour(tsplib_dir / "tours/pr1002.opt.tour", cycle))
    assert search(islands.load(cycle, open=True)).cost <= 1.0002 * (legs.sum() - legs.max())
