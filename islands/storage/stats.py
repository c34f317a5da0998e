"""What the driver knows of a run at the end of an epoch."""

import math
from dataclasses import dataclass

import numpy as np

from islands.compiled import Cities
from islands.encoding.encoding import Encoding
from islands.methods.search import Best, Epoch, IslandReport, Snapshot
from islands.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A best tour, as the user sees it."""

    order: Cities
    cost: float | None  # `None` when it breaks a constraint

    def beats(self, other: "Incumbent | None") -> bool:
        if other is None or other.cost is None:
            return True  # a search's own best only gets closer to meeting the constraints
        return self.cost is not None and self.cost < other.cost


def better(held: Incumbent | None, offered: Incumbent | None) -> Incumbent | None:
    return offered if offered is not None and offered.beats(held) else held


def evaluate(problem: Problem, order: Cities) -> Incumbent:
    cost = problem.cost(order) if problem.is_feasible(order) else math.inf
    return Incumbent(np.asarray(order, np.int32), cost if math.isfinite(cost) else None)


def decode(problem: Problem, encoding: Encoding, best: Best) -> Incumbent:
    """Like `evaluate`, but from the search's own cost where that loses nothing."""
    order = encoding.to_user(best.order)
    if problem.objective is None:
        if not encoding.is_exact or abs(cost := encoding.in_user_units(best.cost)) >= 2**53:
            return evaluate(problem, order)
    else:
        cost = float(encoding.in_user_units(best.cost))
    return Incumbent(order, int(cost) if cost.is_integer() else cost if math.isfinite(cost) else None)


@dataclass(frozen=True)
class RunStats:
    epochs: int = 0
    best: Incumbent | None = None
    score: int | None = None  # of the search's own best, in the encoding's units
    last_gain: int = 0  # the epoch that last lowered `score`
    converged: bool = False
    optimal: bool = False
    islands: tuple[IslandReport, ...] = ()

    @property
    def children(self) -> int:
        return sum(island.children for island in self.islands)

    @property
    def cost(self) -> float | None:
        return self.best.cost if self.best else None

    def after(self, epoch: Epoch, problem: Problem, encoding: Encoding) -> "RunStats":
        best, score, last_gain = self.best, self.score, self.last_gain
        if score is None or epoch.best.cost < score:
            best = better(best, decode(problem, encoding, epoch.best))
            score, last_gain = int(epoch.best.cost), self.epochs + 1
        ending = bool(epoch.converged), bool(epoch.optimal)
        return RunStats(self.epochs + 1, best, score, last_gain, *ending, tuple(epoch.islands))


@dataclass(frozen=True)
class RecoveryPoint:
    """Where a run can go back to. With no snapshot, that is its start."""

    stats: RunStats = RunStats()
    snapshot: Snapshot | None = None
