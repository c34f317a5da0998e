import numpy as np
import pytest

from islands.compiled.random import stream
from islands.evolution.selection import biased_rank, pick_mate


@pytest.mark.parametrize("bias", [1.0, 1.25, 2.0, 2.3])
def test_ranks_follow_the_linear_bias(bias):
    rng = stream(1)
    ranks = np.array([biased_rank(rng, 10, bias) for _ in range(20_000)])
    share = np.minimum(np.arange(1, 11) / 10, 1 / max(bias - 1, 1))
    assert np.bincount(ranks, minlength=10).cumsum() / len(ranks) == pytest.approx(
        bias * share - (bias - 1) * share**2, abs=0.012
    )


def test_a_tour_never_mates_with_itself():
    rng, ranking = stream(1), np.array([1, 0], np.int32)
    assert {pick_mate(rng, ranking, 10.0, 1) for _ in range(200)} == {0}
