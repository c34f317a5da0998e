"""Tells an autoscaler that CPUs are wanted."""

from islands.params.ray import LARGEST_DEMAND
from islands.workers.ray.session import Handle, RaySession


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
