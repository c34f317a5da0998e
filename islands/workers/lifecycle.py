"""What the driver needs from a backend beyond what a search does: starting, halting and losing workers."""

import itertools
import threading
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator

from islands.errors import RunError
from islands.objectives.base import Objective
from islands.params.parallel import TASKS_AHEAD_A_CORE
from islands.workers.protocol import Backend, Reply, Task, Worker

SecondsLeft = Callable[[], float | None]
"""Tells the time until the workers must be halted, or `None` with no time limit."""


class RunEnded(BaseException):
    """Unwinds the search thread of a run that has ended without waiting for it."""


class WorkerLost(Exception):
    """A worker died, hung or was cut off. The search must be placed again."""


class StoreFull(RunError):
    """Ray has no room for what passes between the driver and the workers."""


class ManagedBackend(Backend):
    can_fail = False  # whether it may raise `WorkerLost`
    busy_seconds = 0.0  # the processor time of the workers' tasks; only its growth means anything

    @abstractmethod
    def start_workers(self, objective: Objective | None) -> None:
        """Get workers ready, in place of any that were lost. What they held before is gone."""

    def has_new_workers(self) -> bool:
        """Whether `start_workers` would now find more. It is quick enough to ask in every epoch."""
        return False

    @abstractmethod
    def halt(self) -> None:
        """Tell the workers that the run is over. Any thread may call this, and it does not wait."""

    @abstractmethod
    def close(self) -> None:
        """Let the workers go."""

    def threads(self) -> list[threading.Thread]:
        """Return its threads in this process, which end soon after `close`."""
        return []


def halt_after(seconds: float | None, worker: Worker | None) -> threading.Timer:
    """Start a timer that halts the worker. With no `seconds` it never does."""
    timer = threading.Timer(max(seconds or 0.0, 0.0), setattr, [worker and worker.halt, "requested", True])
    timer.daemon = True
    if seconds is not None:
        timer.start()
    return timer


def in_order(
    tasks: Iterable[Task[Reply]],
    cores: int,
    start: Callable[[int, Task[Reply]], None],
    finished: Callable[[], dict[int, Reply]],
) -> Iterator[Reply]:
    """Keep the cores busy, for `Backend.stream`. `finished` waits for a reply, and returns them by core."""
    waiting, idle, running, replies = (
        enumerate(tasks),
        list(range(cores)),
        dict[int, int](),
        dict[int, Reply](),
    )
    for wanted in itertools.count():
        while True:
            room = min(len(idle), TASKS_AHEAD_A_CORE * cores - len(running) - len(replies))
            for number, task in itertools.islice(waiting, room):
                running[core := idle.pop(0)] = number
                start(core, task)
            if wanted in replies:
                break
            if not running:
                return
            for core, reply in finished().items():
                replies[running.pop(core)] = reply
                idle.append(core)
        yield replies.pop(wanted)


class Busyness:
    def __init__(self, backend: ManagedBackend) -> None:
        self._backend = backend
        self.restart()

    def restart(self) -> None:
        self._since, self._busy_before = time.perf_counter(), self._backend.busy_seconds

    def since_last(self) -> float:
        """Return the workers' processor time since the last call, as a share of what their cores offer."""
        now, cores = time.perf_counter(), sum(self._backend.cores)
        offered, self._since = max((now - self._since) * cores, 1e-9), now
        # A task counts when it ends, and may have begun an epoch earlier, so what does not fit is carried on.
        used = min(self._backend.busy_seconds - self._busy_before, offered)
        self._busy_before += used
        return round(used / offered, 3)
