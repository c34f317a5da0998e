from collections import Counter

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from islands.core.tour.block_tour import load, new_block_tour, store, undo_reversals
from islands.core.tour.k_opt_move import is_tour, make_move, new_k_opt_move, set_edge
from tests.parents import edges_of


@pytest.mark.parametrize("size", [6, 11, 300])
def test_a_move_is_accepted_if_it_gives_a_tour_and_can_be_made_and_undone(size):
    rng, tour, made = np.random.default_rng(size), new_block_tour(size), 0
    move, stored = new_k_opt_move(tour, 5, 1), np.empty(size, np.int32)
    for _ in range(600):
        order, count = rng.permutation(size).astype(np.int32), rng.integers(2, 6)
        load(tour, order)
        ends = []
        for edge, place in enumerate(rng.choice(size, count, replace=False)):
            forward = rng.integers(2)
            ends += [order[place - 1], order[place]][:: 1 if forward else -1]
            assert set_edge(move, edge, *ends[-2:], forward)
        removed, added = (np.sort(np.reshape(each, (-1, 2))).tolist() for each in (ends, np.roll(ends, -1)))
        wanted = Counter(edges_of(order, False)) - Counter(map(tuple, removed)) + Counter(map(tuple, added))
        graph = coo_array((np.ones(len(wanted)), np.array(list(wanted)).T), (size, size))
        assert is_tour(move, count) == (connected_components(graph, directed=False)[0] == 1)
        if is_tour(move, count):
            move.reversal_count, made = 0, made + 1
            make_move(move, count)
            store(tour, stored)
            assert edges_of(stored, False) == set(wanted)
            undo_reversals(tour, move.reversals, move.reversal_count)
            store(tour, stored)
            assert edges_of(stored, True) == edges_of(order, True)
    assert 100 < made < 500


def test_an_edge_cannot_be_removed_twice():
    tour = new_block_tour(6)
    load(tour, np.arange(6, dtype=np.int32))
    move = new_k_opt_move(tour, 3, 1)
    assert set_edge(move, 0, 2, 3, 1) and set_edge(move, 1, 3, 4, 1) and not set_edge(move, 2, 3, 2, 0)
