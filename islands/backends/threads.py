"""Workers as threads of this process. Kernels release the GIL, and nothing is copied."""

import threading
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from typing import Any

from islands.backends.lifecycle import RunEnded, SecondsLeft, halt, halt_after
from islands.backends.protocol import Reply, Worker, as_it_is
from islands.compiled.halt import Halted
from islands.objectives.base import Objective

Task = Callable[[Worker], Any]
Outcome = tuple[Any, BaseException | None]


class ThreadBackend:
    """The first worker is the calling thread itself."""

    can_fail = False
    by_reference = staticmethod(as_it_is)

    def __init__(
        self, cores: int, seconds_left: SecondsLeft = lambda: None, shares_memory: bool = False
    ) -> None:
        """With `shares_memory`, one worker has all the cores."""
        self.cores = [cores] if shares_memory else [1] * cores
        self.workers = len(self.cores)
        self._seconds_left = seconds_left
        self._workers: list[Worker] = []
        self._threads: list[_WorkerThread] = []
        self._timer = halt_after(None, [])
        self._lock = threading.Lock()
        self._closed = False
        self.busy_seconds = 0.0

    def start_workers(self, objective: Objective) -> None:
        with self._lock:
            if self._closed:
                raise RunEnded
            for worker in self._workers:
                worker.team.close()
            self._workers = [Worker(objective, cores=cores) for cores in self.cores]
            self._timer.cancel()
            self._timer = halt_after(self._seconds_left(), self._workers)

    def has_new_workers(self) -> bool:
        return False

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        with self._lock:
            if self._closed:
                raise RunEnded
            while len(self._threads) < len(tasks) - 1:
                self._threads.append(_WorkerThread(self._attempt))
            for index in range(1, len(tasks)):
                self._threads[index - 1].inbox.put((tasks[index], self._workers[index]))
        outcomes = [self._attempt(tasks[0], self._workers[0])] if tasks else []
        outcomes += [self._threads[index - 1].outbox.get() for index in range(1, len(tasks))]
        if errors := [error for _, error in outcomes if error is not None]:
            raise min(errors, key=lambda error: isinstance(error, Halted))  # the cause, not the halt after it
        self.busy_seconds += sum(seconds for (_, seconds), _ in outcomes)
        return [reply for (reply, _), _ in outcomes]

    def halt(self) -> None:
        with self._lock:
            self._closed = True
            self._timer.cancel()
            halt(self._workers)

    def close(self) -> None:
        self.halt()
        for thread in self._threads:
            thread.inbox.put(None)
        for worker in self._workers:
            worker.team.close()

    def threads(self) -> list[threading.Thread]:
        return [
            *self._threads,
            self._timer,
            *(each for worker in self._workers for each in worker.team.threads),
        ]

    def _attempt(self, task: Task, worker: Worker) -> Outcome:
        try:
            return worker.timed(task), None
        except BaseException as error:
            halt(self._workers)  # the run is over, so the others need not finish
            return None, error


class _WorkerThread(threading.Thread):
    def __init__(self, attempt: Callable[[Task, Worker], Outcome]) -> None:
        self.inbox: SimpleQueue[tuple[Task, Worker] | None] = SimpleQueue()
        self.outbox: SimpleQueue[Outcome] = SimpleQueue()
        super().__init__(target=self._serve, args=[attempt], name="islands-worker", daemon=True)
        self.start()

    def _serve(self, attempt: Callable[[Task, Worker], Outcome]) -> None:
        while job := self.inbox.get():
            self.outbox.put(attempt(*job))
