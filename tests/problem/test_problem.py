import math

import numpy as np
import pytest

from islands.errors import InputError
from islands.problem.metrics import EARTH_RADIUS_KM
from islands.problem.problem import Problem

DEGREE = EARTH_RADIUS_KM * math.pi / 180


@pytest.mark.parametrize(
    ("a", "b", "degrees"),
    [
        ((0, 179.5), (0, -179.5), 1),
        ((89, 0), (89, 180), 2),
        ((90, 10), (90, -70), 0),
        ((30, 20), (-30, -160), 180),
        ((0, 0), (1e-9, 0), 1e-9),
    ],
)
def test_great_circles(a, b, degrees):
    leg = Problem.from_points([a, b], "haversine").legs([0, 1])[0]
    assert leg == pytest.approx(degrees * DEGREE, rel=1e-12, abs=1e-11)


def test_costs_are_integers_only_when_all_edges_are():
    whole = Problem.from_matrix([[np.nan, 2**53, np.inf], [1, 7, 1], [1, 1, 7]]).cost([0, 1, 2])
    assert (whole, type(whole)) == (2**53 + 2, int)
    assert type(Problem.from_matrix([[0, 1, 0.5], [1, 0, 1], [1, 1, 0]]).cost([0, 1, 2])) is float
    assert Problem.from_points([[0, 0], [3e-200, 4e-200]]).cost([0, 1]) == pytest.approx(1e-199, abs=0)


def test_a_missing_road():
    problem = Problem.from_matrix(np.ma.masked_equal([[0, -1, 1], [1, 0, 1], [1, 1, 0]], -1), ids="abc")
    assert (problem.cost([0, 1, 2]), problem.cost([0, 2, 1])) == (math.inf, 3)
    assert problem.violation([1, 2, 0]) == "there is no road from a to b"


def test_the_callers_array_is_left_alone():
    costs = np.ones((3, 3))
    problem = Problem.from_matrix(costs)
    costs[0, 1] = 9
    assert (costs[0, 0], problem.cost([0, 1, 2]), problem.directed) == (1, 3, False)


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: Problem.from_points([]), "shape"),
        (lambda: Problem.from_points(np.zeros((0, 2))), "at least one"),
        (lambda: Problem.from_points([[1, 2], [3]]), "equal length"),
        (lambda: Problem.from_points([[1, 2], [3, 4j]]), "real numbers"),
        (lambda: Problem.from_points([[1, 2], [3, np.nan]]), "point 1"),
        (lambda: Problem.from_points([[91, 2]], "haversine"), "latitude"),
        (lambda: Problem.from_points([[1, 2]], "taxi"), "manhattan"),
        (lambda: Problem.from_points([[1, 2], [3, 4]], ids=[1, "1"]), "more than once"),
        (lambda: Problem.from_points([[1, 2], [3, 4]], ids=[1]), "for 2 cities"),
        (lambda: Problem.from_matrix(np.ones((2, 3))), "square"),
        (lambda: Problem.from_matrix([[0, np.nan], [1, 0]]), r"matrix\[0, 1\]"),
        (lambda: Problem.from_matrix(np.broadcast_to(1, (10**6, 10**6))), "limit"),
        (lambda: Problem.from_objective(sum, 0), "at least one"),
        (lambda: Problem.from_objective(3, 3), "function"),
    ],
)
def test_bad_arrays(make, says):
    with pytest.raises(InputError, match=says):
        make()
