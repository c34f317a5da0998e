"""A proven lower bound in the user's units, and what it says about a tour."""

import math
from dataclasses import dataclass
from typing import Any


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
