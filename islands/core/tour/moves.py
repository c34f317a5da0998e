"""Moves that change a sequence, at given or random positions."""

from islands.compiled import Cities, inline_kernel, kernel
from islands.compiled.random import Random, below


@inline_kernel
def swap(order: Cities, one: int, other: int) -> None:
    order[one], order[other] = order[other], order[one]


@kernel
def invert(order: Cities, start: int, last: int) -> None:
    while start < last:
        swap(order, start, last)
        start, last = start + 1, last - 1


@kernel
def insert(order: Cities, source: int, target: int) -> None:
    """Move the item at `source` to `target`. Calling it with the two swapped undoes the move."""
    item, step = order[source], 1 if source < target else -1
    while source != target:
        order[source] = order[source + step]
        source += step
    order[target] = item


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
