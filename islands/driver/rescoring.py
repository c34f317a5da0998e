"""Scores a resumed run's sequences again, since the user's objective may have changed meanwhile."""

import math
from dataclasses import replace

from islands.driver.incumbents import decode
from islands.driver.state import RunState
from islands.methods.search import scored
from islands.storage.stats import Incumbent, RecoveryPoint, RunStats, better


def rescore(state: RunState) -> bool:
    """Score the best sequences now, mark the rest for the workers to score, and say if any changed."""
    stats, snapshot = state.stats, state.recovery_point.snapshot
    before = state.best, stats.best
    ever, at_epoch = after = [best and _scored_again(state, best) for best in before]
    has_changed = any(old and new and old.cost != new.cost for old, new in zip(before, after, strict=True))
    if stats.optimal:  # a proof holds only for the objective that it was made with
        stats, snapshot = RunStats(), None
    elif has_changed:
        islands = tuple(replace(island, best=math.nan, mean=math.nan) for island in stats.islands)
        stats = replace(
            stats, best=at_epoch, score=None, last_gain=stats.epochs, converged=False, islands=islands
        )
    state.best, state.stats = better(ever, at_epoch), stats
    state.recovery_point = RecoveryPoint(stats, snapshot and replace(snapshot, is_stale=True))
    return has_changed


def _scored_again(state: RunState, best: Incumbent) -> Incumbent:
    order = state.objective.encoding.from_user(best.order)
    return decode(state.problem, state.objective, scored(state.objective, order))
