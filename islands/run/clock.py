"""A run's time, across resumes, and how its last moments are shared out."""

import time
from dataclasses import dataclass

_SECONDS_A_CITY = 1e-6  # to check and print the result


@dataclass
class Clock:
    """Moments are on `time.monotonic`. A run may end 5% and a second after its limit."""

    started: float
    earlier: float = 0.0  # seconds spent before this process took the run over
    allowance: float | None = None  # seconds from `started`
    cities: int = 0
    saving: float = 0.0  # expected of the last checkpoint and the result's files

    def seconds(self) -> float:
        return self.earlier + time.monotonic() - self.started

    def seconds_left(self) -> float | None:
        """Until the workers are halted: at the limit, or sooner if the results take long to write."""
        if self.allowance is None:
            return None
        early = max(0.0, self.cities * _SECONDS_A_CITY + self.saving - 0.02 * self.allowance - 0.2)
        return self.started + self.allowance - early - time.monotonic()

    def is_up(self) -> bool:
        left = self.seconds_left()
        return left is not None and left <= 0

    def is_overdue(self) -> bool:
        """Whether halted workers can be waited for no longer."""
        left = self.seconds_left()
        return left is not None and left <= -0.3 - 0.02 * (self.allowance or 0.0)
