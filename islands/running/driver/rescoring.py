"""Notices that a resumed run's own code has changed, and scores its sequences again."""

import math
from collections.abc import Callable
from dataclasses import replace

from islands.plan import ArchipelagoPlan
from islands.running.driver.incumbents import decode
from islands.running.driver.state import RunState
from islands.running.storage.fingerprint import PYTHON, Fingerprint, differences
from islands.running.storage.stats import Incumbent, RecoveryPoint, RunStats, better
from islands.search.archipelago.round_sizes import untimed_scale
from islands.search.protocol import Snapshot, scored


def take_in_changed_code(
    state: RunState, stored: dict[str, list[Fingerprint]], warn: Callable[[str], None]
) -> None:
    """Compare the user's code with the `stored` fingerprints. None of it may have been called yet."""
    changed = {}
    for role, now in state.fingerprints_now().items():
        known = stored.get(role) or [now]  # formats before 6 have none
        is_changed = all(differences(each, now) for each in known)
        changed[role] = ", ".join(differences(known[0], now)) if is_changed else ""
        state.fingerprints[role] = (
            [now] if is_changed or known[0].get(PYTHON) != now[PYTHON] else [known[0], now]
        )
    if changed["operators"]:
        warn(
            f"{state.config.out}: your operators have changed ({changed['operators']}); the new ones are used"
        )
    # The costs tell of what no fingerprint sees, such as a file that the objective reads.
    has_new_costs = bool(state.objective.user_code) and _rescore(state, bool(changed["objective"]))
    if has_new_costs or changed["objective"]:
        what = (
            "no longer gives the stored costs" if has_new_costs else f"has changed ({changed['objective']})"
        )
        warn(
            f"{state.config.out}: the objective {what}, so the sequences are scored again and the search "
            "goes on; the log keeps the old costs"
        )


def _rescore(state: RunState, is_changed: bool) -> bool:
    """Score the best sequences now, mark the rest for the workers to score, and say if any cost differs."""
    stats, snapshot = state.stats, state.recovery_point.snapshot
    before = state.best, stats.best
    ever, at_epoch = after = [best and _scored_again(state, best) for best in before]
    has_new_costs = any(old and new and old.cost != new.cost for old, new in zip(before, after, strict=True))
    if stats.optimal:  # a proof holds only for the objective that it was made with
        stats, snapshot = RunStats(), None
    elif has_new_costs or is_changed:
        islands = tuple(replace(island, best=math.nan, mean=math.nan) for island in stats.islands)
        snapshot = snapshot and _with_another_round(state, snapshot)
        stats = replace(stats, best=at_epoch, score=None, last_gain=stats.epochs, islands=islands)
        stats = replace(stats, converged=False, exhausted=False)
    state.best, state.stats = better(ever, at_epoch), stats
    state.recovery_point = RecoveryPoint(stats, snapshot and replace(snapshot, is_stale=True))
    return has_new_costs


def _with_another_round(state: RunState, snapshot: Snapshot) -> Snapshot:
    """Tours that were bred for the old objective may lack what the new one needs, so new ones follow."""
    search = state.plan.search
    if not isinstance(search, ArchipelagoPlan):
        return snapshot
    number, scales = snapshot.values["round"]["number"], search.restarts.scales or (1.0,)
    if not search.restarts.enabled:
        fresh = {"round": {"number": number + 1}} if state.stats.converged else {}
        return replace(snapshot, values=snapshot.values | fresh)
    if state.clock.limit is None and len(scales) <= number + 1:  # under a limit, rounds follow anyway
        scales = (*scales, untimed_scale(search, scales[-1]))
        restarts = state.config.restarts.model_copy(update={"scales": scales})
        state.config = state.config.model_copy(update={"restarts": restarts})
        state.plan = replace(
            state.plan, search=replace(search, restarts=replace(search.restarts, scales=scales))
        )
    return snapshot


def _scored_again(state: RunState, best: Incumbent) -> Incumbent:
    order = state.objective.encoding.from_user(best.order)
    return state.costed(lambda: decode(state.problem, state.objective, scored(state.objective, order)))
