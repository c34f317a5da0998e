import math

import numpy as np
import pytest
from scipy import stats

from islands.experiment.comparisons import compare_variants, rank_variants, verdicts
from islands.experiment.statistics import (
    censored_median,
    critical_difference,
    friedman_test,
    holm,
    mean_interval,
    pairs_needed,
    rate_interval,
    signed_rank_test,
)
from islands.experiment.summary import Yardstick
from islands.reporting.tables import number


def test_mean_interval_is_students():
    values = [3.0, 5.0, 4.0, 9.0]
    assert mean_interval(values) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
    assert mean_interval([7, 7, 7]) == (7, 7)
    assert mean_interval([7]) == (None, None)


def test_ten_successes_in_ten_are_not_certainty():
    assert rate_interval(10, 10) == pytest.approx((0.7225, 1), abs=1e-4)
    assert rate_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)  # Newcombe (1998)


def test_runs_that_miss_the_target_count_against_the_median():
    assert censored_median([1.0, 2.0, None, None, None])[0] is None
    assert censored_median([1.0, 2.0, 9.0, None, None]) == (9, (None, None))
    assert censored_median([*range(1, 9), None, None]) == (5.5, (2, None))
    assert censored_median([1, 2, 10, 20])[0] == 6
    assert censored_median([1, 2, None, None])[0] is None


@pytest.mark.parametrize("size", [6, 10, 25])
def test_the_medians_interval_is_scipys(size):
    values = np.random.default_rng(size).random(size).tolist()
    assert censored_median(values) == (
        np.median(values),
        tuple(stats.quantile_test(values).confidence_interval()),
    )


@pytest.mark.parametrize("seed", range(8))
def test_signed_ranks_agree_with_scipy_with_and_without_ties(seed):
    rng = np.random.default_rng(seed)
    for differences in (
        rng.normal(0.5, 1, 12),
        rng.choice([-2, -1, 1, 2, 3], 8),
        rng.normal(0.3, 1, 45),
        rng.integers(1, 6, 600) - 2.95,
    ):
        method = stats.PermutationMethod() if len(differences) == 8 else "auto"  # an older SciPy ignores ties
        assert signed_rank_test(differences)[0] == pytest.approx(
            stats.wilcoxon(differences, method=method).pvalue
        )
    assert signed_rank_test([0, 0, 0]) == (1, 0)


def test_tied_ranks_are_counted_exactly_at_any_size():
    assert signed_rank_test([1.0] * 20)[0] == pytest.approx(2 / 2**20)
    # With all ranks tied it is the sign test.
    assert signed_rank_test([1] * 190 + [-1] * 150)[0] == pytest.approx(stats.binomtest(190, 340).pvalue)
    differences = np.random.default_rng(1).choice([-2, -1, 1, 2, 3], 16)
    signs = 1 - 2 * (np.arange(2**16)[:, None] >> np.arange(16) & 1)
    p, rank_sum = signed_rank_test(differences)
    assert p == pytest.approx(np.mean(abs(signs @ stats.rankdata(abs(differences))) >= abs(rank_sum)))


@pytest.mark.parametrize("seed", range(5))
def test_friedmans_test_is_scipys_with_ties(seed):
    costs = np.random.default_rng(seed).integers(0, 4, (9, 3 + seed))
    assert friedman_test(stats.rankdata(costs, axis=1)) == pytest.approx(
        tuple(stats.friedmanchisquare(*costs.T))
    )


def test_friedmans_test_of_two_variants_and_of_nothing_but_ties():
    ranks = np.array([[1, 2]] * 8 + [[2, 1]] * 2)
    assert friedman_test(ranks) == pytest.approx((stats.chisquare([8, 2]).statistic, 2 * 56 / 1024))
    assert friedman_test(np.full((5, 3), 2.0)) == (0, 1)


def test_the_critical_difference():
    assert critical_difference(14, 4) == pytest.approx(1.25, abs=0.005)  # Demšar's example
    assert critical_difference(9, 2) == pytest.approx(stats.norm.ppf(0.975) / 3)


def test_a_failure_ranks_last_and_an_unfinished_seed_is_left_out():
    costs = {"steady": [5, 5], "lucky": [1, None, 1], "same": [4, 6, 99]}
    rows = [
        {"problem": problem, "variant": variant, "seed": seed, "cost": cost}
        for problem in "pqr"
        for variant, own in costs.items()
        for seed, cost in enumerate(own)
    ]
    assert [tuple(row.values()) for row in rank_variants(rows, list(costs))[0]] == [
        ("steady", 1.5, 3),
        ("same", 1.5, 3),
        ("lucky", 3, 0),
    ]
    assert rank_variants(rows[:16], list(costs)) == ([], None)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, 0.8]) == [1, 1]


@pytest.mark.parametrize("tests", [1, 3, 40])
def test_pairs_needed_is_the_least_that_can_show_a_difference(tests):
    enough = pairs_needed(tests)
    assert (
        tests * signed_rank_test(range(1, enough + 1))[0]
        < 0.05
        <= tests * signed_rank_test(range(1, enough))[0]
    )


def comparisons_of(costs):
    rows = [
        {"problem": "p", "variant": variant, "seed": seed, "cost": cost}
        for variant, own in costs.items()
        for seed, cost in enumerate(own)
    ]
    return compare_variants(rows, {"p": Yardstick(100, True, 100)}, list(costs))


def test_pairing_finds_a_small_steady_difference_among_large_ones_between_seeds():
    base = [100 + 50 * seed for seed in range(10)]
    tests = comparisons_of({"a": base, "b": [cost + 1 for cost in base], "c": base[:9]})
    assert [(test["pairs"], test["better"]) for test in tests] == [(10, "a"), (9, None), (9, "c")]
    assert tests[0]["difference"] == pytest.approx(-1)
    assert verdicts(tests, ["a", "b", "c"]) == [
        "“a” is better than “b”.",
        "“c” is better than “b”.",
        "The runs cannot tell “a” apart from “c”.",
    ]


def test_a_failed_run_loses_its_pair():
    (test,) = comparisons_of({"lucky": [100] * 8 + [None] * 30, "steady": [101] * 37 + [None]})
    assert (test["pairs"], test["a_wins"], test["b_wins"], test["better"]) == (37, 8, 29, "steady")
    assert test["difference"] == pytest.approx(-1)
    (test,) = comparisons_of({"a": [None] * 7, "b": [100] * 7})
    assert (test["difference"], test["better"]) == (None, "b")


def test_rounding_is_no_difference():
    (test,) = comparisons_of({"a": [100.1] * 20, "b": [math.nextafter(100.1, 200)] * 20})
    assert (test["p"], test["better"]) == (1, None)


def test_equal_variants_are_seldom_told_apart():
    rng = np.random.default_rng(1)
    experiments = [comparisons_of({name: rng.normal(100, 1, 12) for name in "abcde"}) for _ in range(60)]
    assert sum(any(test["p"] < 0.05 for test in tests) for tests in experiments) > 10
    assert sum(any(test["better"] for test in tests) for tests in experiments) <= 5


def test_numbers_keep_their_whole_part_and_small_values():
    values = [1234567.8, 100.0, 0.0, 0.00012345, -2.5, 3e-9, None]
    assert [number(value) for value in values] == ["1,234,568", "100", "0", "0.000123", "-2.5", "3e-09", "–"]
