"""Calls the user's own crossover or mutation from the compiled loop, and checks what it returns."""

from collections.abc import Callable
from typing import Any

import numpy as np

from islands.compiled import Cities, Hook, kernel
from islands.compiled.random import Random, random_bits
from islands.core.encoding.encoding import Encoding
from islands.crossover.mating import Mating, Outcome
from islands.errors import InputError, RunError
from islands.problem.indexes import checked_order
from islands.user_code import UserCode, describe, with_frames


@kernel
def _seed(rng: Random) -> int:
    return (random_bits(rng) << 31) ^ random_bits(rng)


def bind_user_operator(
    role: str, code: UserCode, mating: Mating, encoding: Encoding, inputs: Callable[[Mating], list[Cities]]
) -> Hook:
    """Return a hook that calls `code` with the tours that `inputs` picks, and takes its answer as the child.

    The user's code sees the user's indexes, and never the search's own numbering.
    """

    def make_child(_: Any) -> int:
        tours = [np.array(encoding.to_user(order), np.int64) for order in inputs(mating)]
        try:
            child = code(*(tour.copy() for tour in tours), np.random.default_rng(_seed(mating.rng)))
        except (Exception, SystemExit) as error:
            raise failure(f"raised {with_frames(error)}", tours) from error
        size = len(tours[0])
        try:
            order = checked_order(child, size)
        except InputError:
            shown = " ".join(repr(child).split())[:200]
            raise failure(f"returned {shown}, not each of 0 to {size - 1} once,", tours) from None
        mating.child.order[:] = encoding.from_user(order)
        return Outcome.ORDER

    def failure(what: str, tours: list[np.ndarray]) -> RunError:
        with np.printoptions(threshold=30, linewidth=1000):
            given = f"parents {tours[0]} and {tours[1]}" if len(tours) > 1 else f"tour {tours[0]}"
        return RunError(f"the {role} {describe(code)} {what} for the {given}")

    return Hook(make_child, mating)
