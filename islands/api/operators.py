"""The types of a user's own operators."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Crossover(Protocol):
    """A function that makes a child from two parents. Give it as an island's `crossover` or `finish`."""

    def __call__(
        self, first: NDArray[np.int64], second: NDArray[np.int64], rng: np.random.Generator, /
    ) -> ArrayLike:
        """Return a child, which must list the same cities as its parents, each once.

        Args:
            first: A copy of one parent. It lists the indexes from 0 to n - 1 in visiting order.
            second: A copy of the other.
            rng: Draw all random numbers from this, so that a seed repeats the run.
        """


class Mutation(Protocol):
    """A function that makes a small change to a child. Give it as an island's `mutation`."""

    def __call__(self, tour: NDArray[np.int64], rng: np.random.Generator, /) -> ArrayLike:
        """Return the changed tour, which must list the same cities, each once.

        Args:
            tour: A copy of the child, which may be changed in place and returned.
            rng: Draw all random numbers from this, so that a seed repeats the run.
        """
