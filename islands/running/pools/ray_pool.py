"""A pool that executes jobs as Ray tasks."""

import time
from collections.abc import Callable
from typing import Any

from islands.errors import RunError
from islands.params.ray import FEWEST_QUEUED_CORES, LONGEST_BLOCK_SECONDS
from islands.running.pools.protocol import Failure, Job
from islands.user_code import one_line
from islands.workers.ray.cpu_wait import CpuWait, Demand
from islands.workers.ray.faults import RayFault
from islands.workers.ray.session import Handle, RaySession
from islands.workers.ray.versions import check_version, with_version


class RayPool:
    def __init__(
        self, session: RaySession, most: int | None, wait_for_workers: float, note: Callable[[str], None]
    ) -> None:
        self._session, self._most = session, most
        self._cpu_wait, self._demand = CpuWait(session, wait_for_workers, note), Demand(session)
        self._running: dict[Handle, Job] = {}
        self._repeated: set[Job] = set()

    def await_cpu(self, wanted: int) -> None:
        """Wait for the first free CPU, and meanwhile ask an autoscaler for up to `wanted`."""
        while not (self._session.free_cpus() or self._demand.is_met()):
            self._demand.state(min(wanted, self.capacity()))
            self._cpu_wait.check()
            time.sleep(LONGEST_BLOCK_SECONDS)
        self._demand.withdraw()

    def cores(self) -> int:
        return min(self._session.cpus(), self._most) if self._most else self._session.cpus()

    def capacity(self) -> int:
        """It may be more than the cluster has, since queued jobs are what an autoscaler adds nodes for."""
        return self._most or (cores := self.cores()) + max(cores, FEWEST_QUEUED_CORES)

    def largest_job(self) -> int:
        return min(self._session.largest_node(), self.cores())

    def start(self, job: Job) -> None:
        self._running[self._session.submit(with_version(job.function, job.arguments), cpus=job.cores)] = job

    def finished(self, timeout: float) -> list[tuple[Job, Any]]:
        self._check_for_room()
        ended = []
        for handle in self._session.wait(list(self._running), timeout):
            job = self._running.pop(handle)
            try:
                version, answer = self._session.get(handle)
                check_version(version)
                ended.append((job, answer))
            except RunError:  # a fault of the cluster must not count against a job
                raise
            except RayFault as fault:
                if job in self._repeated:
                    ended.append((job, Failure(f"its process died twice: {fault}")))
                else:  # retry once, since a lost node is not the job's fault
                    self._repeated.add(job)
                    self.start(job)
            except Exception as error:
                ended.append((job, Failure(one_line(error))))
        return ended

    def close(self) -> None:
        self._demand.withdraw()
        self._session.cancel(list(self._running))

    def _check_for_room(self) -> None:
        smallest = min((job.cores for job in self._running.values()), default=0)
        if self._session.largest_node() >= smallest:
            self._cpu_wait.reset()
        else:
            self._cpu_wait.check(smallest)
