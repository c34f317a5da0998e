"""Local search for a sequence that can only be scored as a whole."""

from enum import IntEnum

import numpy as np

from islands.compiled import Cities, Flags, Hook, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below, uniform
from islands.core.encoding.precedence import LATER, Precedence, linked
from islands.core.tour.moves import invert, swap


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
    precedence: Precedence
    is_passed: Flags  # scratch, and all false between moves


def bind_climb(
    order: Cities, score: Hook, precedence: Precedence, trials: int, rng: Random, halt: Halt
) -> Hook:
    state = Climb(
        order=order,
        score=score,
        trials=trials,
        rng=rng,
        halt=halt,
        precedence=precedence,
        is_passed=np.zeros(len(order), np.bool_),
    )
    return Hook(_climb, state)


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
def _keeps_precedences(state: Climb, start: int, last: int) -> bool:
    """Check a section that has been reordered. That takes no longer than the move did."""
    is_kept, section = True, state.order[start : last + 1]
    for item in section:
        for later in linked(state.precedence, item, LATER):
            is_kept &= not state.is_passed[later]
        state.is_passed[item] = True
    for item in section:
        state.is_passed[item] = False
    return is_kept


@kernel
def _climb(state: Climb) -> int:
    """Try random moves, and keep all that are no worse.

    The number of trials is fixed, so every island does the same work between two migrations. A move that
    would break a precedence is not scored, and a shorter one is tried in its place.
    """
    order, rng, score = state.order, state.rng, state.score.call()
    for _ in range(state.trials if len(order) > 1 else 0):
        if state.halt.requested:
            break
        reach = _skewed(rng, len(order) - 1)
        while reach:
            start, kind = below(rng, len(order) - reach), below(rng, 4)
            moved = _skewed(rng, reach) if kind == Move.INSERT_RUN else 1
            moved = moved if below(rng, 2) == 0 else reach + 1 - moved
            _move(order, kind, start, start + reach, moved)
            is_allowed = len(state.precedence.cities) == 0 or _keeps_precedences(state, start, start + reach)
            tried = state.score.call() if is_allowed else score
            if is_allowed and tried <= score:
                score = tried
            else:
                _move(order, kind, start, start + reach, reach + 1 - moved)
            reach = 0 if is_allowed else reach // 2
    return score
