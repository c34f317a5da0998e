import itertools

import numpy as np
import pytest

from islands.compiled.halt import Halt
from islands.objectives.sequences.flow_shop import FlowShop
from islands.objectives.sequences.flow_shop_beam import beam_search


@pytest.mark.parametrize("machines", [1, 2, 5])
def test_a_beam_that_holds_every_node_finds_the_optimum_and_nothing_below_it(machines):
    rng = np.random.default_rng(machines)
    for _ in range(5):
        shop, order = FlowShop(rng.integers(0, 20, (6, machines))), np.arange(6, dtype=np.int32)
        optimum = min(shop.score(np.array(each)) for each in itertools.permutations(range(6)))
        assert (
            beam_search(shop.ticks, shop.precedence, 720, 10**6, 0.01, order, Halt())
            and shop.score(order) == optimum
        )
        assert not beam_search(shop.ticks, shop.precedence, 720, optimum, 0.01, order, Halt())
        assert shop.score(order) == optimum


def test_a_wider_beam_is_better_and_a_halted_one_changes_nothing():
    shop, scores = FlowShop(np.random.default_rng(1).integers(1, 100, (40, 10))), []
    for width in 1, 300:
        order = np.arange(40, dtype=np.int32)
        assert beam_search(shop.ticks, shop.precedence, width, shop.score(order), 0.05, order, Halt())
        scores.append(shop.score(order))
    assert not beam_search(shop.ticks, shop.precedence, 5, 10**6, 0.05, order, Halt(requested=True))
    assert scores[0] > scores[1] == shop.score(order)
