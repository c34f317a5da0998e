"""The search thread: epoch after epoch, and back to the last safe point when a worker is lost."""

import time
from collections.abc import Callable

import numpy as np

from islands.archipelago.hosting import Host, WorkerLost
from islands.archipelago.keeper import Keeper
from islands.archipelago.ledger import Ledger
from islands.archipelago.observer import Observer, Progress
from islands.archipelago.planner import make_search
from islands.archipelago.progress_log import history_row
from islands.archipelago.prover import Prover
from islands.archipelago.result import StopReason
from islands.archipelago.search import Best, Epoch, Search
from islands.archipelago.stopping import stop_reason
from islands.archipelago.tally import SafePoint, better, decode
from islands.errors import RunError
from islands.problem.encoding import Encoding, encode
from islands.problem.objective import ObjectiveError

ATTEMPTS = 4  # at one epoch, before a fault is taken to be there for good
_SNAPSHOT_SHARE = 0.005  # of the run's time
_LEAST_SNAPSHOT_PAUSE = 0.5


class EpochLoop:
    _encoding: Encoding
    _search: Search

    def __init__(self, ledger: Ledger, host: Host, keeper: Keeper | None, observer: Observer) -> None:
        self._ledger, self._host, self._keeper, self._observer = ledger, host, keeper, observer
        self._prover = Prover(ledger, observer)
        self._logged = ledger.tally.epochs  # a replay repeats these exactly, so they are not logged again
        self._events: list[str] = []
        self._faults = 0
        self._snapshot_due = time.monotonic() + _LEAST_SNAPSHOT_PAUSE
        self._search_config: object = None

    def run(self, callback: Callable[[Progress], None] | None) -> StopReason:
        ledger = self._ledger
        if (reason := self._reason()) and ledger.tally.epochs and not self._prover.is_needed:
            return reason
        self._encoding = encode(ledger.problem)
        self._search = make_search(self._encoding, ledger.config)
        try:
            self._prepare()
            reason = self._run_with_recovery(callback)
        except ObjectiveError as error:
            if error.best is not None:
                score, order = error.best
                found = Best(self._encoding.from_user(order), score, None)
                with ledger:
                    ledger.best = better(ledger.best, decode(ledger.problem, self._encoding, found))
            raise
        if not ledger.tally.optimal:
            self._prover.wait()
        return "optimal" if self._reason() == "optimal" else reason

    def close(self) -> None:
        """From any thread."""
        self._prover.halt()

    def _prepare(self) -> None:
        ledger = self._ledger
        if not ledger.tally.epochs:
            first = decode(ledger.problem, self._encoding, self._search.first_tour())
            with ledger:
                found, ledger.stand_in = ledger.stand_in, first
                if found and not np.array_equal(found.order, first.order):  # by a killed run's search
                    ledger.best = better(ledger.best, found)
        if self._prover.is_needed:
            self._prover.start(self._encoding)

    def _reason(self) -> StopReason | None:
        ledger = self._ledger
        reason = stop_reason(ledger.config.stop, ledger.tally, ledger.bound, ledger.clock.is_up())
        return reason or ("interrupted" if ledger.stop_requested else None)

    def _run_with_recovery(self, callback: Callable[[Progress], None] | None) -> StopReason:
        while not (reason := self._reason()):
            try:
                return self._run_from_safe_point(callback)
            except WorkerLost as fault:
                self._go_back(fault)
        return reason

    def _run_from_safe_point(self, callback: Callable[[Progress], None] | None) -> StopReason:
        ledger = self._ledger
        if self._keeper:
            self._keeper.drop_result()
        self._place()
        while not (reason := self._reason()):
            if self._host.has_newcomers():
                self._hold()
                self._place()
                self._report(f"more workers have joined; now on {self._host.workers}")
            progress = self._record(self._search.step(self._host))
            if self._is_snapshot_due():
                self._hold()
            if progress and callback:
                callback(progress)
            if ledger.clock.allowance is None:
                self._prover.wait()  # so that the epoch at which a gap is proven does not depend on timing
        if self._keeper:
            self._hold()
        return reason

    def _place(self) -> None:
        self._host.muster(self._encoding)
        self._search.place(self._host, self._ledger.held.snapshot)

    def _go_back(self, fault: WorkerLost) -> None:
        ledger = self._ledger
        with ledger:
            ledger.tally = ledger.held.tally
        if ledger.stop_requested:  # a signal to the process group also ends the workers
            return
        self._faults += 1
        if self._faults >= ATTEMPTS:
            raise RunError(f"gave up on epoch {self._logged + 1} after {ATTEMPTS} attempts: {fault}")
        self._report(f"lost a worker: {fault}; going back to epoch {ledger.tally.epochs}")
        self._snapshot_due = 0.0

    def _report(self, event: str) -> None:
        self._events.append(event)
        self._observer.note(event)

    def _is_snapshot_due(self) -> bool:
        now, keeper = time.monotonic(), self._keeper
        if keeper and now >= keeper.checkpoint_due > self._ledger.held_at:
            return True
        return now >= self._snapshot_due and (keeper is not None or self._host.can_fail)

    def _hold(self) -> None:
        ledger, started = self._ledger, time.monotonic()
        if ledger.held.tally is not ledger.tally:
            snapshot = self._search.snapshot(self._host)
            with ledger:
                ledger.held, ledger.held_at = SafePoint(ledger.tally, snapshot), time.monotonic()
            pause = (ledger.held_at - started) / _SNAPSHOT_SHARE
            self._snapshot_due = started + max(_LEAST_SNAPSHOT_PAUSE, pause)

    def _record(self, epoch: Epoch) -> Progress | None:
        ledger, before = self._ledger, self._ledger.tally
        tally = before.after(epoch, ledger.problem, self._encoding)
        improved = tally.best is not before.best and tally.cost is not None
        progress = Progress(
            epoch=tally.epochs,
            seconds=ledger.clock.seconds(),
            seconds_left=ledger.clock.seconds_left(),
            best=tally.cost,
            improved=improved,
            found_by=epoch.best.island if improved else None,
            islands=epoch.islands,
            entropy=epoch.entropy,
            round=epoch.round,
            bound=ledger.bound.value if ledger.bound else None,
        )
        with ledger:
            ledger.tally, ledger.best = tally, better(ledger.best, tally.best)
            if ledger.stand_in and tally.cost is not None and not ledger.clock.is_up():
                ledger.stand_in = None
            if self._search.config is not self._search_config:
                ledger.config = self._search_config = self._search.config
            if tally.epochs <= self._logged:
                return None
            row = history_row(progress)
            ledger.history.add(row)
            if self._keeper:
                self._keeper.log_epoch(row, progress, epoch.migrations, self._events)
        self._logged, self._events, self._faults = tally.epochs, [], 0
        if improved:
            self._observer.new_best(progress)
        self._observer.epoch(progress)
        return progress
