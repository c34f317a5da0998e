"""The user's own crossover."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.compiled import Cities, Hook, kernel
from islands.compiled.random import Random, random_bits
from islands.crossover.mating import Mating, Outcome
from islands.crossover.protocol import Crossover
from islands.encoding.encoding import Encoding
from islands.errors import RunError
from islands.problem.user_code import describe, one_line


@kernel
def _seed(rng: Random) -> int:
    return (random_bits(rng) << 31) ^ random_bits(rng)


def bind_user(crossover: Crossover, mating: Mating, encoding: Encoding | None) -> Hook:
    def shown(index: int) -> NDArray[np.int64]:
        order = mating.tours[index].order
        return np.array(encoding.to_user(order) if encoding else order, np.int64)

    def make_child(_: Any) -> int:
        first, second = shown(mating.first), shown(mating.second)
        try:
            child = crossover(first.copy(), second.copy(), np.random.default_rng(_seed(mating.rng)))
        except (Exception, SystemExit) as error:
            raise _failure(crossover, f"raised {one_line(error)}", first, second) from error
        order = _permutation(child, len(first))
        if order is None:
            what = f"returned {' '.join(repr(child).split())[:200]}, not each of 0 to {len(first) - 1} once,"
            raise _failure(crossover, what, first, second)
        mating.child.order[:] = encoding.from_user(order) if encoding else order
        return Outcome.ORDER

    return Hook(make_child, mating)


def _permutation(child: Any, size: int) -> Cities | None:
    try:
        order = np.asarray(child)
        return order.astype(np.int32) if np.array_equal(np.sort(order), np.arange(size)) else None
    except (TypeError, ValueError):
        return None


def _failure(crossover: Crossover, what: str, first: Cities, second: Cities) -> RunError:
    with np.printoptions(threshold=30, linewidth=1000):
        return RunError(f"the crossover {describe(crossover)} {what} for the parents {first} and {second}")
