"""The random section that two-point operators work on."""

from islands.compiled import Cities, kernel
from islands.compiled.random import Random, below
from islands.core.tour.moves import invert


@kernel
def two_places(rng: Random, size: int) -> tuple[int, int]:
    """Return two different random positions, the lower first. If `size` is 1, both are 0."""
    one = below(rng, size)
    other = (one + 1 + below(rng, size - 1)) % size
    return min(one, other), max(one, other)


@kernel
def invert_at_random(rng: Random, order: Cities) -> None:
    start, last = two_places(rng, len(order))
    invert(order, start, last)
