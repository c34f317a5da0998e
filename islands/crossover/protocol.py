"""What a crossover of your own looks like."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Crossover(Protocol):
    def __call__(
        self, first: NDArray[np.int64], second: NDArray[np.int64], rng: np.random.Generator, /
    ) -> ArrayLike:
        """A child of two parents. Each lists the cities, counted from 0 in the input's order.

        The parents are copies. Draw all random numbers from `rng`, so that a seed repeats the run.
        """
