"""Moves that change a sequence at given positions."""

from islands.compiled import Cities, inline_kernel, kernel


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
