"""Thirty jobs on one machine, to be as little late as possible: `islands run examples/tardiness.yaml`."""

import numpy as np

_rng = np.random.default_rng(0)
HOURS, DUE, WEIGHT = _rng.integers(1, 20, 30), _rng.integers(20, 250, 30), _rng.integers(1, 6, 30)


def weighted_tardiness(order):
    late = HOURS[order].cumsum() - DUE[order]
    return WEIGHT[order] @ late.clip(min=0)
