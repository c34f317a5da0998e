"""The state of a run that must outlive its workers and its search thread."""

import threading
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from islands.config.schema import Config, RuntimeConfig
from islands.problem.problem import Problem
from islands.run.clock import Clock
from islands.storage.progress_log import History
from islands.storage.stats import Incumbent, RecoveryPoint, RunStats, better

if TYPE_CHECKING:
    from islands.bounds import Bound


class RunEnded(BaseException):
    """Unwinds a search thread that the run has ended without."""


@dataclass(eq=False)
class RunState:
    """The search thread writes here. The caller's thread saves from here, at any moment."""

    problem: Problem
    config: Config  # resolved
    runtime: RuntimeConfig  # as asked for, since the run may resume on another machine
    clock: Clock
    recovery_point: RecoveryPoint = field(default_factory=RecoveryPoint)
    recovery_point_at: float = field(default_factory=time.monotonic)
    best: Incumbent | None = None  # ever seen; it stays when the stats goes back
    fallback: Incumbent | None = None  # a quick tour, which counts until an epoch has run in full
    bound: "Bound | None" = None
    history: History = field(default_factory=History)
    stop_requested: bool = False
    closed: bool = False
    lock: threading.RLock = field(default_factory=threading.RLock)
    stats: RunStats = field(init=False)

    def __post_init__(self) -> None:
        self.stats = self.recovery_point.stats

    def __enter__(self) -> None:
        """For each change by the search thread."""
        self.lock.acquire()
        if self.closed:
            self.lock.release()
            raise RunEnded

    def __exit__(self, *_: object) -> None:
        self.lock.release()

    def close(self) -> None:
        with self.lock:
            self.closed = True

    def incumbent(self) -> Incumbent | None:
        with self.lock:
            return better(better(self.stats.best, self.best), self.fallback)
