"""Searches a problem's groups before its cities, and gives the run that tour to beat."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace

from islands.compiled import Cities
from islands.compiled.halt import Halt, Halted
from islands.display import cost_text
from islands.params.groups import SHARE_OF_TIME
from islands.params.planning import SMALL_PROBLEM
from islands.planning.config.schema import Config, RuntimeConfig
from islands.planning.planner import make_plan
from islands.problem.collapsed import Collapsed
from islands.running.driver.compiling import compile_for
from islands.running.driver.incumbents import decode
from islands.running.driver.observer import Observer
from islands.running.driver.state import RunState
from islands.running.storage.stats import RunStats, better
from islands.search.protocol import Best, Budget
from islands.workers.threads import ThreadBackend


class GroupTour:
    """A plain solve on this machine's threads. As with a starting tour, its children are not counted."""

    def __init__(self, state: RunState, observer: Observer, halt: Halt) -> None:
        self._state, self._observer, self._halt = state, observer, halt
        self._backend: ThreadBackend | None = None
        self._kept = 0.0  # the seconds that are left to the search of the cities

    def halt(self) -> None:
        """Any thread may call this."""
        if self._backend:
            self._backend.halt()

    def find(self, groups: Collapsed, warm_starts: Sequence[Cities]) -> Cities | None:
        """Return the tour, unless the time ran out before there was one."""
        from islands.search.groups import GroupSearch

        state, left = self._state, self._state.clock.seconds_left()
        seconds = None if left is None else SHARE_OF_TIME * left
        # Few groups converge in a moment. Many would use up the time, and so are planned to fit it.
        fills_time = seconds is not None and groups.problem.size > SMALL_PROBLEM
        inner = self._planned(groups, seconds if fills_time else None)
        plan = inner.plan
        self._kept = (1 - SHARE_OF_TIME) * (left or 0.0)
        search = GroupSearch(
            state.problem, state.objective, groups, plan.search, state.plan.seed, warm_starts
        )
        self._backend = ThreadBackend(plan.runtime.workers, self._seconds_left)
        best = None
        with closing(self._backend) as backend, suppress(Halted):
            backend.start_workers(search.for_workers)
            search.place(backend, None)
            while not (self._halt.requested or state.stop_requested or self._seconds_left() == 0):
                compile_for(inner, self._observer, self._halt)
                inner.stats = RunStats(epochs=1)  # after which the islands are needed too
                epoch = search.step(backend, Budget(self._seconds_left()))
                if epoch.best is not best:
                    self._offer(best := epoch.best)
                if epoch.converged and not fills_time:
                    break
        for thread in filter(lambda thread: thread.is_alive(), self._backend.threads()):
            thread.join()
        if best and state.stats.cost is not None:
            if self._seconds_left() != 0:
                with state:
                    state.fallback = None  # the run has more than a quick tour now
            self._observer.note(f"the search among the groups ends at {cost_text(state.stats.cost)}")
        return None if best is None else best.order

    def _planned(self, groups: Collapsed, seconds: float | None) -> RunState:
        state, runtime = self._state, RuntimeConfig(backend="local")
        config = Config(problem=state.config.problem, groups=False, runtime=runtime)
        plan = make_plan(groups.problem, config, state.objective.encoding.cores, seconds)
        return RunState(groups.problem, config, plan, state.clock)

    def _seconds_left(self) -> float | None:
        left = self._state.clock.seconds_left()
        return None if left is None else max(0.0, left - self._kept)

    def _offer(self, found: Best) -> None:
        """The run takes it as it does a warm start. The search's own score, and so its course, stay apart."""
        state = self._state
        incumbent = decode(state.problem, state.objective, found)
        with state:
            state.stats = replace(state.stats, best=better(state.stats.best, incumbent))
            state.best = better(state.best, incumbent)
            state.recovery_point = replace(state.recovery_point, stats=state.stats)
