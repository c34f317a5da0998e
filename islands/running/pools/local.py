"""A pool of processes on this machine."""

from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from islands.running.pools.process import Worker
from islands.running.pools.protocol import Failure, Job
from islands.user_code import one_line


class LocalPool:
    """A pool with one process per concurrent job. Threads would share the GIL, and a crash would end all."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._threads = ThreadPoolExecutor(cores)  # each waits for a worker
        self._idle: list[Worker] = []
        self._running: dict[Future[Any], tuple[Job, Worker]] = {}

    def cores(self) -> int:
        return self._cores

    def capacity(self) -> int:
        return self._cores

    def largest_job(self) -> int:
        return self._cores

    def start(self, job: Job) -> None:
        while self._idle and not self._idle[-1].is_alive:
            self._idle.pop().close()
        worker = self._idle.pop() if self._idle else Worker()
        self._running[self._threads.submit(worker.run, job)] = job, worker

    def finished(self, timeout: float) -> list[tuple[Job, Any]]:
        ended = []
        for future in wait(self._running, timeout, FIRST_COMPLETED).done:
            job, worker = self._running.pop(future)
            self._idle.append(worker)
            error = future.exception()
            ended.append((job, Failure(one_line(error)) if error else future.result()))
        return ended

    def close(self) -> None:
        for worker in (*self._idle, *(worker for _, worker in self._running.values())):
            worker.close()
        self._threads.shutdown()
