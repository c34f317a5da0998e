"""The stop rules."""

import math

from islands.bounds.bound import Bound
from islands.plan import StopPlan
from islands.running.driver.result import StopReason
from islands.running.storage.stats import RunStats


def stop_reason(stop: StopPlan, stats: RunStats, bound: Bound | None, time_is_up: bool) -> StopReason | None:
    """Return why the run should end here, or `None` if it should go on."""
    cost = stats.cost
    proven = bound is not None and (bound.value == math.inf or (cost is not None and bound.is_met_by(cost)))
    met = rules_met(stop, stats, bound)
    # A proof that islands find by the way does not cut short the work that the user counts.
    is_counted = bool(stats.islands) and min(stop.epochs, stop.children, stop.stagnation) < math.inf
    if proven or (stats.optimal and not is_counted):
        return "optimal"
    if met & {"target", "gap"}:
        return "target"
    if time_is_up:  # before the counts, as the last epoch may have been cut short
        return "time_limit"
    counts: tuple[StopReason, ...] = ("epochs", "children", "stagnation")
    for rule in counts:
        if rule in met:
            return rule
    # A budget keeps a converged run going. A target or a gap does not, as it may never be met, and nor do
    # children that cannot be made.
    budget = min(
        stop.time_limit, stop.epochs, stop.stagnation, math.inf if stats.exhausted else stop.children
    )
    return "converged" if stats.converged and budget == math.inf else None


def rules_met(stop: StopPlan, stats: RunStats, bound: Bound | None) -> set[str]:
    """Return the keys of `stop` that have been reached, the time limit aside."""
    gap = None if bound is None or stats.cost is None else bound.gap(stats.cost)
    is_met = {
        "target": stats.cost is not None and stats.cost <= stop.target,
        "gap": gap is not None and gap <= stop.gap,
        "epochs": stats.epochs >= stop.epochs,
        "children": stats.children >= stop.children,
        "stagnation": stats.epochs - stats.last_gain >= stop.stagnation,
    }
    return {rule for rule, met in is_met.items() if met}
