"""Parse one cell as a time of day, a date with a time, or a range of them."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from islands.formats.numerals import duration, is_filler, is_number, tidy

DAY = 24 * 60
_LONGEST = 100  # characters; a longer cell is no time, and would be slow to match
MERIDIEM = re.compile(r"(?ai)(?<![\d:])(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?([ap])\.? ?m\.?$")
_OTHER_CLOCK = re.compile(r"(?ai)(\d{1,2})(?: ?h ?([0-5]\d)|(?:[:.]([0-5]\d))? ?uhr|:([0-5]\d) ?h)")
_NUMERIC_DATE = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(?:\d{4}|\d\d)")
_DATE = re.compile(
    r"(?ai)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3"
    r"(?:\d{4}|\d\d)|\d\d?[a-z.]{0,2}[ -][a-z]{3,9}[ .,-]+(?:\d{4}|\d\d)"
    r"|[a-z]{3,9}\.? \d\d?[a-z]{0,2},? \d{4})(?![\d:])(?: at |[ T,]*)"
)
_ZONE = re.compile(r"(?a) ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])(\d\d):?(\d\d)?)$")


class Moment(NamedTuple):
    date: str  # as it is written, or empty
    minutes: float
    zone: int | None = None  # minutes ahead of UTC


def is_blank(cell: str) -> bool:
    return is_filler(cell) or bool(re.fullmatch(r"(?i)-inf|any ?(time)?|(open )?24(/7| hours)", cell.strip()))


@lru_cache(maxsize=1 << 14)
def moment(cell: str) -> Moment | None:
    """Parse a time of day, with or without its date, or a duration. A bare number or date is neither."""
    cell, date, zone = tidy(cell[:_LONGEST]), "", None
    if dated := _DATE.match(cell):
        date, cell = dated[1], cell[dated.end() :]
    if dated and (found := _ZONE.search(cell)):
        cell, ahead = cell[: found.start()], 60 * int(found[2] or 0) + int(found[3] or 0)
        zone = -ahead if found[1] == "-" else ahead
    if found := MERIDIEM.match(cell):
        hours = int(found[1]) % 12 + 12 * (found[4] in "pP")
        return Moment(date, 60 * hours + int(found[2] or 0) + int(found[3] or 0) / 60, zone)
    if found := _OTHER_CLOCK.fullmatch(cell):
        return Moment(date, 60 * int(found[1]) + int(found[2] or found[3] or found[4] or 0), zone)
    return Moment(date, length[0], zone) if (length := duration(cell)) else None


def is_clock(cell: str) -> bool:
    """A spreadsheet gives a bare date the time of midnight, which says nothing."""
    return (found := moment(cell)) is not None and not (found.date and found.minutes == 0)


def date_in(cell: str) -> str:
    return found[1] if (found := _DATE.match(tidy(cell[:_LONGEST]))) else ""


@lru_cache(maxsize=1 << 14)
def split_range(cell: str) -> tuple[str, str] | None:
    """Split one window, such as `09:00-12:00`, `1:00 – 3:00 PM` or JSON's `[0, 300]`, into its two ends."""
    bare = tidy(cell[:_LONGEST]).replace('"', "").strip("[]() ")
    for cut in re.finditer(r"(?i)[-—/~]|, |\b(?:to|bis)\b", bare):
        first, last = bare[: cut.start()].strip(), bare[cut.end() :].strip()
        if (first or last) and all(is_blank(end) or is_number(end) or moment(end) for end in (first, last)):
            first, last = _completed(first, last, -1), _completed(last, first, 1)
            return first, f"{date_in(first)} {last}".lstrip() if last and not date_in(last) else last
    return None


def _completed(end: str, other: str, side: int) -> str:
    """Give one end what only the other says: that 9 is an hour, and the AM or PM that is nearest to it."""
    known = moment(other)
    end += ":00" if known and end.isdecimal() and len(end) < 3 else ""
    halves = {half: found.minutes for half in (f"{end} am", f"{end} pm") if (found := moment(half))}
    if known and halves and MERIDIEM.search(other):
        return min(halves, key=lambda half: side * (halves[half] - known.minutes) % DAY or DAY)
    return end


def day_numbers(dates: set[str]) -> dict[str, dict[str, int]]:
    """Return the number of each day, for those of the orders `dmy` and `mdy` that fit all the dates."""
    from dateutil import parser

    def number(date: str, order: str) -> int:
        found = _NUMERIC_DATE.fullmatch(date)
        day = parser.parse(date, dayfirst=bool(found) and order == "dmy")
        if found and (day.day != int(found[1 if order == "dmy" else 3]) or found[2] + order == ".mdy"):
            raise ValueError  # the library has taken the other order
        return day.toordinal()

    readings = {}
    for order in ("dmy", "mdy"):
        with suppress(ValueError, OverflowError):
            readings[order] = {date: number(date, order) for date in dates}
    return readings
