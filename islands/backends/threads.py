"""Workers as threads of this process. Kernels release the GIL, and nothing is copied."""

import threading
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from typing import Any

from islands.backends.lifecycle import halt, halt_after
from islands.backends.protocol import Reply, Worker
from islands.encoding.encoding import Encoding
from islands.run.clock import Clock
from islands.run.state import RunEnded

Task = Callable[[Worker], Any]
Outcome = tuple[Any, BaseException | None]


class ThreadBackend:
    """The first worker is the calling thread itself."""

    can_fail = False

    def __init__(self, workers: int, clock: Clock | None = None) -> None:
        self.workers = workers
        self._clock = clock
        self._workers: list[Worker] = []
        self._helpers: list[_Helper] = []
        self._timer = halt_after(None, [])
        self._lock = threading.Lock()
        self._closed = False

    def start_workers(self, encoding: Encoding) -> None:
        with self._lock:
            if self._closed:
                raise RunEnded
            self._workers = [Worker(encoding) for _ in range(self.workers)]
            self._timer.cancel()
            self._timer = halt_after(self.seconds_left(), self._workers)

    def has_new_workers(self) -> bool:
        return False

    def seconds_left(self) -> float | None:
        return self._clock.seconds_left() if self._clock else None

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        with self._lock:
            if self._closed:
                raise RunEnded
            while len(self._helpers) < len(tasks) - 1:
                self._helpers.append(_Helper(self._attempt))
            for index in range(1, len(tasks)):
                self._helpers[index - 1].inbox.put((tasks[index], self._workers[index]))
        outcomes = [self._attempt(tasks[0], self._workers[0])] if tasks else []
        outcomes += [self._helpers[index - 1].outbox.get() for index in range(1, len(tasks))]
        for _, error in outcomes:
            if error is not None:
                raise error
        return [reply for reply, _ in outcomes]

    def halt(self) -> None:
        with self._lock:
            self._closed = True
            self._timer.cancel()
            halt(self._workers)

    def close(self) -> None:
        self.halt()
        for helper in self._helpers:
            helper.inbox.put(None)

    def _attempt(self, task: Task, worker: Worker) -> Outcome:
        try:
            return task(worker), None
        except BaseException as error:
            halt(self._workers)  # the run is over, so the others need not finish
            return None, error


class _Helper:
    def __init__(self, attempt: Callable[[Task, Worker], Outcome]) -> None:
        self.inbox: SimpleQueue[tuple[Task, Worker] | None] = SimpleQueue()
        self.outbox: SimpleQueue[Outcome] = SimpleQueue()
        threading.Thread(target=self._serve, args=[attempt], name="islands-worker", daemon=True).start()

    def _serve(self, attempt: Callable[[Task, Worker], Outcome]) -> None:
        while job := self.inbox.get():
            self.outbox.put(attempt(*job))
