"""The search for problems that are small enough to be solved outright, in one epoch."""

from collections.abc import Sequence

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.objectives.base import Objective
from islands.plan import ExactPlan
from islands.search.protocol import Best, Budget, Epoch, Snapshot, first_tour, scored
from islands.workers.protocol import Backend, Worker


class ExactSearch:
    """Where no tour meets the constraints, its best breaks the fewest, and `optimal` proves there is none."""

    def __init__(
        self, objective: Objective, plan: ExactPlan, seed: int, warm_starts: Sequence[Cities]
    ) -> None:
        self.plan, self._objective, self._warm_starts = plan, objective, warm_starts
        self._best: Best | None = None
        self._proven = False

    def first_tour(self) -> Best:
        if self._best is None:
            # Halted from the start, an objective does only what is quick. For a small tour that is all of it.
            order, self._proven = self._objective.solve_exactly(Halt(requested=True))
            starts_warm = not self._proven and self._warm_starts
            self._best = first_tour(self._objective, self._warm_starts if starts_warm else [order])
        return self._best

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        if snapshot is not None:
            order = np.array(snapshot.arrays["tours"][0], np.int32)
            self._best = scored(self._objective, order)
            self._proven = snapshot.values["proven"] and not snapshot.is_stale

    def step(self, backend: Backend, budget: Budget) -> Epoch:
        best = self.first_tour()
        if not self._proven:
            found, self._proven = backend.call({0: _solve})[0]
            if found.cost < best.cost:
                self._best = best = found
        return Epoch(best, [], converged=self._proven, optimal=self._proven)

    def snapshot(self, backend: Backend) -> Snapshot:
        best = self.first_tour()
        return Snapshot({"cost": best.cost, "proven": self._proven}, {"tours": best.order[np.newaxis]})


def _solve(worker: Worker) -> tuple[Best, bool]:
    order, proven = worker.objective.solve_exactly(worker.halt)
    return scored(worker.objective, order), proven
