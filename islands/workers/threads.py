"""One worker in this process, with a thread for each core. Nothing is copied."""

import threading
import time
from collections.abc import Iterable, Iterator
from queue import SimpleQueue
from typing import Any

from islands.objectives.base import Objective
from islands.workers.lifecycle import ManagedBackend, RunEnded, SecondsLeft, halt_after, in_order
from islands.workers.protocol import Reply, Task, Tasks, Worker


class ThreadBackend(ManagedBackend):
    def __init__(self, cores: int, seconds_left: SecondsLeft = lambda: None) -> None:
        self._cores, self._seconds_left = cores, seconds_left
        self._worker: Worker | None = None
        self._timer = halt_after(None, None)
        self._lock = threading.Lock()
        self._closed = False
        self._streaming: list[threading.Thread] = []

    @property
    def cores(self) -> list[int]:
        return [self._cores]

    def start_workers(self, objective: Objective | None) -> None:
        with self._lock:
            if self._closed:
                raise RunEnded
            if self._worker:
                self._worker.halt.requested = True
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

    def stream(self, tasks: Iterable[Task[Reply]]) -> Iterator[Reply]:
        worker, answers = self._worker, SimpleQueue[tuple[int, Any, BaseException | None, float]]()

        def perform(core: int, task: Task[Reply]) -> None:
            assert worker
            try:
                answers.put((core, task(worker), None, time.thread_time()))
            except BaseException as error:
                answers.put((core, None, error, 0.0))

        def start(core: int, task: Task[Reply]) -> None:
            with self._lock:
                if self._closed:
                    raise RunEnded
                thread = threading.Thread(target=perform, args=(core, task), name="islands-task", daemon=True)
                self._streaming = [*filter(threading.Thread.is_alive, self._streaming), thread]
                thread.start()

        def finished() -> dict[int, Reply]:
            replies = dict[int, Reply]()
            while not (replies and answers.empty()):
                core, replies[core], error, seconds = answers.get()
                if error:
                    raise error
                self.busy_seconds += seconds
            return replies

        return in_order(tasks, self._cores, start, finished)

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
        return [self._timer, *self._streaming, *(self._worker.team.threads if self._worker else ())]
