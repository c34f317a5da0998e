"""Of a brood, the child that gains most for the edge entropy that it takes is kept."""

import math

import numpy as np
import pytest

from islands.core.tour.edge_table import entropy_price, new_edge_table
from islands.core.tour.edit import new_edit, record
from islands.problem.problem import Problem
from tests.parents import bred, table_of

# Each child differs from its parent in three directed edges.
PARENT = [0, 1, 2, 3, 4, 5, 6, 7]
COMMON = [0, 2, 1, 3, 4, 5, 6, 7]  # its new edges are those of the other tours
RARE = [0, 1, 2, 3, 4, 6, 5, 7]  # its new edges are in no tour
OTHERS = [[0, 2, 1, 3, 4, 5, 7, 6], [0, 2, 1, 3, 5, 4, 6, 7]]


def entropy(*counts, tours):
    return -sum(count / tours * math.log(count / tours) for count in counts if count)


def test_the_price_is_the_entropy_that_the_edges_lose():
    table, edit = new_edge_table(8, True), new_edit(8)
    table.shared = table_of([PARENT, COMMON, COMMON, COMMON], True)
    for removed, added in (((0, 1), (0, 2)), ((1, 2), (1, 3)), ((2, 3), (2, 1))):
        record(edit, *removed, *added)
    # Three edges go from one tour to none, and three from three tours to all four.
    assert entropy_price(table, edit) == pytest.approx(3 * (entropy(1, 3, tours=4) - entropy(0, 4, tours=4)))
    table.weights = np.full(8, 5.0)  # and each edge has two ends
    assert entropy_price(table, edit) == pytest.approx(30 * (entropy(1, 3, tours=4) - entropy(0, 4, tours=4)))
    # The way back from a population of copies adds entropy, which is as good as free.
    table.shared = table_of([COMMON] * 4, True)
    edit.removed[:6], edit.added[:6] = edit.added[:6].copy(), edit.removed[:6].copy()
    assert 0 < entropy_price(table, edit) < 1e-6


def survivor(brood, replacement, gain_of_rare=1):
    """Offer the parent this brood, in which `COMMON` gains 5, and return the tour in its place."""
    matrix = np.full((8, 8), 10)
    matrix[0, 2], matrix[6, 5] = 5, 10 - gain_of_rare
    matrix[7, 6], matrix[3, 5] = 3, 2  # so the other tours cost 68 and 67, and the parent 80
    problem, children = Problem.from_matrix(matrix), iter(brood)

    def offer(first, second, rng):
        is_parent = PARENT in (first.tolist(), second.tolist())
        return next(children, PARENT) if is_parent else PARENT

    keys = {"children": 2, "local_search": "none", "replacement": replacement}
    return bred(problem, offer, [PARENT, *OTHERS], 5, 100, **keys)[0][0]


@pytest.mark.parametrize("brood", [(COMMON, RARE), (RARE, COMMON)])
def test_a_small_gain_that_keeps_diversity_beats_a_larger_one_that_costs_it(brood):
    assert survivor(brood, "parent") == RARE
    assert survivor(brood, "worst") == COMMON  # this rule goes by cost alone


def test_diversity_never_excuses_a_child_that_gains_nothing():
    assert survivor((RARE, COMMON), "parent", gain_of_rare=0) == COMMON
