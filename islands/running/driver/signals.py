"""Take Ctrl-C, SIGTERM and SIGHUP as a request to save and stop. Only the command installs the handlers."""

import os
import signal
import time
from types import FrameType
from typing import Any, Self

from islands.params.run import SIGNAL_ECHO_SECONDS


class Signals:
    def __init__(self) -> None:
        self.received: int | None = None
        self.deferred = False  # a run is watching `received`; otherwise a signal raises KeyboardInterrupt
        self._received_at = 0.0
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Self:
        numbers = [signal.SIGINT, signal.SIGTERM]
        # Under `nohup` a hang-up is ignored, and the run must go on. Windows has no such signal.
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            numbers.append(signal.SIGHUP)
        for number in numbers:
            self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _: FrameType | None) -> None:
        if self.received is None:
            self.received, self._received_at = number, time.monotonic()
            if not self.deferred:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() - self._received_at > SIGNAL_ECHO_SECONDS:
            os._exit(128 + number)
