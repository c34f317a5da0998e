"""The state of a run that must outlive its workers and its search thread."""

import threading
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from islands.archipelago.clock import Clock
from islands.archipelago.progress_log import History
from islands.archipelago.tally import Champion, SafePoint, Tally, better
from islands.config.schema import Config, RuntimeConfig
from islands.problem.problem import Problem

if TYPE_CHECKING:
    from islands.search.bound import Bound


class Abandoned(BaseException):
    """Unwinds a search thread that the run has ended without."""


@dataclass(eq=False)
class Ledger:
    """The search thread writes here. The caller's thread saves from here, at any moment."""

    problem: Problem
    config: Config  # resolved
    runtime: RuntimeConfig  # as asked for, since the run may resume on another machine
    clock: Clock
    held: SafePoint = field(default_factory=SafePoint)
    held_at: float = field(default_factory=time.monotonic)
    best: Champion | None = None  # ever seen; it stays when the tally goes back
    stand_in: Champion | None = None  # a quick tour, which counts until an epoch has run in full
    bound: "Bound | None" = None
    history: History = field(default_factory=History)
    stop_requested: bool = False
    sealed: bool = False
    lock: threading.RLock = field(default_factory=threading.RLock)
    tally: Tally = field(init=False)

    def __post_init__(self) -> None:
        self.tally = self.held.tally

    def __enter__(self) -> None:
        """For each change by the search thread."""
        self.lock.acquire()
        if self.sealed:
            self.lock.release()
            raise Abandoned

    def __exit__(self, *_: object) -> None:
        self.lock.release()

    def seal(self) -> None:
        with self.lock:
            self.sealed = True

    def champion(self) -> Champion | None:
        with self.lock:
            return better(better(self.tally.best, self.best), self.stand_in)
