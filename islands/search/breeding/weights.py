"""What the entropy of each city's edges is worth, in costs."""

import numpy as np

from islands.compiled import Floats, kernel
from islands.core.encoding.costs import Costs, Kind, distance
from islands.core.encoding.encoding import Encoding
from islands.core.encoding.neighbours import Neighbours
from islands.params.cooling import LENGTH_OVER_SPREAD, SMALLEST_LENGTH, WEIGHT_EXPONENT, WEIGHT_NEIGHBOURS


def entropy_weights(encoding: Encoding) -> Floats:
    """Scale the weights so that one temperature suits any unit of cost."""
    lengths = np.empty(encoding.size)
    _local_lengths(encoding.costs, encoding.neighbours, lengths)
    mean = lengths.mean() or 1.0
    weights = np.maximum(lengths, SMALLEST_LENGTH * mean) ** WEIGHT_EXPONENT
    return weights * (mean / weights.mean() / 2)  # an edge has two ends


@kernel
def _local_lengths(costs: Costs, near: Neighbours, lengths: Floats) -> None:
    """Edges that are fixed, forbidden or to the dummy city say nothing of the lengths around a city."""
    for city in range(costs.size):
        count, total, lowest = 0, 0.0, np.inf
        for k in range(near.city.shape[1]):
            other = near.city[city, k]
            if other < 0 or other == costs.dummy_city or count == WEIGHT_NEIGHBOURS:
                continue
            cost = distance(costs, city, other)
            if costs.penalty == 0 or abs(cost) < costs.penalty // 2:
                count, total, lowest = count + 1, total + cost, min(lowest, cost)
        if count == 0:
            lengths[city] = 0.0
        elif costs.kind == Kind.MATRIX:
            lengths[city] = LENGTH_OVER_SPREAD * max(total / count - lowest, 0.0)
        else:
            lengths[city] = total / count
