"""Test which variants differ significantly."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from islands.experiment.statistics import (
    SIGNIFICANCE,
    critical_difference,
    friedman_test,
    holm,
    mean_interval,
    pairs_needed,
    signed_rank_test,
)
from islands.experiment.summary import Row, Yardstick, scopes_of
from islands.problem.description import counted
from islands.reporting.stored import ROUNDING

# With more variants, each is tested against the first only, as all the pairs would need too many seeds.
MOST_FOR_ALL_PAIRS = 20
FEWEST_PROBLEMS = 3  # ranks over fewer say no more than each problem's own table does
_DIGITS = 10  # mean costs that agree this far are the same costs, summed in another order


def compare_variants(rows: list[Row], against: Mapping[str, Yardstick], variants: list[str]) -> list[Row]:
    """Run a paired test for each pair of variants, on each problem and on all problems together.

    A run that failed loses its pair, by more than any other run. Holm's correction treats all the tests as
    one family.
    """
    costs: dict[tuple[str, str], dict[int, float]] = {}
    for row in rows:
        cost = math.inf if row["cost"] is None else row["cost"]
        costs.setdefault((row["problem"], row["variant"]), {})[row["seed"]] = cost
    pairs = _pairs(variants)
    tests: list[Row] = []
    for scope, (a, b) in itertools.product(scopes_of(list(against)), pairs):
        differences = [
            difference
            for problem in (against if scope is None else [scope])
            for difference in _differences(
                costs.get((problem, a), {}), costs.get((problem, b), {}), against[problem]
            )
        ]
        if differences:
            tests.append({"problem": scope, "a": a, "b": b} | _test(differences))
    for test, adjusted in zip(tests, holm([test["p"] for test in tests]), strict=True):
        lower = test["a"] if test.pop("rank_sum") < 0 else test["b"]
        test |= {"p_adjusted": adjusted, "better": lower if adjusted < SIGNIFICANCE else None}
    return tests


def seeds_needed(variants: list[str], problems: list[str]) -> int:
    """Return the fewest seeds with which a variant that wins every time is found better on one problem."""
    tests = len(_pairs(variants)) * len(scopes_of(problems))
    return pairs_needed(tests) if tests else 1


def too_few_seeds(seeds: int, needed: int) -> list[str]:
    note = (
        f"With {counted(seeds, 'seed')}, even a variant that wins every time on a problem may not be found "
        f"better there. That takes {needed} seeds."
    )
    return [note] * (seeds < needed)


def _pairs(variants: list[str]) -> list[tuple[str, str]]:
    if len(variants) > MOST_FOR_ALL_PAIRS:
        return [(variants[0], other) for other in variants[1:]]
    return list(itertools.combinations(variants, 2))


def verdicts(tests: list[Row], variants: list[str]) -> list[str]:
    """Describe one problem's test results in words, in a line or two for each variant."""
    beats: dict[str, list[str]] = {variant: [] for variant in variants}
    ties: dict[str, list[str]] = {variant: [] for variant in variants}
    for test in tests:
        if test["better"] is None:
            ties[test["a"]].append(test["b"])
        else:
            beats[test["better"]].append(test["b"] if test["better"] == test["a"] else test["a"])
    if len(tests) > 1 and not any(beats.values()):
        return ["The runs cannot tell any of these variants apart."]
    winners = sorted((variant for variant in variants if beats[variant]), key=lambda name: -len(beats[name]))
    return [f"“{variant}” is better than {_listed(beats[variant], 'and')}." for variant in winners] + [
        f"The runs cannot tell “{variant}” apart from {_listed(others, 'or')}."
        for variant, others in ties.items()
        if others
    ]


def _differences(a: Mapping[int, float], b: Mapping[int, float], yardstick: Yardstick) -> list[float]:
    """Return each seed's cost difference in per cent of the reference, so that problems can be pooled."""
    scale = abs(yardstick.reference or 0) or 1
    shares = [(a[seed] - b[seed]) / scale for seed in a if seed in b and min(a[seed], b[seed]) < math.inf]
    return [0.0 if abs(share) < ROUNDING else 100 * share for share in shares]


def _test(differences: list[float]) -> Row:
    finite = list(filter(math.isfinite, differences))
    low, high = mean_interval(finite)
    p, rank_sum = signed_rank_test(differences)
    return {
        "pairs": len(differences),
        "a_wins": sum(difference < 0 for difference in differences),
        "b_wins": sum(difference > 0 for difference in differences),
        "difference": statistics.fmean(finite) if finite else None,
        "difference_low": low,
        "difference_high": high,
        "p": p,
        "rank_sum": rank_sum,
    }


def _listed(names: list[str], last: str) -> str:
    quoted = [f"“{name}”" for name in names]
    return f"{', '.join(quoted[:-1])} {last} {quoted[-1]}" if len(quoted) > 1 else quoted[0]


def rank_variants(rows: list[Row], variants: list[str]) -> tuple[list[Row], dict[str, Any] | None]:
    """Return each variant's mean rank, with the best first, and Friedman's test. Both need many problems."""
    costs: dict[tuple[str, str], dict[int, float | None]] = defaultdict(dict)
    for row in rows:
        costs[row["problem"], row["variant"]][row["seed"]] = row["cost"]
    problems = dict.fromkeys(row["problem"] for row in rows)
    each = [_ranks_on([costs[problem, variant] for variant in variants]) for problem in problems]
    ranks = np.array([own for own in each if own is not None])
    if len(ranks) < FEWEST_PROBLEMS or len(variants) < 2:
        return [], None
    statistic, p = friedman_test(ranks)
    table: list[Row] = [
        {"variant": name, "mean_rank": float(own.mean()), "firsts": int((own == ranks.min(axis=1)).sum())}
        for name, own in zip(variants, ranks.T, strict=True)
    ]
    return sorted(table, key=lambda row: row["mean_rank"]), {
        "problems": len(ranks),
        "statistic": statistic,
        "degrees_of_freedom": len(variants) - 1,
        "p": p,
        "significant": p < SIGNIFICANCE,
        "critical_difference": critical_difference(*ranks.shape),
    }


def _ranks_on(costs: list[dict[int, float | None]]) -> np.ndarray | None:
    """Rank by the number of failed runs and then by the mean cost, over the seeds that all have finished."""
    if not (seeds := set.intersection(*map(set, costs))):
        return None
    scores = []
    for own in costs:
        found = [cost for seed in seeds if (cost := own[seed]) is not None]
        scores.append((-len(found), float(f"{statistics.fmean(found or [0]):.{_DIGITS}g}")))
    places = {score: place for place, score in enumerate(sorted(set(scores)))}
    return stats.rankdata([places[score] for score in scores])
