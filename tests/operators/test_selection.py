import numpy as np
import pytest

from islands.compiled.random import stream
from islands.operators.selection.mates import Selection, pick_mate
from islands.operators.selection.registry import bind_selection


def selector_of(tours, bias):
    return bind_selection(
        "rank", Selection(rng=stream(1), ranking=np.arange(tours, dtype=np.int32), bias=bias)
    )


@pytest.mark.parametrize("bias", [1.0, 1.25, 2.0, 2.3])
def test_ranks_follow_the_linear_bias(bias):
    selector = selector_of(10, bias)
    ranks = np.array([selector.draw_rank.call() for _ in range(20_000)])
    share = np.minimum(np.arange(1, 11) / 10, 1 / max(bias - 1, 1))
    assert np.bincount(ranks, minlength=10).cumsum() / len(ranks) == pytest.approx(
        bias * share - (bias - 1) * share**2, abs=0.012
    )


def test_a_tour_never_mates_with_itself():
    selector = selector_of(2, 10.0)
    selector.ranking[:] = 1, 0
    assert {pick_mate(selector, 1) for _ in range(200)} == {0}
