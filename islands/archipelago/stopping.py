"""The stop rules."""

import math
from typing import TYPE_CHECKING

from islands.archipelago.result import StopReason
from islands.archipelago.tally import Tally
from islands.config.schema import StopConfig

if TYPE_CHECKING:
    from islands.search.bound import Bound


def stop_reason(stop: StopConfig, tally: Tally, bound: "Bound | None", time_is_up: bool) -> StopReason | None:
    """Why the run should end here, if it should."""
    cost = tally.cost
    proven = bound is not None and (bound.value == math.inf or (cost is not None and bound.is_met_by(cost)))
    met = rules_met(stop, tally, bound)
    if tally.optimal or proven:
        return "optimal"
    if met & {"target", "gap"}:
        return "target"
    if time_is_up:  # before the counts, as the last epoch may have been cut short
        return "time_limit"
    counts: tuple[StopReason, ...] = ("epochs", "children", "stagnation")
    for rule in counts:
        if rule in met:
            return rule
    return "converged" if tally.converged and not stop.has_budget else None


def rules_met(stop: StopConfig, tally: Tally, bound: "Bound | None") -> set[str]:
    """The keys of `stop`, the time limit aside, that have been reached."""
    gap = None if bound is None or tally.cost is None else bound.gap(tally.cost)
    ordered = {
        "target": (tally.cost, stop.target),
        "gap": (gap, stop.gap),
        "epochs": (stop.epochs, tally.epochs),
        "children": (stop.children, tally.children),
        "stagnation": (stop.stagnation, tally.epochs - tally.last_gain),
    }
    return {
        rule for rule, (low, high) in ordered.items() if low is not None and high is not None and low <= high
    }
