"""Turns the tours that a search finds into incumbents, which are in the user's indexes and units."""

import math

from islands.methods.search import Best, Epoch
from islands.objectives.base import Objective
from islands.problem.indexes import Indexes, checked_order
from islands.problem.problem import Problem
from islands.storage.stats import Incumbent, RunStats, better


def evaluate(problem: Problem, order: Indexes) -> Incumbent:
    """Work out a tour's cost from the problem itself."""
    cost = problem.cost(order) if problem.is_feasible(order) else math.inf
    return Incumbent(checked_order(order, problem.size), cost if math.isfinite(cost) else None)


def decode(problem: Problem, objective: Objective, best: Best) -> Incumbent:
    """Like `evaluate`, but from the search's own score where that loses nothing."""
    order, cost = objective.encoding.to_user(best.order), objective.exact_cost(best.cost)
    if cost is None:
        return evaluate(problem, order)
    return Incumbent(order, int(cost) if float(cost).is_integer() else cost if math.isfinite(cost) else None)


def stats_after(before: RunStats, epoch: Epoch, problem: Problem, objective: Objective) -> RunStats:
    best, score, last_gain = before.best, before.score, before.last_gain
    if score is None or epoch.best.cost < score:
        best = better(best, decode(problem, objective, epoch.best))
        score, last_gain = int(epoch.best.cost), before.epochs + 1
    return RunStats(
        epochs=before.epochs + 1,
        best=best,
        score=score,
        last_gain=last_gain,
        converged=bool(epoch.converged),
        exhausted=bool(epoch.exhausted),
        optimal=bool(epoch.optimal),
        islands=tuple(epoch.islands),
    )
