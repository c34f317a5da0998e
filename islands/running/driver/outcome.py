"""Builds the result of a run that has stopped, or the error for one that found no feasible tour."""

import math
from pathlib import Path

from islands.errors import InfeasibleError
from islands.planning.resolved import resolved_config
from islands.problem.contradictions import revisit_hint
from islands.running.driver.incumbents import evaluate
from islands.running.driver.result import Result, StopReason
from islands.running.driver.state import RunState
from islands.running.storage.progress_log import island_values

_ONLY_QUICK = "the time ran out before the end of the first epoch, so this is only a quick first tour"


def make_result(state: RunState, reason: StopReason) -> Result | None:
    """Return `None` when no tour meets the constraints."""
    problem, config, best = state.problem, resolved_config(state.config, state.plan), state.incumbent()
    # The cost is worked out once more, from the problem and with none of the search's code, unless that means
    # calling the user's own, which may be slow, or fail.
    if best is not None and not state.objective.user_code:
        best = evaluate(problem, best.order)
    if best is None or best.cost is None:
        return None
    bound = gap = None
    if state.plan.proves_bound and reason == "optimal":
        bound, gap = best.cost, 0.0
    elif state.bound is not None:
        bound, gap = state.bound.value, state.bound.gap(best.cost)
    is_quick = reason == "time_limit" and state.fallback is not None and state.stats.epochs <= 1
    return Result(
        problem=problem.name,
        cost=best.cost,
        closed=problem.closed,
        stop_reason=reason,
        seed=state.plan.seed,
        epochs=state.stats.epochs,
        seconds=round(state.clock.seconds(), 3),
        backend=config.runtime.backend,
        islands=[island_values(island) for island in state.stats.islands],
        bound=bound,
        gap=gap,
        walk=problem.walk(best.order),
        timetable=problem.timetable(best.order),
        warnings=[*problem.warnings, *([_ONLY_QUICK] if is_quick else [])],
        history=state.history.rows,
        order=best.order,
        instance=problem,
        config=config,
        folder=None if config.out is None else Path(config.out),
    )


def infeasible(state: RunState) -> InfeasibleError:
    problem, best = state.problem, state.stats.best or state.incumbent()  # the search's own is the closest
    if state.stats.optimal or (state.bound is not None and state.bound.value == math.inf):
        cause = "no feasible tour exists: none meets the constraints"
    else:
        cause = "no feasible tour was found that meets the constraints"
    violation = best and (problem.violation(best.order) or "its cost is infinite")
    closest = f"; as for the closest, {violation}" if violation else ""
    return InfeasibleError(f"{problem.name}: {cause}{closest}{revisit_hint(problem)}")
