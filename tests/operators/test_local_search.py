import itertools

import numpy as np
import pytest

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.encoding import encode
from islands.core.tour.block_tour import beside, between, load, new_block_tour, reverse, store
from islands.operators.local_search.descents import DESCENTS, bind_descent
from islands.operators.local_search.kicks import iterated_search, new_kicker
from islands.operators.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.operators.local_search.state import activate, new_local_search
from islands.problem.problem import Problem
from tests.parents import KINDS, edges_of, random_encoding


@pytest.mark.parametrize("size", [5, 40, 700])
def test_the_block_tour_behaves_as_a_list(size):
    rng = np.random.default_rng(size)
    model, tour, stored = (
        rng.permutation(size).astype(np.int32),
        new_block_tour(size),
        np.empty(size, np.int32),
    )
    load(tour, model)
    for _ in range(1500):
        model = np.roll(model, rng.integers(size))
        length = rng.integers(1, size + 1)
        reverse(tour, model[0], model[length - 1])
        model[:length] = model[:length][::-1].copy()
        i, j, k = np.sort(rng.choice(size, 3, replace=False))
        assert (beside(tour, model[i], 0), beside(tour, model[i], 1)) == (model[i - 1], model[i + 1])
        assert between(tour, model[j], model[k], model[i], 1) and not between(
            tour, model[j], model[k], model[i], 0
        )
    store(tour, stored)
    assert edges_of(stored, True) == edges_of(model, True)


def descended(encoding, order, descent):
    search = new_local_search(encoding.neighbours, stream(1), Halt())
    load(search.tour, order)
    for city in order:
        activate(search, city)
    gain, result = bind_descent(descent, search).call(), np.empty_like(order)
    store(search.tour, result)
    return result, gain


@pytest.mark.parametrize("descent", DESCENTS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_descent_gains_what_it_says(kind, descent):
    rng = np.random.default_rng(1)
    for size in [5, 6, 7, 13, 50, 400] * 5:
        encoding, order = random_encoding(rng, size, kind), rng.permutation(size).astype(np.int32)
        result, gain = descended(encoding, order, descent)
        assert sorted(result) == list(range(size))
        assert tour_cost(encoding.costs, order) - tour_cost(encoding.costs, result) == gain >= (size >= 50)


@pytest.mark.parametrize("kind", ["symmetric", "directed"])
def test_no_three_opt_move_is_left_when_all_cities_are_neighbours(kind):
    rng = np.random.default_rng(2)
    for _ in range(20):
        encoding, order, gain = random_encoding(rng, 11, kind), rng.permutation(11).astype(np.int32), 1
        while gain:
            order, gain = descended(encoding, order, "3-opt")
        for i, j, k in itertools.combinations(range(1, 12), 3):
            one, other = order[i:j], order[j:k]
            ways = [(other, one)]
            if kind == "symmetric":
                ways += [(one[::-1], other), (one[::-1], other[::-1]), (other[::-1], one), (other, one[::-1])]
            for way in ways:
                moved = np.concatenate([order[:i], *way, order[k:]])
                assert tour_cost(encoding.costs, moved) >= tour_cost(encoding.costs, order)


@pytest.mark.parametrize("kind", ["points", "directed"])
def test_each_stage_shortens_the_tour(kind):
    encoding = random_encoding(np.random.default_rng(3), 500, kind)
    costs, neighbours, order = encoding.costs, encoding.neighbours, np.empty(500, np.int32)
    nearest_neighbour_tour(new_walk(neighbours, stream(1), 0.1, Halt()), order)
    lengths = [tour_cost(costs, order)]
    for kicks in (0, 2000):
        iterated_search(new_kicker(neighbours, "3-opt", stream(1), Halt()), order, kicks)
        lengths.append(tour_cost(costs, order))
    assert sorted(order) == list(range(500)) and lengths[0] > lengths[1] > lengths[2]


def test_deep_moves_go_far_further_on_random_costs():
    rng = np.random.default_rng(4)
    upper = np.triu(rng.integers(1, 10**6, (300, 300)), 1)
    encoding, order = encode(Problem.from_matrix(upper + upper.T)), rng.permutation(300).astype(np.int32)
    shallow, deep = (
        tour_cost(encoding.costs, descended(encoding, order, name)[0]) / encoding.neighbours.bound
        for name in ("3-opt", "lin-kernighan")
    )
    assert 1 <= deep < 1.02 and shallow > 1.05
