import numpy as np
import pytest

import islands
from islands.bounds.exact import best_cycle
from islands.core.encoding.costs import is_fixed, tour_cost
from islands.core.encoding.encoding import encode
from islands.problem.problem import Problem


def random_matrix(rng, size, directed, high=50):
    matrix = rng.integers(1, high, (size, size))
    return matrix if directed else matrix + matrix.T


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "rules", [{}, {"open": True}, {"start": 0, "end": 1}, {"fixed": [(2, 3)], "forbidden": [(3, 4)]}]
)
def test_the_bound_holds_and_is_often_met(directed, rules):
    rng, met = np.random.default_rng(1), 0
    for size in [5, 6, 7, 8] * 5:
        encoding = encode(islands.load(Problem.from_matrix(random_matrix(rng, size, directed)), **rules))
        optimum = tour_cost(encoding.costs, best_cycle(encoding))
        assert encoding.neighbours.bound <= optimum
        met += encoding.neighbours.bound == optimum
    assert met >= 10


@pytest.mark.parametrize("directed", [False, True])
def test_potentials_change_every_tour_alike_and_leave_fixed_edges_first(directed):
    rng = np.random.default_rng(2)
    encoding = encode(islands.load(Problem.from_matrix(random_matrix(rng, 60, directed)), fixed=[(7, 30)]))
    near, orders = encoding.neighbours, [rng.permutation(60).astype(np.int32) for _ in range(20)]
    assert len({tour_cost(near.costs, order) - tour_cost(encoding.costs, order) for order in orders}) == 1
    assert (near.cost == np.sort(np.take_along_axis(near.costs.matrix, near.city, axis=1))).all()
    fixed = [(city, near.city[city, 0]) for city in range(60) if is_fixed(near.costs, near.cost[city, 0])]
    assert fixed == [(7, 30), (30, 7)][: 2 - directed]


def test_cities_that_are_cheap_to_enter_are_not_everybodys_neighbours():
    rng = np.random.default_rng(3)
    matrix = random_matrix(rng, 200, True) + 1000 * rng.permutation(200)
    assert np.bincount(encode(Problem.from_matrix(matrix)).neighbours.city.ravel()).max() < 50


def test_neighbours_reach_several_other_groups():
    rng = np.random.default_rng(4)
    group, between = rng.permutation(300) % 15, (20 + random_matrix(rng, 15, True)) * (1 - np.eye(15))
    near = encode(Problem.from_matrix(between[np.ix_(group, group)])).neighbours
    assert all(len(set(group[row])) >= 6 for row in near.city)
