"""Start or resume a run: plan it, choose its backend, take its folder, and hand it to the supervisor."""

import os
import secrets
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from islands.backends.lifecycle import ManagedBackend
from islands.backends.threads import ThreadBackend
from islands.config.schema import Config
from islands.planning import runtime as backends
from islands.planning.planner import plan
from islands.problem.problem import Problem
from islands.run import resuming
from islands.run.bound_thread import wants_bound
from islands.run.clock import Clock
from islands.run.observer import Callback, Observer
from islands.run.result import Result
from islands.run.signals import Signals
from islands.run.state import RunState
from islands.run.stopping import stop_reason
from islands.run.supervisor import Supervisor
from islands.run.writer import RunWriter
from islands.storage.checkpoint import NEWEST, has_checkpoint, read_checkpoint
from islands.storage.run_folder import RunFolder, check_free
from islands.storage.stats import RecoveryPoint, RunStats, evaluate

if TYPE_CHECKING:
    from islands.backends.ray.session import RaySession


def run_search(
    problem: Problem,
    config: Config,
    *,
    observer: Observer | None = None,
    callback: Callback | None = None,
    signals: Signals | None = None,
    started: float | None = None,
    resume: bool = False,
) -> Result:
    """`started` is when the time limit began, on `time.monotonic`. `resume` carries on a run in `out`."""
    started = time.monotonic() if started is None else started
    with _Launch(observer, callback, signals) as launch:
        if resume and config.out is not None and has_checkpoint(Path(config.out)):
            launch.take_folder(Path(config.out))
            saved, name = read_checkpoint(Path(config.out), launch.observer.warn)
            return launch.carry_on(resuming.with_same_command(saved, problem, config, started), name)
        return launch.begin(problem, config, started)


def resume_search(
    folder: str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    objective: Any = None,
    observer: Observer | None = None,
    callback: Callback | None = None,
    signals: Signals | None = None,
    started: float | None = None,
) -> Result:
    """`changes` has the keys of `stop`, `runtime`, `checkpoint` and `bound` that are to differ, nested."""
    started, path = time.monotonic() if started is None else started, Path(folder)
    with _Launch(observer, callback, signals) as launch:
        if has_checkpoint(path):
            launch.take_folder(path)
        saved, name = read_checkpoint(path, launch.observer.warn)
        return launch.carry_on(resuming.with_changes(saved, path, changes or {}, objective, started), name)


class _Launch(ExitStack):
    """Holds the folder, Ray and the workers until the run is over."""

    def __init__(self, observer: Observer | None, callback: Callback | None, signals: Signals | None) -> None:
        super().__init__()
        self.observer = observer or Observer()
        self._callback, self._signals = callback, signals
        self._folder: RunFolder | None = None
        self._session: RaySession | None = None

    def take_folder(self, path: Path) -> None:
        self._folder = self.enter_context(RunFolder(path, self.observer.warn))

    def begin(self, problem: Problem, asked: Config, started: float) -> Result:
        if asked.out is not None:
            check_free(asked.out)
        if asked.seed is None:
            asked = asked.model_copy(update={"seed": secrets.randbelow(2**31)})
        _check_bound(problem, asked)
        clock = Clock(started, 0.0, asked.stop.time_limit, problem.size)
        workers = asked.runtime.workers or backends.usable_cores()
        config = plan(
            problem, asked, workers, _planning_seconds(clock)
        )  # bad input is found before Ray starts
        if backends.uses_cluster(asked):
            config = plan(problem, asked, self._join_cluster(asked), _planning_seconds(clock))
        warm = None if problem.initial_tour is None else evaluate(problem, problem.initial_tour)
        state = RunState(problem, config, asked.runtime, clock, RecoveryPoint(RunStats(best=warm)), best=warm)
        self._resolve_runtime(state)
        if asked.out is not None:
            self.take_folder(Path(asked.out))
            check_free(asked.out)  # again, now that no other process can get in between
        return self._supervise(state, newest_is_good=True)

    def carry_on(self, state: RunState, checkpoint_name: str) -> Result:
        _check_bound(state.problem, state.config)
        self._resolve_runtime(state)
        self.observer.note(f"resuming {state.config.out} from epoch {state.stats.epochs}")
        return self._supervise(state, newest_is_good=checkpoint_name == NEWEST)

    def _join_cluster(self, config: Config) -> int:
        """Returns the number of workers to plan for."""
        from islands.backends.ray.session import RaySession

        if self._session is None:
            self._session = self.enter_context(RaySession(config.runtime.address, None))
        return config.runtime.workers or max(1, self._session.cpus())

    def _resolve_runtime(self, state: RunState) -> None:
        def resolve(**update: Any) -> None:
            state.config = state.config.model_copy(
                update={"runtime": state.runtime.model_copy(update=update)}
            )

        code = backends.user_code(state.problem, state.config)
        if backends.uses_cluster(state.config) and not _is_over(state):
            resolve(backend="ray", workers=self._join_cluster(state.config))
        else:
            workers = state.runtime.workers or backends.usable_cores()
            resolve(workers=workers)
            backend = backends.choose_backend(state.problem, state.config, state.clock.seconds_left())
            resolve(workers=workers, backend=backend)
        if state.config.runtime.backend == "ray":
            for part in code:
                part.__getstate__()  # refuses what cannot be sent to a worker

    def _supervise(self, state: RunState, newest_is_good: bool) -> Result:
        backend = self._backend(state)
        self.callback(backend.close)
        writer = RunWriter(self._folder, state, newest_is_good) if self._folder else None
        if writer:
            writer.open()
        self.observer.started(state.config)
        try:
            return Supervisor(state, backend, writer, self.observer, self._callback, self._signals).run()
        finally:
            if self._session and self._signals:  # a command, whose process ends now
                self._session.exiting = bool(self._signals.received) or state.clock.is_up()

    def _backend(self, state: RunState) -> ManagedBackend:
        config, workers = state.config, state.config.runtime.workers or 1
        if config.runtime.backend == "local" or _is_over(state):
            return ThreadBackend(workers, state.clock)
        from islands.backends.ray.backend import RayBackend
        from islands.backends.ray.session import RaySession

        most = backends.most_workers(config)
        session = self._session
        if session is None or state.runtime.workers is not None:
            most = min(most, workers)
        if session is None:
            session = self._session = RaySession(None, most)
            self.callback(session.close)
            session.start()  # it comes up while the problem is encoded
        return RayBackend(
            session,
            most,
            state.clock,
            self.observer.note,
            asks_for_all=state.runtime.workers is not None,
            runs_user_code=bool(backends.user_code(state.problem, config)),
        )


def _is_over(state: RunState) -> bool:
    return stop_reason(state.config.stop, state.stats, state.bound, state.clock.is_up()) is not None


def _planning_seconds(clock: Clock) -> float | None:
    left = clock.seconds_left()
    return None if left is None else max(left, 0.001)


def _check_bound(problem: Problem, config: Config) -> None:
    if wants_bound(config):
        from islands.bounds import check_boundable

        check_boundable(problem)
