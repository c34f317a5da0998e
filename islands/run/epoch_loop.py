"""The search thread: epoch after epoch, and back to the last safe point when a worker is lost."""

import time
from collections.abc import Callable

import numpy as np

from islands.backends.lifecycle import ManagedBackend, WorkerLost
from islands.encoding.encoding import Encoding, encode
from islands.errors import RunError
from islands.methods.search import Best, Epoch, Search
from islands.objectives.python import ObjectiveError
from islands.planning.planner import make_search
from islands.run.bound_thread import BoundThread
from islands.run.observer import Observer, Progress
from islands.run.result import StopReason
from islands.run.state import RunState
from islands.run.stopping import stop_reason
from islands.run.writer import RunWriter
from islands.storage.progress_log import history_row
from islands.storage.stats import RecoveryPoint, better, decode

ATTEMPTS = 4  # at one epoch, before a fault is taken to be there for good
_SNAPSHOT_SHARE = 0.005  # of the run's time
_LEAST_SNAPSHOT_PAUSE = 0.5


class EpochLoop:
    _encoding: Encoding
    _search: Search

    def __init__(
        self, state: RunState, backend: ManagedBackend, writer: RunWriter | None, observer: Observer
    ) -> None:
        self._state, self._backend, self._writer, self._observer = state, backend, writer, observer
        self._bound_thread = BoundThread(state, observer)
        self._logged = state.stats.epochs  # a replay repeats these exactly, so they are not logged again
        self._events: list[str] = []
        self._faults = 0
        self._snapshot_due = time.monotonic() + _LEAST_SNAPSHOT_PAUSE
        self._search_config: object = None

    def run(self, callback: Callable[[Progress], None] | None) -> StopReason:
        state = self._state
        if (reason := self._reason()) and state.stats.epochs and not self._bound_thread.is_needed:
            return reason
        self._encoding = encode(state.problem)
        self._search = make_search(self._encoding, state.config)
        try:
            self._prepare()
            reason = self._run_with_recovery(callback)
        except ObjectiveError as error:
            if error.best is not None:
                score, order = error.best
                found = Best(self._encoding.from_user(order), score, None)
                with state:
                    state.best = better(state.best, decode(state.problem, self._encoding, found))
            raise
        if not state.stats.optimal:
            self._bound_thread.wait()
        return "optimal" if self._reason() == "optimal" else reason

    def close(self) -> None:
        """From any thread."""
        self._bound_thread.halt()

    def _prepare(self) -> None:
        state = self._state
        if not state.stats.epochs:
            first = decode(state.problem, self._encoding, self._search.first_tour())
            with state:
                found, state.fallback = state.fallback, first
                if found and not np.array_equal(found.order, first.order):  # by a killed run's search
                    state.best = better(state.best, found)
        if self._bound_thread.is_needed:
            self._bound_thread.start(self._encoding)

    def _reason(self) -> StopReason | None:
        state = self._state
        reason = stop_reason(state.config.stop, state.stats, state.bound, state.clock.is_up())
        return reason or ("interrupted" if state.stop_requested else None)

    def _run_with_recovery(self, callback: Callable[[Progress], None] | None) -> StopReason:
        while not (reason := self._reason()):
            try:
                return self._run_from_safe_point(callback)
            except WorkerLost as fault:
                self._go_back(fault)
        return reason

    def _run_from_safe_point(self, callback: Callable[[Progress], None] | None) -> StopReason:
        state = self._state
        if self._writer:
            self._writer.drop_result()
        self._place()
        while not (reason := self._reason()):
            if self._backend.has_new_workers():
                self._hold()
                self._place()
                self._report(f"more workers have joined; now on {self._backend.workers}")
            progress = self._record(self._search.step(self._backend))
            if self._is_snapshot_due():
                self._hold()
            if progress and callback:
                callback(progress)
            if state.clock.allowance is None:
                self._bound_thread.wait()  # so that timing cannot change when a gap is proven
        if self._writer:
            self._hold()
        return reason

    def _place(self) -> None:
        self._backend.start_workers(self._encoding)
        self._search.place(self._backend, self._state.recovery_point.snapshot)

    def _go_back(self, fault: WorkerLost) -> None:
        state = self._state
        with state:
            state.stats = state.recovery_point.stats
        if state.stop_requested:  # a signal to the process group also ends the workers
            return
        self._faults += 1
        if self._faults >= ATTEMPTS:
            raise RunError(f"gave up on epoch {self._logged + 1} after {ATTEMPTS} attempts: {fault}")
        self._report(f"lost a worker: {fault}; going back to epoch {state.stats.epochs}")
        self._snapshot_due = 0.0

    def _report(self, event: str) -> None:
        self._events.append(event)
        self._observer.note(event)

    def _is_snapshot_due(self) -> bool:
        now, writer = time.monotonic(), self._writer
        if writer and now >= writer.checkpoint_due > self._state.recovery_point_at:
            return True
        return now >= self._snapshot_due and (writer is not None or self._backend.can_fail)

    def _hold(self) -> None:
        state, started = self._state, time.monotonic()
        if state.recovery_point.stats is not state.stats:
            snapshot = self._search.snapshot(self._backend)
            with state:
                state.recovery_point, state.recovery_point_at = (
                    RecoveryPoint(state.stats, snapshot),
                    time.monotonic(),
                )
            pause = (state.recovery_point_at - started) / _SNAPSHOT_SHARE
            self._snapshot_due = started + max(_LEAST_SNAPSHOT_PAUSE, pause)

    def _record(self, epoch: Epoch) -> Progress | None:
        state, before = self._state, self._state.stats
        stats = before.after(epoch, state.problem, self._encoding)
        improved = stats.best is not before.best and stats.cost is not None
        progress = Progress(
            epoch=stats.epochs,
            seconds=state.clock.seconds(),
            seconds_left=state.clock.seconds_left(),
            best=stats.cost,
            improved=improved,
            found_by=epoch.best.island if improved else None,
            islands=epoch.islands,
            entropy=epoch.entropy,
            round=epoch.round,
            bound=state.bound.value if state.bound else None,
        )
        with state:
            state.stats, state.best = stats, better(state.best, stats.best)
            if state.fallback and stats.cost is not None and not state.clock.is_up():
                state.fallback = None
            if self._search.config is not self._search_config:
                state.config = self._search_config = self._search.config
            if stats.epochs <= self._logged:
                return None
            row = history_row(progress)
            state.history.add(row)
            if self._writer:
                self._writer.log_epoch(row, progress, epoch.migrations, self._events)
        self._logged, self._events, self._faults = stats.epochs, [], 0
        if improved:
            self._observer.new_best(progress)
        self._observer.epoch(progress)
        return progress
