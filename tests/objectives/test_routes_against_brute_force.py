"""Precedences and time windows, mixed with every other rule, against a checker that shares no code."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.crossover.registry import CROSSOVERS
from tests.route_checker import random_case


def bare(case):
    return (
        islands.Problem.from_points(case.points) if case.points else islands.Problem.from_matrix(case.costs)
    )


def solved(case, **options):
    result = islands.solve(bare(case), **case.options, seed=1, backend="local", **options)
    assert result.cost == pytest.approx(case.cost(result.tour), rel=1e-12)
    return result


@pytest.mark.parametrize("size", range(1, 8))
def test_the_exact_solver_and_its_bound_agree_with_brute_force(size):
    rng, infeasible = np.random.default_rng(size), 0
    for _ in range(60):
        case = random_case(rng, size, may_be_infeasible=True)
        if (optimum := case.optimum()) == math.inf:
            infeasible += 1
            with pytest.raises((islands.InfeasibleError, islands.InputError), match=r"late|no feasible"):
                solved(case)
            continue
        result = solved(case)
        assert (result.cost, result.stop_reason) == (pytest.approx(optimum), "optimal")
        assert islands.lower_bound(bare(case), **case.options) == pytest.approx(optimum)
    assert infeasible or size < 3


def test_with_no_feasible_route_the_least_late_one_is_described():
    rng, seen = np.random.default_rng(0), 0
    while seen < 15:
        case = random_case(rng, 6, may_be_infeasible=True)
        try:
            solved(case)
        except islands.InputError:
            continue
        except islands.InfeasibleError as error:
            least = min(case.lateness(route) for route in case.routes() if case.keeps_all_but_windows(route))
            amounts = re.findall(r" by ([\d.e-]+)", str(error))
            assert sum(map(float, amounts)) == pytest.approx(float(least), rel=1e-3), error
            seen += 1


@pytest.mark.parametrize("size", [5, 6, 8, 11])
def test_the_islands_find_the_optimum(size):
    rng = np.random.default_rng(size)
    for _ in range(25):
        case = random_case(rng, size)
        assert solved(case, method="islands").cost == pytest.approx(solved(case).cost)


@pytest.mark.parametrize("method", ["exact", "islands"])
@pytest.mark.parametrize("pace", [0.01, 1, 100])
def test_travel_times_may_have_nothing_to_do_with_the_costs(method, pace):
    rng = np.random.default_rng(1)
    for _ in range(8):
        costs, travel = rng.integers(1, 100, (2, 7, 7)) * (1 - np.eye(7))
        planted = np.array([0, *1 + rng.permutation(6)])
        latest = np.full(7, 1e6)
        latest[planted[1:]] = travel[planted[:-1], planted[1:]].cumsum() + rng.integers(60, size=6)
        timed = islands.load(islands.Problem.from_matrix(travel), latest=latest)
        problem = replace(timed, matrix=costs, windows=replace(timed.windows, travel=travel, pace=pace))
        routes = [np.array([0, *rest, 0]) for rest in itertools.permutations(range(1, 7))]
        in_time = [one for one in routes if (travel[one[:-1], one[1:]].cumsum() <= latest[one[1:]]).all()]
        optimum = min(costs[one[:-1], one[1:]].sum() for one in in_time)
        assert islands.solve(problem, method=method, seed=1).cost == optimum


def test_the_problem_judges_every_route_as_the_checker_does():
    rng = np.random.default_rng(0)
    for _ in range(40):
        case = random_case(rng, 5)
        problem = islands.load(bare(case), **case.options)
        for route in case.routes():
            if case.open or route[0] == (case.start or 0):
                assert problem.is_feasible(route) == (case.cost(route) < math.inf)
                assert case.open or problem.is_feasible(np.roll(route, 2)) == problem.is_feasible(route)


def test_the_timetable_is_the_checkers():
    rng = np.random.default_rng(0)
    for case in (random_case(rng, 7) for _ in range(30)):
        result = solved(case)
        assert (result.timetable is None) == (case.latest is None)
        for stop, (arrival, start) in (
            zip(result.timetable or (), case.times(result.tour), strict=True) if case.latest else ()
        ):
            assert (stop["arrival"], stop["wait"]) == pytest.approx((arrival, start - arrival), abs=1e-9)


@pytest.mark.parametrize("size", [14, 30, 60])
def test_a_larger_problem_gets_a_feasible_route_and_a_bound_that_holds(size):
    rng = np.random.default_rng(size)
    for _ in range(12):
        case = random_case(rng, size)
        result = solved(case, bound=True, restarts={"scales": [1]})
        assert result.bound <= result.cost <= case.cost(case.planted) * (1 + 1e-12)


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_every_crossover_keeps_the_rules_and_a_warm_start(crossover):
    rng = np.random.default_rng(list(CROSSOVERS).index(crossover))
    for replacement, local_search in ("parent", "none"), ("worst", "3-opt"), ("comma", "ruin-recreate"):
        for init in "random", "greedy":
            case = random_case(rng, 25)
            while not islands.load(bare(case), **case.options).has_order_rules:
                case = random_case(rng, 25)
            island = {"crossover": crossover, "count": 2, "population": 4, "mutation_rate": 0.2}
            island |= {"replacement": replacement, "local_search": local_search, "init": init}
            options = {"islands": [island], "migration": {"interval": 2}, "epochs": 3}
            result = solved(case, initial_tour=case.planted, **options)
            assert result.cost <= case.cost(case.planted) * (1 + 1e-12)
