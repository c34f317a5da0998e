"""Pools that execute runs in parallel, as processes on this machine or as tasks on Ray."""

import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import Any, Protocol

from islands.errors import RunError
from islands.experiment.design import Trial
from islands.experiment.trial import Outcome, failure, run_trial
from islands.experiment.worker import Worker
from islands.params.run import FREE_CORE_SECONDS
from islands.user_code import one_line


class Pool(Protocol):
    def cores(self) -> int:
        """Return the current number of cores, including busy ones."""

    def largest_run(self) -> int:
        """Return the most cores that one run can have, which is limited to a single machine."""

    def start(self, trial: Trial) -> None: ...

    def finished(self, timeout: float) -> list[tuple[Trial, Outcome]]:
        """Wait for runs to end, and return them. A run whose process died is returned as a failure."""


class LocalPool:
    """A pool with one process per concurrent run. Threads would share the GIL, and a crash would end all."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._threads = ThreadPoolExecutor(cores)  # each waits for a worker
        self._idle: list[Worker] = []
        self._running: dict[Future[Outcome], tuple[Trial, Worker]] = {}

    def cores(self) -> int:
        return self._cores

    def largest_run(self) -> int:
        return self._cores

    def start(self, trial: Trial) -> None:
        while self._idle and not self._idle[-1].is_alive:
            self._idle.pop().close()
        worker = self._idle.pop() if self._idle else Worker()
        self._running[self._threads.submit(worker.run, *_arguments(trial))] = trial, worker

    def finished(self, timeout: float) -> list[tuple[Trial, Outcome]]:
        ended = []
        for future in wait(self._running, timeout, FIRST_COMPLETED).done:
            trial, worker = self._running.pop(future)
            self._idle.append(worker)
            error = future.exception()
            ended.append((trial, failure(one_line(error)) if error else future.result()))
        return ended

    def close(self) -> None:
        for worker in (*self._idle, *(worker for _, worker in self._running.values())):
            worker.close()
        self._threads.shutdown()


class RayPool:
    def __init__(self, session: Any, most: int | None) -> None:
        self._session, self._most = session, most
        self._running: dict[Any, Trial] = {}
        self._repeated: set[Trial] = set()

    def cores(self) -> int:
        return min(self._session.cpus(), self._most) if self._most else self._session.cpus()

    def largest_run(self) -> int:
        return min(self._session.largest_node(), self.cores())

    def start(self, trial: Trial) -> None:
        self._running[self._session.submit(run_trial, *_arguments(trial), cpus=trial.case.cores)] = trial

    def finished(self, timeout: float) -> list[tuple[Trial, Outcome]]:
        from islands.backends.ray.session import RayFault

        ended = []
        for handle in self._session.wait(list(self._running), timeout):
            trial = self._running.pop(handle)
            try:
                ended.append((trial, self._session.get(handle)))
            except RayFault as fault:
                if trial in self._repeated:
                    ended.append((trial, failure(f"its process died twice: {fault}")))
                else:  # retry once, since a lost node is not the run's fault
                    self._repeated.add(trial)
                    self.start(trial)
            except Exception as error:
                ended.append((trial, failure(one_line(error))))
        return ended

    def close(self) -> None:
        self._session.cancel(list(self._running))


@contextmanager
def open_pool(backend: str, address: str | None, cores: int | None) -> Iterator[Pool]:
    """Open a local or Ray pool. `cores` may be `None` only on a cluster, where it means all cores."""
    if backend == "local":
        with closing(LocalPool(cores or 1)) as pool:
            yield pool
        return
    from islands.backends.ray.session import RaySession

    with RaySession(address, cores) as session, closing(RayPool(session, cores)) as tasks:
        deadline = time.monotonic() + FREE_CORE_SECONDS
        while not session.free_cpus():
            if time.monotonic() > deadline:
                raise RunError(f"the Ray cluster has had no free CPU for {FREE_CORE_SECONDS} s")
            time.sleep(0.2)
        yield tasks


def _arguments(trial: Trial) -> tuple[Any, ...]:
    return trial.case.problem, trial.case.config.model_copy(update={"seed": trial.seed})
