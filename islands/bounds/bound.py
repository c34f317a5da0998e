"""A proven lower bound, and the time that is allowed for finding one."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from islands.compiled.halt import Halt
from islands.params.bounds import PROOF_MARGIN


@dataclass(frozen=True)
class Bound:
    value: float  # an int when costs are; infinite when no tour meets the constraints
    complete: bool = True  # false if more time might raise it
    rounding: float = 0.0  # a tour within this much of the value counts as meeting it

    def is_met_by(self, cost: float) -> bool:
        return cost < math.inf and (cost <= self.value or cost - self.value <= self.rounding)

    def gap(self, cost: float) -> float | None:
        """Return the most, in per cent, by which `cost` can be above optimal.

        Return `None` if the bound is not met and either it is not positive or the cost is infinite.
        """
        if self.is_met_by(cost):
            return 0.0
        return 100 * (cost - self.value) / self.value if self.value > 0 and cost < math.inf else None

    def to_state(self) -> dict[str, Any]:
        value = None if self.value == math.inf else self.value
        return {"value": value, "complete": self.complete, "rounding": self.rounding}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Bound":
        return cls(
            math.inf if state["value"] is None else state["value"], state["complete"], state["rounding"]
        )


class TimeBudget:
    """Only proven bounds count, so it reserves time for a last proof."""

    def __init__(self, seconds: float | None = None, halt: Halt | None = None) -> None:
        self._seconds = math.inf if seconds is None else seconds
        self._started, self._halt = time.monotonic(), halt or Halt()
        self._proof_seconds = 0.0
        self.ran_out = False

    def is_spent(self) -> bool:
        return self._is_past(self._seconds)

    def is_half_spent(self) -> bool:
        return self._is_past(self._seconds / 2)

    def only_proof_fits(self) -> bool:
        return self._is_past(self._seconds - PROOF_MARGIN * self._proof_seconds)

    @contextmanager
    def proving(self) -> Iterator[None]:
        started = time.monotonic()
        yield
        self._proof_seconds = time.monotonic() - started

    def _is_past(self, seconds: float) -> bool:
        past = self._halt.requested or time.monotonic() - self._started >= seconds
        self.ran_out |= past
        return past
