"""What the objectives of sequences share: their protocol, a schedule's rows, and times as whole numbers."""

from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

State = tuple[dict[str, Any], dict[str, NDArray[Any]]]
"""Values that fit JSON, and arrays of numbers."""


class SequenceCost(Protocol):
    """A sequence has a start and a direction, unlike a tour."""

    @property
    def size(self) -> int:
        """How many items are put in order."""

    @property
    def description(self) -> str:
        """A few words that say what the problem is."""

    def cost(self, order: ArrayLike) -> float:
        """Work out the cost of `order` in the user's units. A whole cost may come as an `int`."""

    def to_state(self) -> State:
        """Return what a checkpoint stores. Its values include the `kind` that can read it back."""


class Operation(NamedTuple):
    """One job on one machine. The machine is set up from `setup` to `start`, and runs until `end`."""

    job: int  # counted from 0
    job_type: str  # empty in a flow shop
    stage: str
    machine: int  # within the stage, counted from 1
    setup: float
    start: float
    end: float


@runtime_checkable
class Scheduler(Protocol):
    def schedule(self, order: ArrayLike) -> list[Operation]:
        """Return the operations of a sequence, stage by stage, in the order in which they start."""


def time_scale(times: NDArray[Any], longest: float) -> float:
    """Return the smallest power of ten that makes all `times` whole numbers.

    If there is none, return the largest that keeps `longest` within 2**50.
    """
    exponent = int(np.log10(2.0**50 / max(longest, 1e-200)) // 1)
    for digits in range(min(exponent, 18)):
        scaled = times * 10.0**digits
        if np.allclose(scaled, np.rint(scaled), rtol=1e-15, atol=0):
            return 10.0**digits
    return 10.0**exponent


def plain(value: float) -> float:
    """Return the value as an `int` if it is whole, so that it prints as one."""
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)
