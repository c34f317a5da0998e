"""How a caller watches a run."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from islands.config.schema import Config
    from islands.methods.search import IslandReport


@dataclass(frozen=True)
class Progress:
    """One finished epoch. Costs are in the user's units."""

    epoch: int  # from 1; the first builds the starting tours
    seconds: float  # since the start of the run, across resumes
    seconds_left: float | None
    best: float | None  # `None` until a tour meets the constraints
    improved: bool
    found_by: int | None  # the island of a new best
    islands: "list[IslandReport]"
    entropy: float | None
    round: int
    bound: float | None

    def announcement(self) -> str:
        """The log line of a new best."""
        finder = ""
        if self.found_by is not None and self.found_by < len(self.islands):
            finder = f" from island {self.found_by} ({self.islands[self.found_by].crossover})"
        cost = f"{self.best:.10g}" if isinstance(self.best, float) else self.best
        return f"epoch {self.epoch}, {self.seconds:.1f} s: new best {cost}{finder}"


Callback = Callable[[Progress], object]
"""Called after each epoch, in the caller's thread. Returning a true value stops the run."""


class Observer:
    """Silent but for warnings. Its methods may be called from any thread, and must be quick."""

    def started(self, config: "Config") -> None:
        """The configuration is resolved, the backend, the workers and the folder included."""

    def epoch(self, progress: Progress) -> None:
        """Once for each epoch."""

    def new_best(self, progress: Progress) -> None:
        """Before `epoch`, when that epoch found a new global best."""
        self.note(progress.announcement())

    def note(self, message: str) -> None:
        """A log line: a resume, a lost worker, a node that joined, a bound."""

    def warn(self, message: str) -> None:
        """Something the user must see: a damaged checkpoint, a full disk."""
        warnings.warn(message, RuntimeWarning, stacklevel=2)
