"""The deadline falls at each step of a run in turn, on a clock that the test drives."""

import itertools
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import islands
from islands.running.driver import clock
from islands.workers import threads

LIMIT = 1000.0
RNG = np.random.default_rng(1)
POINTS = islands.Problem.from_points(RNG.random((120, 2)))
FEW_POINTS = islands.Problem.from_points(POINTS.points[:24])
SMALL_ISLANDS = [{"crossover": "eax-single", "finish": "eax-block", "population": 3, "count": 2}]
RULES = {"before": [(k, k + 10) for k in range(1, 10)], "latest": 500}
# Rounds that grew would take minutes at the later steps.
EQUAL_ROUNDS = {"restarts": {"scales": [1] * 10}}
RUNS = {
    "rounds": (POINTS, {"islands": SMALL_ISLANDS, "migration": {"interval": 20}}),
    "regions": (POINTS, {"method": "regions", "regions": {"size": 60, "batch": 1, "populations": [1, 3]}}),
    "bound": (POINTS, {"islands": SMALL_ISLANDS, "bound": True}),
    "order rules": (FEW_POINTS, RULES | EQUAL_ROUNDS),
    "objective": (islands.Problem.from_objective(lambda order: order[:4].sum(), 9), {}),
    "exact": (islands.Problem.from_objective(lambda order: order[:2].sum(), 5), {}),
}


class DrivenClock:
    """Stands still for so many readings by the run, and is then just past the limit."""

    def __init__(self, readings, monkeypatch):
        self._readings, self._count, self._started = readings, itertools.count(), time.monotonic()
        self._worker, self.is_past = None, False
        monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=self._now))
        monkeypatch.setattr(threads, "halt_after", self._halt_at_the_deadline)

    def _now(self):
        # Once the search has begun, the caller's thread reads the clock at moments of its own.
        is_step = threading.current_thread() is not threading.main_thread() or not self._worker
        if is_step and next(self._count) >= self._readings:
            self.is_past = True
            if self._worker:
                self._worker.halt.requested = True
        return self._started + (LIMIT + 0.5 if self.is_past else 0.5)

    def _halt_at_the_deadline(self, _seconds, worker):
        self._worker = worker
        if worker and self.is_past:
            worker.halt.requested = True
        return threading.Timer(0, print)


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_the_deadline_may_fall_at_any_step(name, monkeypatch, tmp_path):
    problem, keys = RUNS[name]
    for step in range(75 if name == "rounds" else 45):
        out = tmp_path / str(step)
        options = {"seed": 1, "backend": "local", "workers": 1, "out": out, **keys}
        with monkeypatch.context() as patches:
            DrivenClock(step, patches)
            result = islands.solve(problem, time_limit=LIMIT, **options)
        assert result.stop_reason in ("time_limit", "optimal")
        assert result.cost == problem.cost(result.order)
        longer = islands.solve(problem, epochs=result.epochs + 2, resume=True, **options)
        assert longer.cost == problem.cost(longer.order)
    if name in ("rounds", "order rules"):
        assert result.history[-1]["round"] > 0  # the steps include a restart
