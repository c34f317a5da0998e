"""The state of a run that must outlive its workers and its search thread."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from islands.bounds.bound import Bound
from islands.objectives.base import Objective
from islands.objectives.registry import objective_of
from islands.params.local_search import TINY_PROBLEM
from islands.plan import Plan
from islands.planning.config.schema import Config, StopConfig
from islands.problem.problem import Problem
from islands.running.driver.clock import Clock
from islands.running.driver.result import StopReason
from islands.running.driver.stopping import stop_reason
from islands.running.storage.fingerprint import Fingerprint, fingerprint
from islands.running.storage.progress_log import History
from islands.running.storage.stats import Incumbent, RecoveryPoint, RunStats, better
from islands.search.tiles.shards import Shards
from islands.workers.lifecycle import RunEnded

_NO_STOP = StopConfig()


@dataclass(eq=False)
class RunState:
    """The search thread changes this inside `with state:`. The caller's thread may save it at any moment."""

    problem: Problem
    config: Config  # as the user asked for it
    plan: Plan
    clock: Clock
    recovery_point: RecoveryPoint = field(default_factory=RecoveryPoint)
    recovery_point_at: float = field(default_factory=time.monotonic)
    best: Incumbent | None = None  # ever seen; it stays when the run goes back to the recovery point
    fallback: Incumbent | None = None  # a quick tour, which counts until an epoch has run in full
    bound: Bound | None = None
    history: History = field(default_factory=History)
    fingerprints: dict[str, list[Fingerprint]] = field(default_factory=dict)  # as in a checkpoint
    shards: Shards | None = None  # of a search by tiles
    stop_requested: bool = False
    closed: bool = False
    lock: threading.RLock = field(default_factory=threading.RLock)
    objective: Objective = field(init=False)
    stats: RunStats = field(init=False)

    def __post_init__(self) -> None:
        self.objective, self.stats = objective_of(self.problem), self.recovery_point.stats

    def __enter__(self) -> None:
        self.lock.acquire()
        if self.closed:
            self.lock.release()
            raise RunEnded

    def __exit__(self, *_: object) -> None:
        self.lock.release()

    def close(self) -> None:
        """Refuse all further changes from the search thread."""
        with self.lock:
            self.closed = True

    def incumbent(self) -> Incumbent | None:
        """Return the tour that the run would give if it ended now."""
        with self.lock:
            return better(better(self.stats.best, self.best), self.fallback)

    def costed(self, call: Callable[[], Incumbent]) -> Incumbent:
        """Cost a tour before the search begins. The user's objective may hang, and must keep the limit too.

        A run whose time was already spent has no limit left to keep, and must still give its result.
        """
        is_spent = self.clock.earlier > 0 and self.clock.is_up()
        return self.clock.wait_for(call) if self.objective.user_code and not is_spent else call()

    def fingerprints_now(self) -> dict[str, Fingerprint]:
        operators = (code for island in self.plan.search.islands for code in island.user_code)
        return {"objective": fingerprint(self.objective.user_code), "operators": fingerprint(operators)}

    @property
    def has_very_large_tiled_tour(self) -> bool:
        """Such a tour takes long to put together, so that is done once, at the end."""
        return self.shards is not None and self.problem.is_very_large

    def is_brief(self) -> bool:
        """Whether the run is over too soon to need a thread to watch it, or a fallback tour."""
        return self.plan.runtime.backend == "local" and is_brief(self.problem, self.config)

    def stop_reason(self) -> StopReason | None:
        return stop_reason(self.plan.stop, self.stats, self.bound, self.clock.is_up())


def is_brief(problem: Problem, config: Config) -> bool:
    """Whether a run takes only some milliseconds: its problem is tiny, and it asks for nothing but a tour."""
    asks_for_more = config.islands or config.restarts.scales or config.out or config.bound
    is_tiny = problem.has_edge_costs and problem.size <= TINY_PROBLEM and not problem.has_order_rules
    return is_tiny and config.method == "auto" and not asks_for_more and config.stop == _NO_STOP
