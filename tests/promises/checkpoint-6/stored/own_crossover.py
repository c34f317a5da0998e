"""A crossover of your own: `islands run examples/own_crossover.yaml`."""

import numpy as np


def head_then_rest(first, second, rng):
    """The start of the first parent, then the other cities in the second parent's order."""
    head = first[: rng.integers(1, len(first))]
    return np.concatenate([head, second[~np.isin(second, head)]])
