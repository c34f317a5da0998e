"""Turns the tours that a search finds into incumbents, which are in the user's indexes and units."""

import math

import numpy as np

from islands.objectives.base import Objective
from islands.params.local_search import QUICKLY_ENCODED_MATRIX
from islands.problem.indexes import Indexes, checked_order
from islands.problem.problem import Problem
from islands.running.storage.stats import Incumbent, RunStats, better
from islands.search.protocol import Best, Epoch
from islands.search.tiles.tour import TiledTour


def evaluate(problem: Problem, order: Indexes) -> Incumbent:
    """Work out a tour's cost from the problem itself."""
    cost = problem.cost(order) if problem.is_feasible(order) else math.inf
    return Incumbent(checked_order(order, problem.size), cost if math.isfinite(cost) else None)


def before_encoding(problem: Problem) -> Incumbent | None:
    """Return a nearest-neighbour tour of a matrix that takes long to encode, if that tour is feasible."""
    if problem.matrix is None or problem.size <= QUICKLY_ENCODED_MATRIX:
        return None
    start, end = problem.constraints.start, problem.constraints.end
    order, free = [int(end == 0) if start is None else start], np.arange(problem.size)
    free = free[(free != order[0]) & (free != end)]
    while len(free):
        nearest = problem.matrix[order[-1]].take(free).argmin()
        order.append(free[nearest])
        free[nearest], free = free[-1], free[:-1]
    found = evaluate(problem, Indexes(np.array(order if end is None else [*order, end], np.int32)))
    return None if found.cost is None else found


def decode(problem: Problem, objective: Objective, best: Best | TiledTour) -> Incumbent:
    """Like `evaluate`, but from the search's own score where that loses nothing."""
    if isinstance(best, TiledTour):
        return Incumbent(best, None if best.broken else _plain(best.length))
    order, cost = objective.encoding.to_user(best.order), objective.exact_cost(best.cost)
    return evaluate(problem, order) if cost is None else Incumbent(order, _plain(cost))


def _plain(cost: float) -> float | None:
    return int(cost) if float(cost).is_integer() else cost if math.isfinite(cost) else None


def stats_after(before: RunStats, epoch: Epoch, problem: Problem, objective: Objective) -> RunStats:
    best, score, last_gain = before.best, before.score, before.last_gain
    if isinstance(epoch.best, TiledTour):  # which has no score, as each tile has its own scale
        best = better(best, decode(problem, objective, epoch.best))
        last_gain = last_gain if best is before.best else before.epochs + 1
    elif score is None or epoch.best.cost < score:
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
