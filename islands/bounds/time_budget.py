"""The time allowed for finding a bound. Only proven bounds count, so it reserves time for a last proof."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from islands.compiled.halt import Halt
from islands.params.bounds import PROOF_MARGIN


class TimeBudget:
    def __init__(self, seconds: float | None = None, halt: Halt | None = None) -> None:
        self._seconds = math.inf if seconds is None else seconds
        self._started, self._halt = time.monotonic(), halt or Halt()
        self._proof_seconds = 0.0
        self.ran_out = False

    def is_spent(self) -> bool:
        return self._is_past(self._seconds)

    def is_half_spent(self) -> bool:
        return self._is_past(self._seconds / 2)

    def only_proof_fits(self) -> bool:
        return self._is_past(self._seconds - PROOF_MARGIN * self._proof_seconds)

    @contextmanager
    def proving(self) -> Iterator[None]:
        started = time.monotonic()
        yield
        self._proof_seconds = time.monotonic() - started

    def _is_past(self, seconds: float) -> bool:
        past = self._halt.requested or time.monotonic() - self._started >= seconds
        self.ran_out |= past
        return past
