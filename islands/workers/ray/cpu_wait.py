"""Asks a cluster for CPUs, and waits for it to have one."""

import time
from collections.abc import Callable

from islands.errors import RunError
from islands.params.ray import BUSY_CPU_NOTE_SECONDS, LARGEST_DEMAND, NO_CPU_NOTE_SECONDS, SCHEDULE_SECONDS
from islands.workers.ray.session import Handle, RaySession


class CpuWait:
    def __init__(self, session: RaySession, limit: float, note: Callable[[str], None]) -> None:
        self._session, self._limit, self._note = session, limit, note
        self.reset()

    def reset(self) -> None:
        """Count the wait from now."""
        self._since, self._is_noted = time.monotonic(), False

    def check(self, needed: int = 1) -> None:
        """Say once that the run is waiting for `needed` CPUs on one node, and raise when the time is up."""
        waited = time.monotonic() - self._since
        if waited < min(NO_CPU_NOTE_SECONDS, self._limit):
            return
        # Where there are CPUs, this run's own processes may have taken them and still be starting.
        has_room = self._session.largest_node() >= needed
        what = "free CPU" if needed == 1 else f"node with {needed} free CPUs"
        is_busy = waited > BUSY_CPU_NOTE_SECONDS and not self._session.free_cpus()
        if not self._is_noted and (is_busy or not has_room):
            self._is_noted = True
            self._note(f"waiting for a {what} on the Ray cluster, for up to {self._limit:g} s")
        if waited > self._limit + has_room * SCHEDULE_SECONDS:
            raise RunError(
                f"the Ray cluster has had no {what} for {waited:.0f} s ({self._session.cpus()} in all); "
                "free some, add a node, raise --wait-for-workers or use --backend local"
            )


class Demand:
    """Empty tasks that wait for a CPU each.

    Ray's `request_resources` keeps one request for a whole cluster, so it would replace those of other
    jobs, and it would keep the nodes of a killed run for good. Waiting tasks add up, and end with their job.
    """

    def __init__(self, session: RaySession) -> None:
        self._session = session
        self._tasks: list[Handle] = []

    @property
    def is_stated(self) -> bool:
        return bool(self._tasks)

    def state(self, cpus: int) -> None:
        cpus = min(cpus, LARGEST_DEMAND)
        self._session.cancel(self._tasks[cpus:])
        self._tasks = self._tasks[:cpus] + [self._session.submit(int) for _ in range(len(self._tasks), cpus)]

    def is_met(self) -> bool:
        """Whether any of the tasks has found a CPU."""
        return bool(self._session.wait(self._tasks, 0))

    def withdraw(self) -> None:
        self.state(0)
