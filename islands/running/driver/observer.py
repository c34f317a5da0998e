"""How a caller watches a run."""

import inspect
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from islands.display import cost_text
from islands.errors import InputWarning
from islands.running.driver.signals import Signals

if TYPE_CHECKING:
    from islands.plan import Plan
    from islands.search.protocol import IslandReport


@dataclass(frozen=True)
class Progress:
    """One finished epoch. Costs are in the user's units."""

    epoch: int
    """Its number, from 1. The first epoch builds the starting tours."""
    seconds: float
    """The time since the start of the run, across resumes."""
    seconds_left: float | None
    """The time until the limit, if there is one."""
    best: float | None
    """The best cost so far, or `None` until a tour keeps the rules."""
    improved: bool
    """Whether this epoch found a new best tour."""
    found_by: int | None
    """The number of the island that found it, from 0."""
    islands: "list[IslandReport]"
    """Each island's `crossover`, `population`, `best`, `mean`, `children`, `accepted`, `migrants_in`,
    `seconds`, `gain` and `entropy`."""
    entropy: float | None
    """How much the tours still differ in their edges. At 0 they are all the same."""
    round: int
    """The number of the round, from 0."""
    bound: float | None
    """The lower bound so far, if one was asked for."""
    workers: int
    """How many cores the run holds."""
    busy: float
    """The share of their time in this epoch that went on searching, from 0 to 1."""

    def announcement(self) -> str:
        """Return the log line for a new best."""
        finder = ""
        if self.found_by is not None and self.found_by < len(self.islands):
            finder = f" from island {self.found_by} ({self.islands[self.found_by].crossover})"
        return f"epoch {self.epoch}, {self.seconds:.1f} s: new best {cost_text(self.best)}{finder}"

    def new_round(self, is_sweep: bool) -> str:
        """Return the log line for the first epoch of a round."""
        tours = sum(island.population for island in self.islands)
        what = f"starts from {tours:,} new tours, so the mean jumps; the best is kept"
        if is_sweep or tours <= 1:
            what = "sweeps over new tiles of the best tour" if is_sweep else "kicks the best tour"
        return f"epoch {self.epoch}, {self.seconds:.1f} s: round {self.round} {what}"


Callback = Callable[[Progress], object]
"""Called after each epoch, in the caller's thread. Returning `True` stops the run."""


class Observer:
    """Hears how a run goes, and by default shows only warnings. Its methods must be quick and thread-safe."""

    def started(self, plan: "Plan") -> None:
        """Called once the run is planned and has its folder."""

    def epoch(self, progress: Progress) -> None:
        """Called once for each epoch."""

    def new_best(self, progress: Progress) -> None:
        """Called before `epoch`, when that epoch found a new global best."""
        self.note(progress.announcement())

    def note(self, message: str) -> None:
        """Called with a line for the log, such as a resume, a lost worker or a bound."""

    def warn(self, message: str) -> None:
        """Called with something that the user must see, such as a damaged checkpoint or a full disk."""
        warnings.warn(message, RuntimeWarning, stacklevel=2)

    def doubt(self, message: str) -> None:
        """Called with a warning about the input. It is raised at the caller's own line."""
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("islands."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, InputWarning, stacklevel=level)


@dataclass
class Caller:
    """How the caller watches and stops a run, and when its time limit began, on `time.monotonic`."""

    observer: Observer = field(default_factory=Observer)
    callback: Callback | None = None
    signals: Signals | None = None
    started: float = field(default_factory=time.monotonic)
