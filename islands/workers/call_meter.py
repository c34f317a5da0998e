"""Times the calls of the user's code, to tell whether processes would run it faster than threads."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from islands.errors import RunError
from islands.objectives.base import Objective
from islands.params.planning import SHORTEST_LIMIT_FOR_RAY
from islands.params.ray import SLOW_CALL_SECONDS, SLOW_CALLS_IN_ALL_SECONDS, VERY_SLOW_CALL_SECONDS
from islands.user_code import UserCode
from islands.workers.lifecycle import SecondsLeft
from islands.workers.machine import caller_runs_ray


@dataclass
class _Calls:
    """The calls of one function. Threads may lose a count, which does not matter."""

    count: int = 0
    slow: int = 0
    seconds: float = 0.0
    shortest: float = math.inf

    def add(self, seconds: float) -> None:
        self.count += 1
        self.slow += seconds >= SLOW_CALL_SECONDS
        self.seconds += seconds
        self.shortest = min(self.shortest, seconds)

    @property
    def are_slow(self) -> bool:
        """The mean would mislead, as a first call may compile, and any may wait for the GIL."""
        are_mostly_slow = 2 * self.slow > self.count and self.seconds >= SLOW_CALLS_IN_ALL_SECONDS
        return self.count > 1 and (are_mostly_slow or self.shortest >= VERY_SLOW_CALL_SECONDS)


class CallMeter:
    """Python holds the GIL, so only processes run it side by side. But they take seconds to start."""

    def __init__(self, user_code: Sequence[UserCode], seconds_left: SecondsLeft) -> None:
        self._calls, self._seconds_left = {code: _Calls() for code in user_code}, seconds_left
        self._can_be_sent: bool | None = None
        for code, calls in self._calls.items():
            code.on_call = calls.add

    def probe(self, objective: Objective) -> None:
        """Time a second call of an objective whose first was slow, to spare it a whole epoch on threads."""
        for calls in (self._calls[code] for code in objective.user_code):
            for order in (objective.first_tour(), objective.first_tour()[::-1].copy()):
                if calls.count < 2 and calls.shortest >= VERY_SLOW_CALL_SECONDS and self._has_time():
                    with suppress(RunError):  # the search itself may never try this sequence
                        objective.score(order)

    def ray_pays(self) -> bool:
        if not (any(calls.are_slow for calls in self._calls.values()) and self._has_time()):
            return False
        if caller_runs_ray():  # the user's code has started it meanwhile, and a process can have only one
            return False
        if self._can_be_sent is None:
            self._can_be_sent = all(code.can_be_sent() for code in self._calls)
        return self._can_be_sent

    def close(self) -> None:
        for code in self._calls:
            code.on_call = None

    def _has_time(self) -> bool:
        left = self._seconds_left()
        return left is None or left >= SHORTEST_LIMIT_FOR_RAY
