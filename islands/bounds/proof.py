"""A proven lower bound in the user's units, and what it says about a tour."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from islands.bounds.ascent import proven_bounds
from islands.bounds.exact import best_cycle
from islands.bounds.time_budget import TimeBudget
from islands.compiled.halt import Halt
from islands.encoding.encoding import Encoding, encode
from islands.errors import InputError
from islands.problem.problem import Problem


@dataclass(frozen=True)
class Bound:
    value: float  # an int when costs are; infinite when no tour meets the constraints
    complete: bool = True  # false if more time might raise it
    rounding: float = 0.0  # a tour this little above the value differs from it only by rounding

    def is_met_by(self, cost: float) -> bool:
        return cost < math.inf and (cost <= self.value or cost - self.value <= self.rounding)

    def gap(self, cost: float) -> float | None:
        """The most, in per cent, by which `cost` can be above optimal. It needs a bound above zero."""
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


def check_boundable(problem: Problem) -> None:
    if problem.objective is not None and problem.objective.lower_limit() is None:
        raise InputError(
            f"{problem.name}: a lower bound needs edge costs, and this objective scores only whole sequences"
        )


def lower_bound(
    problem: Problem,
    *,
    seconds: float | None = None,
    halt: Halt | None = None,
    encoding: Encoding | None = None,
    on_progress: Callable[[Bound], None] | None = None,
) -> Bound:
    """When halted or out of time, the best proven so far. `on_progress` hears of each better one."""
    check_boundable(problem)
    if problem.objective is not None:
        return Bound(problem.objective.lower_limit())
    budget, encoding = TimeBudget(seconds, halt), encoding or encode(problem)
    if encoding.true_costs is not None:
        best = encoding.to_user(best_cycle(encoding))
        return Bound(problem.cost(best) if problem.is_feasible(best) else math.inf)
    bound = decoded(0, encoding, problem.has_integer_costs)
    for encoded in proven_bounds(encoding, budget):
        if (better := decoded(encoded, encoding, problem.has_integer_costs)).value > bound.value:
            bound = better
            if on_progress:
                on_progress(bound)
    return replace(bound, complete=not budget.ran_out)


def decoded(encoded: float, encoding: Encoding, whole: bool) -> Bound:
    """Less all that the encoding's rounding may have added."""
    if encoded == math.inf:
        return Bound(math.inf)
    units = encoding.units
    error = encoding.legs * Fraction(units.error) / Fraction(2) ** units.shift
    value = max(units.decode(max(encoded, 0), encoding.legs) - error, units.decode(0, encoding.legs))
    if whole:
        return Bound(math.ceil(value), complete=False)
    # Costs are correctly rounded sums, and rounding keeps order.
    return Bound(float(value), complete=False, rounding=float(min(2 * error, abs(value) / 10**9)))
