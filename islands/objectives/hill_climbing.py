"""Local search for a sequence that can only be scored as a whole."""

from enum import IntEnum

from islands.compiled import Cities, Hook, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below, uniform
from islands.tour.moves import invert, swap


class Move(IntEnum):
    SWAP = 0
    INSERT_ONE = 1
    INSERT_RUN = 2
    INVERT = 3


class Climb(Struct):
    order: Cities
    score: Hook  # returns the score of `order`
    trials: int
    rng: Random
    halt: Halt


@inline_kernel
def _skewed(rng: Random, most: int) -> int:
    """Return a random integer from 1 to `most`, favouring small ones."""
    return 1 + int(most * uniform(rng) ** 2)


@kernel
def _rotate(order: Cities, start: int, last: int, moved: int) -> None:
    """Take the first `moved` items of the section, and insert them at its end."""
    invert(order, start, start + moved - 1)
    invert(order, start + moved, last)
    invert(order, start, last)


@kernel
def _move(order: Cities, kind: int, start: int, last: int, moved: int) -> None:
    if kind == Move.SWAP:
        swap(order, start, last)
    elif kind == Move.INVERT:
        invert(order, start, last)
    else:
        _rotate(order, start, last, moved)


@kernel
def climb(state: Climb) -> int:
    """Try random moves, and keep all that are no worse.

    The number of trials is fixed, so every island does the same work between two migrations.
    """
    order, rng, score = state.order, state.rng, state.score.call()
    for _ in range(state.trials if len(order) > 1 else 0):
        if state.halt.requested:
            break
        reach = _skewed(rng, len(order) - 1)
        start, kind = below(rng, len(order) - reach), below(rng, 4)
        moved = _skewed(rng, reach) if kind == Move.INSERT_RUN else 1
        moved = moved if below(rng, 2) == 0 else reach + 1 - moved
        _move(order, kind, start, start + reach, moved)
        tried = state.score.call()
        if tried <= score:
            score = tried
        else:
            _move(order, kind, start, start + reach, reach + 1 - moved)
    return score
