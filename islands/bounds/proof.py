"""Proves a lower bound for a problem with edge costs, and gives it in the user's units."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from islands.bounds.ascent import proven_bounds
from islands.bounds.bound import Bound, TimeBudget
from islands.bounds.exact import best_cycle
from islands.compiled.halt import Halt
from islands.core.encoding.encoding import Encoding, encode
from islands.problem.problem import Problem


def lower_bound(
    problem: Problem,
    *,
    seconds: float | None = None,
    halt: Halt | None = None,
    encoding: Encoding | None = None,
    on_progress: Callable[[Bound], None] | None = None,
) -> Bound:
    """Return the best bound that is proven in time. `on_progress` is called with each improvement."""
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
    """Convert an encoded bound to the user's units, subtracting the most that rounding may have added."""
    if encoded == math.inf:
        return Bound(math.inf)
    units = encoding.units
    error = encoding.legs * Fraction(units.error) / Fraction(2) ** units.shift
    value = max(units.decode(max(encoded, 0), encoding.legs) - error, units.decode(0, encoding.legs))
    if whole:
        return Bound(math.ceil(value), complete=False)
    # Tour costs are correctly rounded sums and rounding is monotonic, so the rounded bound still holds.
    return Bound(float(value), complete=False, rounding=float(min(2 * error, abs(value) / 10**9)))
