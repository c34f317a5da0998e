"""The search thread. It runs epoch after epoch, and goes back to the recovery point when a worker is lost."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.errors import RunError
from islands.objectives.base import Objective
from islands.params import run as params
from islands.plan import RegionsPlan
from islands.problem.collapsed import Collapsed, collapse, collapsed
from islands.problem.description import counted
from islands.problem.groups import Groups
from islands.problem.indexes import Indexes
from islands.problem.user_objective import ObjectiveError
from islands.running.driver.before_tiles import warm_starts
from islands.running.driver.bound_thread import BoundThread
from islands.running.driver.compiling import compile_for
from islands.running.driver.group_tour import GroupTour
from islands.running.driver.incumbents import before_encoding, decode, stats_after
from islands.running.driver.observer import Observer, Progress
from islands.running.driver.result import StopReason
from islands.running.driver.state import RunState
from islands.running.driver.writer import RunWriter
from islands.running.storage.progress_log import history_row
from islands.running.storage.stats import Incumbent, RecoveryPoint, better
from islands.search.protocol import Best, Budget, Epoch, Search, make_search
from islands.workers.lifecycle import Busyness, ManagedBackend, WorkerLost
from islands.workers.machine import usable_cores

OnEpoch = Callable[[Progress], None] | None


def _snapshot_pause(seconds_for_one: float) -> float:
    return max(params.SHORTEST_SNAPSHOT_PAUSE, seconds_for_one / params.SNAPSHOT_SHARE)


class EpochLoop:
    _search: Search
    _for_workers: Objective | None

    def __init__(
        self, state: RunState, backend: ManagedBackend, writer: RunWriter | None, observer: Observer
    ) -> None:
        self._state, self._backend, self._writer, self._observer = state, backend, writer, observer
        self._halt = Halt()
        self._group_tour = GroupTour(state, observer, self._halt)
        self.bound_thread = BoundThread(state, observer, self._halt)
        self._logged = state.stats.epochs  # a replay repeats these exactly, so they are not logged again
        self._events: list[str] = []
        self._faults, self._was_merge = 0, False
        self._busyness = Busyness(backend)
        self._began = time.monotonic()
        self._progress_due = state.clock.started + params.PROGRESS_SECONDS
        self._snapshot_due: float | None = None  # until one has been timed

    def run(self, on_epoch: OnEpoch) -> StopReason:
        """Search until a stop rule is met, and return which."""
        state = self._state
        if (reason := self._stop_reason()) and state.stats.epochs and not self.bound_thread.is_needed:
            return reason
        try:
            self._prepare()
            reason = self._run_with_recovery(on_epoch)
        except ObjectiveError as error:
            if error.best is not None:
                score, order = error.best
                found = decode(state.problem, state.objective, Best(np.array(order, np.int32), score, None))
                with state:
                    state.best = better(state.best, found)
            raise
        if reason != "optimal" or not state.stats.optimal:
            self.bound_thread.wait()
        return "optimal" if self._stop_reason() == "optimal" else reason

    def halt(self) -> None:
        """Cut short the work that is not on a worker. Any thread may call this."""
        self._halt.requested = True
        self._group_tour.halt()

    def _prepare(self) -> None:
        state, killed_runs_best, groups = self._state, self._state.fallback, self._groups()
        if state.clock.limit is not None and state.incumbent() is None:
            self._fall_back_on(before_encoding(state.problem))
        starts = warm_starts(state, self._observer, self._halt, self._cores_here)
        if groups and not state.shards and (groups.stands_alone or state.recovery_point.snapshot):
            from islands.search.groups import GroupSearch

            plan, encoded = state.plan, self._encoded(starts)
            search = GroupSearch(state.problem, state.objective, groups, plan.search, plan.seed, encoded)
            self._search, self._for_workers, groups = search, search.for_workers, None
        else:
            self._new_search(starts)
        if not state.stats.epochs and not state.is_brief() and (found := self._search.first_tour()):
            self._fall_back_on(first := decode(state.problem, state.objective, found))
            if killed_runs_best and not np.array_equal(killed_runs_best.order, first.order):
                with state:
                    state.best = better(state.best, killed_runs_best)
        compile_for(state, self._observer, self._halt)
        if groups and not self._stop_reason():
            order = self._group_tour.find(groups, self._encoded(starts))
            # With no time limit the search stays the very one of `groups: false`, and so cannot end worse.
            if order is not None and state.clock.limit is not None:
                self._new_search([state.objective.encoding.to_user(order), *starts])
        if self.bound_thread.is_needed:
            self.bound_thread.start()

    @property
    def _cores_here(self) -> int:
        return min(self._state.plan.runtime.workers, usable_cores())

    def _encoded(self, tours: Sequence[Indexes]) -> list[Cities]:
        """Encode the problem, and these tours of it."""
        self._state.objective.prepare(self._halt, self._cores_here)
        return list(map(self._state.objective.encoding.from_user, tours))

    def _new_search(self, starts: Sequence[Indexes]) -> None:
        """Tiles take only the first of the `starts`, so that must be the shortest."""
        state, plan = self._state, self._state.plan
        if isinstance(plan.search, RegionsPlan):  # tiles are encoded one at a time, by the workers
            from islands.search.tiles.search import TileSearch

            assert state.shards
            here = state.shards, self._cores_here, self._note_progress
            self._search = TileSearch(state.problem, plan.search, plan.seed, next(iter(starts), None), *here)
            self._for_workers = None
        else:
            self._search = make_search(state.objective, plan.search, plan.seed, self._encoded(starts))
            self._for_workers = state.objective

    def _note_progress(self, what: str, share: float) -> None:
        if time.monotonic() >= self._progress_due:
            self._progress_due = time.monotonic() + params.PROGRESS_SECONDS
            self._observer.note(f"{self._state.clock.seconds():.1f} s: {what}, {share:.0%} done")

    def _fall_back_on(self, tour: Incumbent | None) -> None:
        with self._state:
            self._state.fallback = better(self._state.fallback, tour)

    def _groups(self) -> Collapsed | None:
        """A resumed run keeps the groups that it had, which another version might not find."""
        state, snapshot = self._state, self._state.recovery_point.snapshot
        if snapshot is None:
            return collapsed(state.problem) if state.plan.groups else None
        if "groups" not in snapshot.arrays:
            return None
        return collapse(state.problem, Groups(snapshot.arrays["groups"], snapshot.values["are_equal"]))

    def _stop_reason(self) -> StopReason | None:
        return self._state.stop_reason() or ("interrupted" if self._state.stop_requested else None)

    @property
    def _awaits_first_tour(self) -> bool:
        """That of a very large map comes from the workers, and is made even if the run is already over."""
        state = self._state
        return state.shards is not None and state.incumbent() is None and not state.stop_requested

    def _run_with_recovery(self, on_epoch: OnEpoch) -> StopReason:
        while not (reason := self._stop_reason()) or self._awaits_first_tour:
            try:
                return self._run_from_recovery_point(on_epoch)
            except WorkerLost as fault:
                self._go_back(fault)
        return reason

    def _run_from_recovery_point(self, on_epoch: OnEpoch) -> StopReason:
        state, clock, stop = self._state, self._state.clock, self._state.plan.stop
        if self._writer:
            self._writer.drop_result()
        self._place()
        if self._awaits_first_tour and (first := self._search.first_tour()):
            self._fall_back_on(decode(state.problem, state.objective, first))
        while not (reason := self._stop_reason()):
            if self._backend.has_new_workers():
                self._take_in_new_workers()
            if state.stats.epochs == 1:  # the first may have needed no islands
                compile_for(state, self._observer, self._halt)
                self._busyness.restart()
            budget = Budget(clock.seconds_left(), stop.children - state.stats.children)
            epoch = self._search.step(self._backend, budget)
            progress = self._record(epoch)
            if self._is_snapshot_due(epoch):
                self._take_recovery_point()
            if progress and on_epoch:
                on_epoch(progress)
            if clock.limit is None:
                self.bound_thread.wait()  # so that timing cannot change when a gap is proven
        if self._writer:
            self._take_recovery_point()
        return reason

    def _place(self) -> None:
        self._backend.start_workers(self._for_workers)
        self._busyness.restart()
        self._search.place(self._backend, self._state.recovery_point.snapshot)

    def _take_in_new_workers(self) -> None:
        before = sum(self._backend.cores)
        self._take_recovery_point()
        self._place()
        if (cores := sum(self._backend.cores)) > before:
            self._report(f"more workers have joined; now on {counted(cores, 'core')}")

    def _go_back(self, fault: WorkerLost) -> None:
        state = self._state
        with state:
            state.stats = state.recovery_point.stats
        if state.stop_requested:  # a signal to the process group also ends the workers
            return
        self._faults += 1
        if self._faults >= params.ATTEMPTS:
            raise RunError(f"gave up on epoch {self._logged + 1} after {params.ATTEMPTS} attempts: {fault}")
        self._report(f"lost a worker: {fault}; going back to epoch {state.stats.epochs}")
        self._snapshot_due = 0.0

    def _report(self, event: str) -> None:
        self._events.append(event)
        self._observer.note(event)

    def _is_snapshot_due(self, epoch: Epoch) -> bool:
        now, writer = time.monotonic(), self._writer
        if writer and now >= writer.checkpoint_due > self._state.recovery_point_at:
            return True
        due = self._snapshot_due
        if due is None:
            is_remote = len(self._backend.cores) > 1
            a_city = params.REMOTE_SNAPSHOT_SECONDS_A_CITY if is_remote else params.SNAPSHOT_SECONDS_A_CITY
            due = self._began + _snapshot_pause(epoch.snapshot_tours * self._state.problem.size * a_city)
        return now >= due and (writer is not None or self._backend.can_fail)

    def _take_recovery_point(self) -> None:
        state, started = self._state, time.monotonic()
        if state.recovery_point.stats is not state.stats:
            point = RecoveryPoint(state.stats, self._search.snapshot(self._backend))
            with state:
                state.recovery_point, state.recovery_point_at = point, time.monotonic()
            self._snapshot_due = started + _snapshot_pause(state.recovery_point_at - started)

    def _record(self, epoch: Epoch) -> Progress | None:
        """Take an epoch into the state and the log. Return `None` if it only repeats one that is logged."""
        state, before = self._state, self._state.stats
        stats = stats_after(before, epoch, state.problem, state.objective)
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
            workers=sum(self._backend.cores),
            busy=self._busyness.since_last(),
        )
        with state:
            state.stats, state.best = stats, better(state.best, stats.best)
            if state.fallback and stats.cost is not None and not state.clock.is_up():
                state.fallback = None
            if self._search.plan is not state.plan.search:
                state.plan = replace(state.plan, search=self._search.plan)
            if stats.epochs <= self._logged:
                return None
            row = history_row(
                stats.epochs,
                progress.seconds,
                stats.cost,
                epoch.islands,
                epoch.entropy,
                epoch.round,
                progress.found_by,
            )
            is_new_round = bool(state.history.rows) and epoch.round != state.history.rows[-1]["round"]
            state.history.add(row)
            if self._writer:
                self._writer.log_epoch(
                    row | {"workers": progress.workers, "busy": progress.busy}, epoch, self._events
                )
        self._logged, self._events, self._faults = stats.epochs, [], 0
        if is_new_round:
            self._observer.note(progress.new_round(is_sweep=state.plan.search.method == "regions"))
        if epoch.is_merge and not self._was_merge:
            self._observer.note(f"epoch {progress.epoch}, {progress.seconds:.1f} s: merging the best tours")
        self._was_merge = epoch.is_merge
        if improved:
            self._observer.new_best(progress)
        self._observer.epoch(progress)
        return progress
