"""A contracted problem has the same differences of cost as the whole, and its tours expand to whole ones."""

import numpy as np
import pytest

import islands
from islands import Problem
from islands.core.encoding.contraction import Contraction, around, differing
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.encoding import encode
from islands.problem.indexes import is_permutation
from tests.parents import edges_of

SIZE = 40


def case(kind, is_open, rng):
    """Return an encoding, and tours of it that differ in a few edges. They may break its rules."""
    costs = rng.integers(1, 1000, (SIZE, SIZE))
    problem = {
        "points": Problem.from_points(rng.random((SIZE, 2))),
        "places": Problem.from_points(rng.random((SIZE, 2)) + 40, "haversine"),
        "symmetric": Problem.from_matrix(costs + costs.T),
        "directed": Problem.from_matrix(costs),
    }[kind]
    pairs = rng.permutation(SIZE).reshape(-1, 2).tolist()
    encoding = encode(islands.load(problem, open=is_open, fixed=pairs[:2], forbidden=pairs[2:]))
    tours = [rng.permutation(encoding.size).astype(np.int32)]
    for _ in range(3):
        a, b, c, d = np.split(tours[0], np.sort(rng.choice(range(1, SIZE), 3, replace=False)))
        tours.append(np.roll(np.concatenate([a, c, b[:: rng.choice([1, -1])], d]), rng.integers(SIZE)))
    return encoding, tours if kind == "directed" else [*tours[:-1], tours[-1][::-1].copy()]


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("kind", ["points", "places", "symmetric", "directed"])
def test_tours_come_back_as_they_were_and_keep_their_differences(kind, is_open):
    for rng in map(np.random.default_rng, range(25)):
        whole, tours = case(kind, is_open, rng)
        directed = whole.costs.directed
        is_free, edges = differing(tours, directed), [set(edges_of(tour, directed)) for tour in tours]
        assert np.count_nonzero(~is_free) == len(shared := set.intersection(*edges))
        contraction = Contraction(whole, tours[0], is_free)
        assert contraction.encoding.size == len({city for edge in edges[0] - shared for city in edge})
        smaller = list(map(contraction.contract, tours))
        assert [set(edges_of(contraction.expand(order), directed)) for order in smaller] == edges
        costs = contraction.encoding.costs
        offsets = {
            tour_cost(whole.costs, a) - tour_cost(costs, b) for a, b in zip(tours, smaller, strict=True)
        }
        assert len(offsets) == 1
        # An order that has lost its fixed edges is still a tour.
        expanded = contraction.expand(rng.permutation(smaller[0]))
        assert len(expanded) == whole.size and is_permutation(expanded)


def test_a_window_holds_the_nearest_cities():
    line = np.column_stack([np.arange(30.0), np.zeros(30)])
    for problem in (Problem.from_points(line), Problem.from_matrix(np.abs(line[:, :1] - line[:, 0]))):
        encoding = encode(problem)
        is_near = around(encoding.costs, encoding.user_index.tolist().index(10), 5)
        assert {*encoding.user_index[is_near].tolist()} - {10} >= {8, 9, 11, 12} and is_near.sum() == 5
