"""One worker in this process, with a thread for each core. Nothing is copied."""

import threading

from islands.objectives.base import Objective
from islands.workers.lifecycle import ManagedBackend, RunEnded, SecondsLeft, halt_after
from islands.workers.protocol import Reply, Tasks, Worker


class ThreadBackend(ManagedBackend):
    def __init__(self, cores: int, seconds_left: SecondsLeft = lambda: None) -> None:
        self._cores, self._seconds_left = cores, seconds_left
        self._worker: Worker | None = None
        self._timer = halt_after(None, None)
        self._lock = threading.Lock()
        self._closed = False

    @property
    def cores(self) -> list[int]:
        return [self._cores]

    def start_workers(self, objective: Objective) -> None:
        with self._lock:
            if self._closed:
                raise RunEnded
            if self._worker:
                self._worker.team.close()
            self._worker = Worker(objective, cores=self._cores)
            self._timer.cancel()
            self._timer = halt_after(self._seconds_left(), self._worker)

    def call(self, tasks: Tasks[Reply]) -> dict[int, Reply]:
        if self._closed:
            raise RunEnded
        assert self._worker
        reply, seconds = self._worker.timed(tasks[0])
        self.busy_seconds += seconds
        return {0: reply}

    def halt(self) -> None:
        with self._lock:
            self._closed = True
            self._timer.cancel()
            if self._worker:
                self._worker.halt.requested = True

    def close(self) -> None:
        self.halt()
        if self._worker:
            self._worker.team.close()

    def threads(self) -> list[threading.Thread]:
        return [self._timer, *(self._worker.team.threads if self._worker else ())]
