"""From a sealed ledger to a result."""

import math
from pathlib import Path

from islands.archipelago.ledger import Ledger
from islands.archipelago.progress_log import island_values
from islands.archipelago.prover import wants_bound
from islands.archipelago.result import Result, StopReason
from islands.archipelago.tally import appraise
from islands.errors import InfeasibleError


def make_result(ledger: Ledger, reason: StopReason) -> Result | None:
    """`None` when no tour meets the constraints."""
    problem, config, best = ledger.problem, ledger.config, ledger.champion()
    # A score holds every bit of a Python objective's cost, and one more call may be slow, or fail.
    if best is not None and getattr(problem.objective, "kind", None) != "python":
        best = appraise(problem, best.order)
    if best is None or best.cost is None:
        return None
    bound = gap = None
    if wants_bound(config) and reason == "optimal":
        bound, gap = best.cost, 0.0
    elif ledger.bound is not None:
        bound, gap = ledger.bound.value, ledger.bound.gap(best.cost)
    assert config.seed is not None
    return Result(
        problem=problem.name,
        cost=best.cost,
        tour=problem.tour_ids(best.order),
        closed=problem.closed,
        stop_reason=reason,
        seed=config.seed,
        epochs=ledger.tally.epochs,
        seconds=round(ledger.clock.seconds(), 3),
        backend=config.runtime.backend,
        islands=[island_values(island) for island in ledger.tally.islands],
        bound=bound,
        gap=gap,
        history=ledger.history.rows,
        order=best.order,
        instance=problem,
        config=config,
        folder=None if config.out is None else Path(config.out),
    )


def infeasible(ledger: Ledger) -> InfeasibleError:
    problem, best = ledger.problem, ledger.champion()
    if ledger.tally.optimal or (ledger.bound is not None and ledger.bound.value == math.inf):
        return InfeasibleError(f"{problem.name}: no feasible tour exists: none meets the constraints")
    violation = best and (problem.violation(best.order) or "its cost is infinite")
    closest = f"; as for the closest, {violation}" if violation else ""
    return InfeasibleError(f"{problem.name}: no feasible tour was found that meets the constraints{closest}")
