"""Confidence intervals and paired tests."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import stats

CONFIDENCE = 0.95
SIGNIFICANCE = 0.05
# Above this many pairs the normal approximation is close, and enumerating tied ranks is slow.
MOST_ENUMERATED = 13

Interval = tuple[float | None, float | None]  # None means unbounded on that side


def mean_interval(values: Sequence[float]) -> Interval:
    """Return Student's t interval for the mean."""
    if len(values) < 2:
        return None, None
    mean = float(np.mean(values))
    error = float(np.std(values, ddof=1)) / math.sqrt(len(values))
    half = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1)) * error
    return mean - half, mean + half


def rate_interval(successes: int, trials: int) -> Interval:
    """Return Wilson's interval for a success rate, which stays valid at 0% and 100%."""
    interval = stats.binomtest(successes, trials).proportion_ci(CONFIDENCE, method="wilson")
    return float(interval.low), float(interval.high)


def censored_median(values: Sequence[float | None]) -> tuple[float | None, Interval]:
    """Return the median and its distribution-free interval. `None` is a run that never met the target.

    Leaving those runs out would flatter a variant that is quick only when it is lucky.
    """
    ordered = sorted(math.inf if value is None else value for value in values)
    median = ordered[(len(ordered) - 1) // 2]
    outside = int(stats.binom.ppf((1 - CONFIDENCE) / 2, len(ordered), 0.5))
    if outside == 0:
        return _finite(median), (None, None)
    return _finite(median), (_finite(ordered[outside - 1]), _finite(ordered[-outside]))


def signed_rank_test(differences: Sequence[float]) -> tuple[float, float]:
    """Return the two-sided p-value of Wilcoxon's signed-rank test, and the sum of the signed ranks."""
    nonzero = np.array([difference for difference in differences if difference != 0])
    if len(nonzero) < 2:
        return 1.0, 0.0
    signed_ranks = np.sign(nonzero) * stats.rankdata(np.abs(nonzero))
    return _signed_rank_p(tuple(sorted(signed_ranks, key=abs))), float(signed_ranks.sum())


@lru_cache(maxsize=100_000)
def _signed_rank_p(signed_ranks: tuple[float, ...]) -> float:
    ranks = np.abs(signed_ranks)
    if len(ranks) > MOST_ENUMERATED or len(set(ranks)) == len(ranks):
        return float(stats.wilcoxon(signed_ranks).pvalue)
    # With tied ranks, enumerate the signs here. SciPy gives the same result, but takes up to a second.
    signs = 1 - 2 * (np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1)
    return float(np.mean(np.abs(signs @ ranks) >= abs(sum(signed_ranks))))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values by Holm's method, which limits the chance of any false finding among them all."""
    adjusted = [1.0] * len(p_values)
    highest = 0.0
    for position, index in enumerate(np.argsort(p_values, kind="stable")):
        highest = max(highest, (len(p_values) - position) * p_values[index])
        adjusted[index] = min(1.0, highest)
    return adjusted


def pairs_needed(tests: int) -> int:
    """Return the fewest pairs that make winning every time significant, when there are `tests` tests."""
    return math.floor(math.log2(2 * max(tests, 1) / SIGNIFICANCE)) + 1


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
