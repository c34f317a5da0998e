"""What a search needs from the backend that runs its tasks."""

import copy
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from islands.compiled.halt import Halt
from islands.compiled.team import Team
from islands.objectives.base import Objective

Reply = TypeVar("Reply")


@dataclass
class Worker:
    """What a task finds where it runs."""

    given: Objective | None  # tiles bring their own
    halt: Halt = field(default_factory=Halt)  # the backend sets it when time is up
    resident: Any = None  # whatever the search keeps here between tasks
    cores: int = 1  # that a task may keep busy
    team: Team = field(init=False)  # a thread for each core; the backend closes it

    def __post_init__(self) -> None:
        self.team = Team(self.cores, self.halt)

    @property
    def objective(self) -> Objective:
        assert self.given is not None
        return self.given

    def for_objective(self, objective: Objective) -> "Worker":
        """Return a worker with the same threads, for a search within a task."""
        inner = copy.copy(self)
        inner.given, inner.resident = objective, None
        return inner

    def timed(self, task: Callable[["Worker"], Reply]) -> tuple[Reply, float]:
        """Run a task, and also return the processor time that it took."""
        clock = time.thread_time if self.cores == 1 else time.process_time
        started = clock()
        return task(self), clock() - started


Task = Callable[[Worker], Reply]
Tasks = Mapping[int, Task[Reply]]
"""By the number of the worker that is to run each."""


class Backend(ABC):
    """The defaults are those of workers that share the driver's memory."""

    @property
    @abstractmethod
    def cores(self) -> Sequence[int]:
        """The cores of each worker. They change only just before `Search.place`."""

    @property
    def by_reference(self) -> Callable[[Any], Any]:
        """Wraps a large value in a task or a reply, so that it reaches each node once, and is not copied.

        A task finds the value itself in its place, and must not change it. The driver may only pass it on.
        A task whose reply has such values says how many, as its `references`.
        """
        return _as_it_is

    @abstractmethod
    def call(self, tasks: Tasks[Reply]) -> dict[int, Reply]:
        """Run the tasks side by side. Tasks and replies must survive pickling."""

    def send(self, tasks: Tasks[Reply]) -> Callable[[], dict[int, Reply]]:
        """Return a function that waits for the tasks' replies. Until it is called, they may run or not."""
        return partial(self.call, tasks)

    def stream(self, tasks: Iterable[Task[Reply]]) -> Iterator[Reply]:
        """Yield the replies in order, for tasks that take one core each and keep nothing on their workers.

        A task is taken only when a core is free for it, so cores go on while the caller deals with a reply.
        """
        return (self.call({0: task})[0] for task in tasks)


def _as_it_is(value: Any) -> Any:
    return value


class InlineBackend(Backend):
    """Runs tasks in the calling thread, for a search that is itself inside a task."""

    def __init__(self, worker: Worker) -> None:
        self.worker = worker

    @property
    def cores(self) -> list[int]:
        return [self.worker.cores]

    def call(self, tasks: Tasks[Reply]) -> dict[int, Reply]:
        return {0: tasks[0](self.worker)}
