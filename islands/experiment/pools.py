"""Pools that execute runs in parallel, as processes on this machine or as tasks on Ray."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import Protocol

from islands.config.schema import RuntimeConfig
from islands.experiment.design import Trial
from islands.experiment.trial import Outcome, failure
from islands.experiment.worker import Worker
from islands.planning.cluster import cluster_for
from islands.user_code import one_line


class Pool(Protocol):
    def cores(self) -> int:
        """Return the current number of cores, including busy ones."""

    def capacity(self) -> int:
        """Return the cores that started runs may ask for in all. Those that do not fit yet are queued."""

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

    def capacity(self) -> int:
        return self._cores

    def largest_run(self) -> int:
        return self._cores

    def start(self, trial: Trial) -> None:
        while self._idle and not self._idle[-1].is_alive:
            self._idle.pop().close()
        worker = self._idle.pop() if self._idle else Worker()
        self._running[self._threads.submit(worker.run, *trial.arguments)] = trial, worker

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


@contextmanager
def open_pool(
    backend: str, runtime: RuntimeConfig, cores: int | None, wanted: int, note: Callable[[str], None]
) -> Iterator[Pool]:
    """Open a local or Ray pool for runs that want `wanted` cores in all.

    `cores` may be `None` only on a cluster, where it means all cores.
    """
    if backend == "local":
        with closing(LocalPool(cores or 1)) as pool:
            yield pool
        return
    from islands.backends.ray.session import RaySession
    from islands.experiment.ray_pool import RayPool

    cluster = cluster_for(runtime)
    with (
        RaySession(cluster.address if cluster else None, cores) as session,
        closing(RayPool(session, cores, runtime.wait_for_workers, note)) as tasks,
    ):
        tasks.await_cpu(wanted)
        yield tasks
