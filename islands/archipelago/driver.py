"""Start or resume a run: plan it, choose its backend, take its folder, and hand it to the supervisor."""

import os
import secrets
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from islands.archipelago import backends, resuming
from islands.archipelago.checkpoint import NEWEST, has_checkpoint, read_checkpoint
from islands.archipelago.clock import Clock
from islands.archipelago.hosting import Host
from islands.archipelago.keeper import Keeper
from islands.archipelago.ledger import Ledger
from islands.archipelago.local_backend import LocalBackend
from islands.archipelago.observer import Callback, Observer
from islands.archipelago.planner import plan
from islands.archipelago.prover import wants_bound
from islands.archipelago.result import Result
from islands.archipelago.run_folder import RunFolder, check_free
from islands.archipelago.signals import Signals
from islands.archipelago.stopping import stop_reason
from islands.archipelago.supervisor import Supervisor
from islands.archipelago.tally import SafePoint, Tally, appraise
from islands.config.schema import Config
from islands.problem.problem import Problem

if TYPE_CHECKING:
    from islands.archipelago.ray_session import RaySession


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
        warm = None if problem.initial_tour is None else appraise(problem, problem.initial_tour)
        ledger = Ledger(problem, config, asked.runtime, clock, SafePoint(Tally(best=warm)), best=warm)
        self._resolve_runtime(ledger)
        if asked.out is not None:
            self.take_folder(Path(asked.out))
            check_free(asked.out)  # again, now that no other process can get in between
        return self._supervise(ledger, newest_is_good=True)

    def carry_on(self, ledger: Ledger, checkpoint_name: str) -> Result:
        _check_bound(ledger.problem, ledger.config)
        self._resolve_runtime(ledger)
        self.observer.note(f"resuming {ledger.config.out} from epoch {ledger.tally.epochs}")
        return self._supervise(ledger, newest_is_good=checkpoint_name == NEWEST)

    def _join_cluster(self, config: Config) -> int:
        """Returns the number of workers to plan for."""
        from islands.archipelago.ray_session import RaySession

        if self._session is None:
            self._session = self.enter_context(RaySession(config.runtime.address, None))
        return config.runtime.workers or max(1, self._session.cpus())

    def _resolve_runtime(self, ledger: Ledger) -> None:
        def resolve(**update: Any) -> None:
            ledger.config = ledger.config.model_copy(
                update={"runtime": ledger.runtime.model_copy(update=update)}
            )

        code = backends.user_code(ledger.problem, ledger.config)
        if backends.uses_cluster(ledger.config) and not _is_over(ledger):
            resolve(backend="ray", workers=self._join_cluster(ledger.config))
        else:
            workers = ledger.runtime.workers or backends.usable_cores()
            resolve(workers=workers)
            backend = backends.choose_backend(ledger.problem, ledger.config, ledger.clock.seconds_left())
            resolve(workers=workers, backend=backend)
        if ledger.config.runtime.backend == "ray":
            for part in code:
                part.__getstate__()  # refuses what cannot be sent to a worker

    def _supervise(self, ledger: Ledger, newest_is_good: bool) -> Result:
        host = self._host(ledger)
        self.callback(host.close)
        keeper = Keeper(self._folder, ledger, newest_is_good) if self._folder else None
        if keeper:
            keeper.open()
        self.observer.started(ledger.config)
        try:
            return Supervisor(ledger, host, keeper, self.observer, self._callback, self._signals).run()
        finally:
            if self._session and self._signals:  # a command, whose process ends now
                self._session.in_a_hurry = bool(self._signals.received) or ledger.clock.is_up()

    def _host(self, ledger: Ledger) -> Host:
        config, workers = ledger.config, ledger.config.runtime.workers or 1
        if config.runtime.backend == "local" or _is_over(ledger):
            return LocalBackend(workers, ledger.clock)
        from islands.archipelago.ray_backend import RayBackend
        from islands.archipelago.ray_session import RaySession

        most = backends.most_workers(config)
        session = self._session
        if session is None or ledger.runtime.workers is not None:
            most = min(most, workers)
        if session is None:
            session = self._session = RaySession(None, most)
            self.callback(session.close)
            session.start()  # it comes up while the problem is encoded
        return RayBackend(
            session,
            most,
            ledger.clock,
            self.observer.note,
            asks_for_all=ledger.runtime.workers is not None,
            runs_user_code=bool(backends.user_code(ledger.problem, config)),
        )


def _is_over(ledger: Ledger) -> bool:
    return stop_reason(ledger.config.stop, ledger.tally, ledger.bound, ledger.clock.is_up()) is not None


def _planning_seconds(clock: Clock) -> float | None:
    left = clock.seconds_left()
    return None if left is None else max(left, 0.001)


def _check_bound(problem: Problem, config: Config) -> None:
    if wants_bound(config):
        from islands.search.bound import check_boundable

        check_boundable(problem)
