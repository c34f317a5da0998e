"""The search for problems small enough to be solved outright, in one epoch."""

import math

import numpy as np

from islands.backends.protocol import Backend, Worker
from islands.bounds.exact import SMALL_SEQUENCE, best_cycle, best_sequence
from islands.compiled import Cities
from islands.config.schema import Config
from islands.encoding.costs import tour_cost
from islands.encoding.encoding import SMALL, Encoding
from islands.methods.search import Best, Epoch, Snapshot
from islands.problem.problem import Problem


def fits(problem: Problem) -> bool:
    return problem.size <= (SMALL if problem.objective is None else SMALL_SEQUENCE)


class ExactSearch:
    """Where no tour meets the constraints, its best breaks the fewest, and `optimal` proves there is none."""

    def __init__(self, encoding: Encoding, config: Config) -> None:
        self.encoding, self.config = encoding, config
        self._best: Best | None = None
        self._proven = False

    def first_tour(self) -> Best:
        if self._best is None:
            encoding = self.encoding
            if encoding.objective is None:
                self._best, self._proven = self._priced(best_cycle(encoding)), True
            elif encoding.initial_order is not None:
                self._best = self._priced(encoding.initial_order)
            else:
                self._best = self._priced(np.arange(encoding.size, dtype=np.int32))
        return self._best

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        if snapshot is not None:
            order = np.array(snapshot.arrays["tours"][0], np.int32)
            self._best, self._proven = Best(order, snapshot.values["cost"], None), snapshot.values["proven"]

    def step(self, backend: Backend) -> Epoch:
        best = self.first_tour()
        if not self._proven:
            order, score, scored = backend.call([_enumerate])[0]
            self._proven = scored == math.factorial(self.encoding.size)
            if score < best.cost:
                self._best = best = Best(order, score, None)
        return Epoch(best, [], converged=self._proven, optimal=self._proven)

    def snapshot(self, backend: Backend) -> Snapshot:
        best = self.first_tour()
        return Snapshot({"cost": best.cost, "proven": self._proven}, {"tours": best.order[np.newaxis]})

    def _priced(self, order: Cities) -> Best:
        objective = self.encoding.objective
        cost = tour_cost(self.encoding.costs, order) if objective is None else objective.score(order)
        return Best(order, cost, None)


def _enumerate(worker: Worker) -> tuple[Cities, int, int]:
    return best_sequence(worker.encoding, lambda: worker.halt.requested)
