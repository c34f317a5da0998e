"""What a search needs from the backend that runs its tasks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from islands.compiled.halt import Halt
from islands.objectives.base import Objective

Reply = TypeVar("Reply")


@dataclass
class Worker:
    """What a task finds where it runs."""

    objective: Objective
    halt: Halt = field(default_factory=Halt)  # the backend sets it when time is up
    resident: Any = None  # whatever the search keeps here between tasks
    cores: int = 1  # that a task may keep busy


class Backend(Protocol):
    @property
    def workers(self) -> int:
        """How many there are. It changes only just before `Search.place`."""

    @property
    def cores(self) -> Sequence[int]:
        """The cores of each worker. That is one each, unless the search `shares_memory`."""

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        """Run task i on worker i, side by side. Tasks and replies must survive pickling."""


class InlineBackend:
    """Runs tasks in the calling thread, for a search that is itself inside a task."""

    workers = 1

    def __init__(self, worker: Worker) -> None:
        self.worker, self.cores = worker, [worker.cores]

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        return [task(self.worker) for task in tasks]
