"""A run's time, across resumes, and its deadline."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from islands.errors import RunError
from islands.params import run as params

Answer = TypeVar("Answer")

NO_FIRST_COST = "the time ran out in the objective's first call; if it does not hang, raise the time limit"


@dataclass
class Clock:
    """Moments are on `time.monotonic`. A run may end 5% and a second after its limit."""

    started: float
    earlier: float = 0.0  # seconds spent before this process took the run over
    limit: float | None = None  # seconds from `started`
    cities: int = 0
    saving: float = 0.0  # the seconds that the last checkpoint and the result's files are expected to take
    paused_at: float | None = None

    def seconds(self) -> float:
        return self.earlier + self._elapsed()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stand still, for every thread that reads the clock."""
        self.paused_at = time.monotonic()
        try:
            yield
        finally:
            self.started, self.paused_at = self.started + time.monotonic() - self.paused_at, None

    def seconds_left(self) -> float | None:
        """Return the time until the deadline, which is never negative, or `None` with no limit."""
        return None if self.limit is None else max(0.0, self._until_deadline(self.limit))

    def is_up(self) -> bool:
        return self.seconds_left() == 0

    def is_overdue(self) -> bool:
        """Whether halted workers can be waited for no longer."""
        if self.limit is None:
            return False
        return -self._until_deadline(self.limit) >= params.OVERDUE_SECONDS + params.OVERDUE_SHARE * self.limit

    def has_no_grace_left(self) -> bool:
        """Whether even a first cost, without which there is no result, can be waited for no longer."""
        if self.limit is None:
            return False
        return self._elapsed() >= self.limit + params.FIRST_COST_SECONDS + params.OVERDUE_SHARE * self.limit

    def wait_for(self, call: Callable[[], Answer]) -> Answer:
        """Make a first call of the user's objective, and leave it behind if it outlasts the limit."""
        if self.limit is None:
            return call()
        answer: Future[Answer] = Future()

        def attempt() -> None:
            try:
                answer.set_result(call())
            except BaseException as error:
                answer.set_exception(error)

        threading.Thread(target=attempt, name="islands-first-cost", daemon=True).start()
        while not wait([answer], params.TICK_SECONDS).done:
            if self.has_no_grace_left():
                raise RunError(NO_FIRST_COST)
        return answer.result()

    def _until_deadline(self, limit: float) -> float:
        """The deadline is the limit, or sooner if the results will take long to write."""
        ending = self.cities * params.RESULT_SECONDS_A_CITY + self.saving
        early = max(0.0, ending - params.SAVING_SECONDS - params.SAVING_SHARE * limit)
        return limit - early - self._elapsed()

    def _elapsed(self) -> float:
        now = self.paused_at or time.monotonic()  # read first, as the end of a pause clears it last
        return max(0.0, now - self.started)
