"""What a pool is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True, eq=False)
class Job:
    """A call to make in another process. It and its answer must survive pickling."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    cores: int
    key: Any  # for the caller to know it by


@dataclass(frozen=True)
class Failure:
    """Stands for the answer of a job that raised an error, or whose process died."""

    cause: str


class Pool(Protocol):
    def cores(self) -> int:
        """Return the current number of cores, including busy ones."""

    def capacity(self) -> int:
        """Return the cores that started jobs may ask for in all. Those that do not fit yet are queued."""

    def largest_job(self) -> int:
        """Return the most cores that one job can have, which is limited to a single machine."""

    def start(self, job: Job) -> None: ...

    def finished(self, timeout: float) -> list[tuple[Job, Any]]:
        """Wait for jobs to end, and return each with its answer or a `Failure`."""
