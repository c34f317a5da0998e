"""Threads that share out the items of a job. Kernels release the GIL, so they run side by side."""

import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Generic, TypeVar

from islands.compiled.halt import Halt, Halted

Result = TypeVar("Result")


class Team:
    """The calling thread works too. The others start with the first job that needs them, and then sleep.

    Any thread may get any item, so an item's result must not depend on the thread or on other items.
    """

    def __init__(self, size: int, halt: Halt) -> None:
        self.size, self._halt = size, halt
        self.threads: list[threading.Thread] = []
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._lock = threading.Lock()
        self._is_closed = False

    def each(self, function: Callable[[int], Result], items: int) -> list[Result]:
        """Return `function` of each item from 0 on. An error halts those under way, and skips the rest."""
        claims, errors, results = itertools.count(), list[BaseException](), dict[int, Result]()
        finished: SimpleQueue[None] = SimpleQueue()

        def work() -> None:
            try:
                while not errors and (item := next(claims)) < items:
                    results[item] = function(item)
            except BaseException as error:
                errors.append(error)
                self._halt.requested = True
            finished.put(None)

        helpers = self._hand_out(work, min(self.size, items) - 1)
        work()
        for _ in range(helpers + 1):
            finished.get()
        if errors:
            raise min(errors, key=lambda error: isinstance(error, Halted))  # the cause, not the halt after it
        return [results[item] for item in range(items)]

    def close(self) -> None:
        """End the threads once any job under way is done. Later jobs run on the calling thread alone."""
        with self._lock:
            self._is_closed = True
            for _ in self.threads:
                self._jobs.put(None)

    def _hand_out(self, work: Callable[[], None], helpers: int) -> int:
        with self._lock:
            if self._is_closed or helpers < 1:
                return 0
            while len(self.threads) < helpers:
                # Not a pool from the standard library, whose threads would keep a hung process from ending.
                thread = threading.Thread(target=self._serve, name="islands-team", daemon=True)
                thread.start()
                self.threads.append(thread)
            for _ in range(helpers):
                self._jobs.put(work)
            return helpers

    def _serve(self) -> None:
        while work := self._jobs.get():
            work()
            del work  # or the job's arrays would stay in memory until the next


class Spares(Generic[Result]):
    """Scratch that threads borrow. There are only as many as were ever in use at once."""

    def __init__(self, new: Callable[[], Result]) -> None:
        self._new, self._idle = new, list[Result]()

    @contextmanager
    def borrowed(self) -> Iterator[Result]:
        try:
            scratch = self._idle.pop()
        except IndexError:
            scratch = self._new()
        yield scratch
        self._idle.append(scratch)
