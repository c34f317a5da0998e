"""The backend of `auto` on one machine: a private Ray where that pays and can start, or else threads."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from islands.errors import RunError
from islands.objectives.base import Objective
from islands.params.planning import SHORTEST_LIMIT_FOR_RAY
from islands.params.ray import SLOW_CALL_SECONDS, SLOW_CALLS_IN_ALL_SECONDS, VERY_SLOW_CALL_SECONDS
from islands.user_code import UserCode
from islands.workers.lifecycle import ManagedBackend, SecondsLeft, StoreFull, WorkerLost
from islands.workers.machine import caller_runs_ray
from islands.workers.protocol import Reply, Task, Tasks


@dataclass
class _Calls:
    """The calls of one function. Threads may lose a count, which does not matter."""

    count: int = 0
    slow: int = 0
    seconds: float = 0.0
    shortest: float = math.inf

    def add(self, seconds: float) -> None:
        self.count += 1
        self.slow += seconds >= SLOW_CALL_SECONDS
        self.seconds += seconds
        self.shortest = min(self.shortest, seconds)

    @property
    def are_slow(self) -> bool:
        """The mean would mislead, as a first call may compile, and any may wait for the GIL."""
        are_mostly_slow = 2 * self.slow > self.count and self.seconds >= SLOW_CALLS_IN_ALL_SECONDS
        return self.count > 1 and (are_mostly_slow or self.shortest >= VERY_SLOW_CALL_SECONDS)


class CallMeter:
    """Python holds the GIL, so only processes run it side by side. But they take seconds to start."""

    def __init__(self, user_code: Sequence[UserCode], seconds_left: SecondsLeft) -> None:
        self._calls, self._seconds_left = {code: _Calls() for code in user_code}, seconds_left
        self._can_be_sent: bool | None = None
        for code, calls in self._calls.items():
            code.on_call = calls.add

    def probe(self, objective: Objective) -> None:
        """Time a second call of an objective whose first was slow, to spare it a whole epoch on threads."""
        for calls in (self._calls[code] for code in objective.user_code):
            for order in (objective.first_tour(), objective.first_tour()[::-1].copy()):
                if calls.count < 2 and calls.shortest >= VERY_SLOW_CALL_SECONDS and self._has_time():
                    with suppress(RunError):  # the search itself may never try this sequence
                        objective.score(order)

    def ray_pays(self) -> bool:
        if not (any(calls.are_slow for calls in self._calls.values()) and self._has_time()):
            return False
        if caller_runs_ray():  # the user's code has started it meanwhile, and a process can have only one
            return False
        if self._can_be_sent is None:
            self._can_be_sent = all(code.can_be_sent() for code in self._calls)
        return self._can_be_sent

    def close(self) -> None:
        for code in self._calls:
            code.on_call = None

    def _has_time(self) -> bool:
        left = self._seconds_left()
        return left is None or left >= SHORTEST_LIMIT_FOR_RAY


class AutoBackend(ManagedBackend):
    """It tries Ray once at most, at the start or between two epochs. That cannot change the tour.

    If Ray's store fills up later, the search goes back to its recovery point, and on from there on threads.
    """

    def __init__(
        self,
        threads: ManagedBackend,
        ray: ManagedBackend,
        meter: CallMeter | None,
        *,
        on_ray: Callable[[], None],
        on_failure: Callable[[str], None],
    ) -> None:
        """Ray is tried when `meter` says that it pays, or at once if there is none."""
        self._threads, self._ray, self._meter = threads, ray, meter
        self._on_ray, self._on_failure = on_ray, on_failure
        self._current = threads
        self._has_tried_ray = self._halted = False

    @property
    def cores(self) -> Sequence[int]:
        return self._current.cores

    @property
    def by_reference(self) -> Callable[[Any], Any]:
        return self._current.by_reference

    @property
    def busy_seconds(self) -> float:  # type: ignore[override]
        return self._current.busy_seconds

    def start_workers(self, objective: Objective | None) -> None:
        if objective and self._meter and not self._has_tried_ray:
            self._meter.probe(objective)
        if not (self._wants_ray() and self._move_to_ray(objective)):
            with self._leaving_a_full_ray():
                self._current.start_workers(objective)

    def has_new_workers(self) -> bool:
        with self._leaving_a_full_ray():
            return self._wants_ray() or self._current.has_new_workers()

    def call(self, tasks: Tasks[Reply]) -> dict[int, Reply]:
        return self.send(tasks)()

    def send(self, tasks: Tasks[Reply]) -> Callable[[], dict[int, Reply]]:
        with self._leaving_a_full_ray():
            return self._leaving_a_full_ray()(self._current.send(tasks))

    def stream(self, tasks: Iterable[Task[Reply]]) -> Iterator[Reply]:
        with self._leaving_a_full_ray():
            yield from self._current.stream(tasks)

    def halt(self) -> None:
        self._halted = True
        self._threads.halt()
        self._ray.halt()

    def close(self) -> None:
        if self._meter:
            self._meter.close()
        self._threads.close()
        self._ray.close()

    def threads(self) -> list[threading.Thread]:
        return self._threads.threads()

    def _wants_ray(self) -> bool:
        return not self._has_tried_ray and (self._meter is None or self._meter.ray_pays())

    def _move_to_ray(self, objective: Objective | None) -> bool:
        self._has_tried_ray = True
        try:
            self._ray.start_workers(objective)
        except (RunError, WorkerLost) as error:
            if self._halted:
                raise
            self._on_failure(str(error))
            return False
        self._threads.start_workers(objective)  # so that they let go of what the search kept there
        self._current, self.can_fail = self._ray, True
        self._on_ray()
        return True

    @contextmanager
    def _leaving_a_full_ray(self) -> Iterator[None]:
        try:
            yield
        except StoreFull as error:
            self._current, self.can_fail = self._threads, False
            self._on_failure(str(error))
            raise WorkerLost("Ray's object store is full") from error
