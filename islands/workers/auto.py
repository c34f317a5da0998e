"""The backend of `auto` on one machine: a private Ray where that pays and can start, or else threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from islands.errors import RunError
from islands.objectives.base import Objective
from islands.workers.call_meter import CallMeter
from islands.workers.lifecycle import ManagedBackend, StoreFull, WorkerLost
from islands.workers.protocol import Reply, Tasks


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

    def start_workers(self, objective: Objective) -> None:
        if self._meter and not self._has_tried_ray:
            self._meter.probe(objective)
        if not (self._wants_ray() and self._move_to_ray(objective)):
            with self._leaving_a_full_ray():
                self._current.start_workers(objective)

    def has_new_workers(self) -> bool:
        with self._leaving_a_full_ray():
            return self._wants_ray() or self._current.has_new_workers()

    def call(self, tasks: Tasks[Reply]) -> dict[int, Reply]:
        with self._leaving_a_full_ray():
            return self._current.call(tasks)

    def send(self, tasks: Tasks[Reply]) -> Callable[[], dict[int, Reply]]:
        with self._leaving_a_full_ray():
            return self._leaving_a_full_ray()(self._current.send(tasks))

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

    def _move_to_ray(self, objective: Objective) -> bool:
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
