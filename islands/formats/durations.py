"""Parse durations, such as 1:25, 1:25:30 or 1 h 25 min, as minutes."""

import re
from functools import lru_cache
from typing import NamedTuple

# Python and pandas write a long duration as "1 day, 2:00:00" and "1 days 02:00:00".
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?", re.ASCII)
_AMOUNT = r"(\d{1,9}(?:\.\d{1,9})?) ?"
_WORDS = re.compile(
    rf"(?:{_AMOUNT}days? ?)?(?:{_AMOUNT}h(?:(?:ou)?rs?)? ?)?(?:{_AMOUNT}(min(?:ute)?s?|m) ?)?"
    rf"(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?",
    re.ASCII | re.IGNORECASE,
)


class Duration(NamedTuple):
    minutes: float
    form: str


@lru_cache(maxsize=1 << 16)  # a table has few distinct durations
def duration(cell: str) -> Duration | None:
    if clock := _CLOCK.fullmatch(cell):
        return Duration(_minutes(*clock.groups()), "h:mm:ss" if clock[4] else "h:mm")
    if cell[:1].isdigit() and (words := _WORDS.fullmatch(cell)):
        days, hours, minutes, unit, seconds = words.groups()
        if unit not in ("m", "M") or hours or seconds:  # a lone m may be metres or miles
            return Duration(_minutes(days, hours, minutes, seconds), "words")
    return None


def _minutes(*parts: str | None) -> float:
    days, hours, minutes, seconds = (float(part or 0) for part in parts)
    return (days * 24 + hours) * 60 + minutes + seconds / 60
