"""GENITOR's choice of parents, by rank alone."""

import math

from islands.compiled import Cities, kernel
from islands.compiled.random import Random, uniform


@kernel
def biased_rank(rng: Random, population: int, bias: float) -> int:
    """A rank from 0, the best, which is `bias` times as likely as the median."""
    share = uniform(rng)
    if bias > 1:
        share = (bias - math.sqrt(bias * bias - 4 * (bias - 1) * share)) / (2 * (bias - 1))
    return min(int(population * share), population - 1)


@kernel
def pick_mate(rng: Random, ranking: Cities, bias: float, partner: int) -> int:
    """A tour other than `partner`."""
    rank = biased_rank(rng, len(ranking), bias)
    if ranking[rank] == partner:
        rank = biased_rank(rng, len(ranking), bias)
    return ranking[rank] if ranking[rank] != partner else ranking[(rank + 1) % len(ranking)]
