"""The stop rules."""

import math
from typing import TYPE_CHECKING

from islands.config.schema import StopConfig
from islands.run.result import StopReason
from islands.storage.stats import RunStats

if TYPE_CHECKING:
    from islands.bounds import Bound


def stop_reason(
    stop: StopConfig, stats: RunStats, bound: "Bound | None", time_is_up: bool
) -> StopReason | None:
    """Why the run should end here, if it should."""
    cost = stats.cost
    proven = bound is not None and (bound.value == math.inf or (cost is not None and bound.is_met_by(cost)))
    met = rules_met(stop, stats, bound)
    if stats.optimal or proven:
        return "optimal"
    if met & {"target", "gap"}:
        return "target"
    if time_is_up:  # before the counts, as the last epoch may have been cut short
        return "time_limit"
    counts: tuple[StopReason, ...] = ("epochs", "children", "stagnation")
    for rule in counts:
        if rule in met:
            return rule
    return "converged" if stats.converged and not stop.has_budget else None


def rules_met(stop: StopConfig, stats: RunStats, bound: "Bound | None") -> set[str]:
    """The keys of `stop`, the time limit aside, that have been reached."""
    gap = None if bound is None or stats.cost is None else bound.gap(stats.cost)
    ordered = {
        "target": (stats.cost, stop.target),
        "gap": (gap, stop.gap),
        "epochs": (stop.epochs, stats.epochs),
        "children": (stop.children, stats.children),
        "stagnation": (stop.stagnation, stats.epochs - stats.last_gain),
    }
    return {
        rule for rule, (low, high) in ordered.items() if low is not None and high is not None and low <= high
    }
