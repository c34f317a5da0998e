"""From a closed state to a result."""

import math
from pathlib import Path

from islands.errors import InfeasibleError
from islands.run.bound_thread import wants_bound
from islands.run.result import Result, StopReason
from islands.run.state import RunState
from islands.storage.progress_log import island_values
from islands.storage.stats import evaluate


def make_result(state: RunState, reason: StopReason) -> Result | None:
    """`None` when no tour meets the constraints."""
    problem, config, best = state.problem, state.config, state.incumbent()
    # A score holds every bit of a Python objective's cost, and one more call may be slow, or fail.
    if best is not None and getattr(problem.objective, "kind", None) != "python":
        best = evaluate(problem, best.order)
    if best is None or best.cost is None:
        return None
    bound = gap = None
    if wants_bound(config) and reason == "optimal":
        bound, gap = best.cost, 0.0
    elif state.bound is not None:
        bound, gap = state.bound.value, state.bound.gap(best.cost)
    assert config.seed is not None
    return Result(
        problem=problem.name,
        cost=best.cost,
        tour=problem.tour_ids(best.order),
        closed=problem.closed,
        stop_reason=reason,
        seed=config.seed,
        epochs=state.stats.epochs,
        seconds=round(state.clock.seconds(), 3),
        backend=config.runtime.backend,
        islands=[island_values(island) for island in state.stats.islands],
        bound=bound,
        gap=gap,
        history=state.history.rows,
        order=best.order,
        instance=problem,
        config=config,
        folder=None if config.out is None else Path(config.out),
    )


def infeasible(state: RunState) -> InfeasibleError:
    problem, best = state.problem, state.incumbent()
    if state.stats.optimal or (state.bound is not None and state.bound.value == math.inf):
        return InfeasibleError(f"{problem.name}: no feasible tour exists: none meets the constraints")
    violation = best and (problem.violation(best.order) or "its cost is infinite")
    closest = f"; as for the closest, {violation}" if violation else ""
    return InfeasibleError(f"{problem.name}: no feasible tour was found that meets the constraints{closest}")
