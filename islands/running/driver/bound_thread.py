"""Works out a lower bound in a thread beside the search."""

import threading

from islands.bounds.bound import Bound
from islands.compiled.halt import Halt, Halted
from islands.params.run import TICK_SECONDS
from islands.running.driver.observer import Observer
from islands.running.driver.state import RunState


class BoundThread(threading.Thread):
    def __init__(self, state: RunState, observer: Observer, halt: Halt) -> None:
        super().__init__(name="islands-bound", daemon=True)
        self._state, self._observer = state, observer
        self._halt = halt
        self._error: Exception | None = None

    @property
    def is_needed(self) -> bool:
        bound = self._state.bound
        return self._state.plan.proves_bound and not (bound is not None and bound.complete)

    def wait(self) -> None:
        """Wait until the bound is done, the time is up or the run is asked to stop."""
        while self.is_alive() and not self._state.stop_requested:
            if self._state.clock.is_up():
                self._halt.requested = True
            self.join(TICK_SECONDS)
        if self._error:
            raise self._error

    def run(self) -> None:
        try:
            bound = self._state.objective.lower_bound(
                self._state.clock.seconds_left(), self._halt, self._offer
            )
        except Halted:
            return
        except Exception as error:
            self._error = error
            return
        self._offer(bound)
        if not self._state.closed:
            self._observer.note(f"lower bound {bound.value}")

    def _offer(self, bound: Bound) -> None:
        with self._state.lock:
            known = self._state.bound
            if not self._state.closed and (known is None or bound.value >= known.value or bound.complete):
                self._state.bound = bound
