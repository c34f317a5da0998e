"""GENITOR's selection by rank, with a linear bias (Whitley, Starkweather and Fuquay, 1989)."""

import math

from islands.compiled import kernel
from islands.compiled.random import uniform
from islands.operators.selection.mates import Selection


@kernel
def select(selection: Selection) -> int:
    """Draw a rank. Rank 0, the best, is `bias` times as likely as the median."""
    share, bias, tours = uniform(selection.rng), selection.bias, len(selection.ranking)
    if bias > 1:
        share = (bias - math.sqrt(bias * bias - 4 * (bias - 1) * share)) / (2 * (bias - 1))
    return min(int(tours * share), tours - 1)
