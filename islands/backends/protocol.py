"""What a search needs from the backend that runs its tasks."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from islands.compiled.halt import Halt
from islands.compiled.team import Team
from islands.objectives.base import Objective

Reply = TypeVar("Reply")


@dataclass
class Worker:
    """What a task finds where it runs."""

    objective: Objective
    halt: Halt = field(default_factory=Halt)  # the backend sets it when time is up
    resident: Any = None  # whatever the search keeps here between tasks
    cores: int = 1  # that a task may keep busy
    team: Team = field(init=False)  # a thread for each core; the backend closes it

    def __post_init__(self) -> None:
        self.team = Team(self.cores)

    def timed(self, task: Callable[["Worker"], Reply]) -> tuple[Reply, float]:
        """Run a task, and also return the processor time that it took."""
        clock = time.thread_time if self.cores == 1 else time.process_time
        started = clock()
        return task(self), clock() - started


class Backend(Protocol):
    @property
    def workers(self) -> int:
        """How many there are. It changes only just before `Search.place`."""

    @property
    def cores(self) -> Sequence[int]:
        """The cores of each worker. That is one each, unless the search `shares_memory`."""

    @property
    def by_reference(self) -> Callable[[Any], Any]:
        """Wraps a large value in a task or a reply, so that it reaches each node once, and is not copied.

        A task finds the value itself in its place, and must not change it. The driver may only pass it on.
        """

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        """Run task i on worker i, side by side. Tasks and replies must survive pickling."""


def as_it_is(value: Any) -> Any:
    """`by_reference` for workers that share the driver's memory."""
    return value


class InlineBackend:
    """Runs tasks in the calling thread, for a search that is itself inside a task."""

    workers = 1
    by_reference = staticmethod(as_it_is)

    def __init__(self, worker: Worker) -> None:
        self.worker, self.cores = worker, [worker.cores]

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        return [task(self.worker) for task in tasks]
