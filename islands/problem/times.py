"""How times are measured and written."""

from dataclasses import dataclass
from datetime import datetime, timedelta

PER_HOUR = {"days": 1 / 24, "hours": 1, "minutes": 60, "seconds": 3600, "milliseconds": 3_600_000}


@dataclass(frozen=True)
class Notation:
    """The way in which the user wrote times, so that they can be given back in the same way."""

    unit: str = ""  # a key of `PER_HOUR`, or empty if the numbers have no known unit
    is_clock: bool = False  # written as 09:30, and held as minutes since midnight
    has_seconds: bool = False
    day: str = ""  # the date of that midnight, if the times have dates

    def rounded(self, time: float) -> float:
        """Return a time to the precision with which it is written."""
        steps = 60 if self.has_seconds else 1
        return round(time * steps) / steps if self.is_clock else time

    def moment(self, time: float) -> str | float:
        if not self.day:
            return self.duration(time)
        try:
            moment = datetime.fromisoformat(self.day) + timedelta(seconds=round(60 * self.rounded(time)))
        except OverflowError:  # past the year 9999
            return self.duration(time)
        return moment.isoformat(" ", "seconds" if self.has_seconds else "minutes")

    def duration(self, time: float) -> str | float:
        if not self.is_clock:
            return int(time) if float(time).is_integer() and abs(time) < 2**53 else float(time)
        minutes, seconds = divmod(round(60 * self.rounded(time)), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * self.has_seconds

    def moment_text(self, time: float) -> str:
        moment = self.moment(time)
        return moment if isinstance(moment, str) else f"{moment:.10g}"

    def duration_text(self, time: float) -> str:
        """Write a duration for a message. A short one is never rounded to nothing."""
        if not self.is_clock:
            return f"{time:.10g} {self.unit}".strip() if time >= 1000 else f"{time:.4g} {self.unit}".strip()
        if 0 < time < 1:
            return f"{60 * time:.2g} s"
        hours, minutes = divmod(round(time), 60)
        return f"{hours} h {minutes} min" if hours else f"{minutes} min"
