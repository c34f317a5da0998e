"""What a search needs from whatever hosts it: threads in this process, or Ray actors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from islands.compiled.halt import Halt
from islands.encoding.encoding import Encoding

Reply = TypeVar("Reply")


@dataclass
class Worker:
    """One core's part of a run."""

    encoding: Encoding
    halt: Halt = field(default_factory=Halt)  # the backend sets it when time is up
    resident: Any = None  # whatever the search keeps here between calls


class Backend(Protocol):
    @property
    def workers(self) -> int:
        """How many there are. It changes only just before `Search.place`."""

    def seconds_left(self) -> float | None:
        """Until the workers are halted; zero or less once they have been, `None` with no limit."""

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        """Run task i on worker i, side by side. Tasks and replies can be pickled."""
