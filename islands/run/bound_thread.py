"""A lower bound, worked out in a thread beside the search."""

import threading
from typing import TYPE_CHECKING

from islands.compiled.halt import Halt
from islands.config.schema import Config
from islands.encoding.encoding import Encoding
from islands.run.observer import Observer
from islands.run.state import RunState

if TYPE_CHECKING:
    from islands.bounds import Bound


def wants_bound(config: Config) -> bool:
    return config.bound or config.stop.gap is not None


class BoundThread:
    def __init__(self, state: RunState, observer: Observer) -> None:
        self._state, self._observer = state, observer
        self._halt = Halt()
        self._thread: threading.Thread | None = None
        self._error: Exception | None = None

    def start(self, encoding: Encoding) -> None:
        self._thread = threading.Thread(
            target=self._prove, args=[encoding], name="islands-bound", daemon=True
        )
        self._thread.start()

    @property
    def is_needed(self) -> bool:
        bound = self._state.bound
        return wants_bound(self._state.config) and not (bound is not None and bound.complete)

    def wait(self) -> None:
        """Until it is done, the time is up or the run is asked to stop."""
        while self._thread and self._thread.is_alive() and not self._state.stop_requested:
            if self._state.clock.is_up():
                self.halt()
            self._thread.join(0.05)
        if self._error:
            raise self._error

    def halt(self) -> None:
        self._halt.requested = True

    def _prove(self, encoding: Encoding) -> None:
        from islands.bounds import lower_bound

        left = self._state.clock.seconds_left()
        seconds = None if left is None else max(left, 0.0)
        try:
            bound = lower_bound(
                self._state.problem,
                seconds=seconds,
                halt=self._halt,
                encoding=encoding,
                on_progress=self._offer,
            )
        except Exception as error:
            self._error = error
            return
        self._offer(bound)
        if not self._state.closed:
            self._observer.note(f"lower bound {bound.value}")

    def _offer(self, bound: "Bound") -> None:
        with self._state.lock:
            held = self._state.bound
            if not self._state.closed and (held is None or bound.value >= held.value or bound.complete):
                self._state.bound = bound
