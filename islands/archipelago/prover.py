"""A lower bound, worked out in a thread beside the search."""

import threading
from typing import TYPE_CHECKING

from islands.archipelago.ledger import Ledger
from islands.archipelago.observer import Observer
from islands.config.schema import Config
from islands.problem.encoding import Encoding
from islands.search.halt import Halt

if TYPE_CHECKING:
    from islands.search.bound import Bound


def wants_bound(config: Config) -> bool:
    return config.bound or config.stop.gap is not None


class Prover:
    def __init__(self, ledger: Ledger, observer: Observer) -> None:
        self._ledger, self._observer = ledger, observer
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
        bound = self._ledger.bound
        return wants_bound(self._ledger.config) and not (bound is not None and bound.complete)

    def wait(self) -> None:
        """Until it is done, the time is up or the run is asked to stop."""
        while self._thread and self._thread.is_alive() and not self._ledger.stop_requested:
            if self._ledger.clock.is_up():
                self.halt()
            self._thread.join(0.05)
        if self._error:
            raise self._error

    def halt(self) -> None:
        self._halt.requested = True

    def _prove(self, encoding: Encoding) -> None:
        from islands.search.bound import lower_bound

        left = self._ledger.clock.seconds_left()
        seconds = None if left is None else max(left, 0.0)
        try:
            bound = lower_bound(
                self._ledger.problem,
                seconds=seconds,
                halt=self._halt,
                encoding=encoding,
                on_progress=self._offer,
            )
        except Exception as error:
            self._error = error
            return
        self._offer(bound)
        if not self._ledger.sealed:
            self._observer.note(f"lower bound {bound.value}")

    def _offer(self, bound: "Bound") -> None:
        with self._ledger.lock:
            held = self._ledger.bound
            if not self._ledger.sealed and (held is None or bound.value >= held.value or bound.complete):
                self._ledger.bound = bound
