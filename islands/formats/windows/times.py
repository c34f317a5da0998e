"""Turn the cells of windows and of service times into numbers in one unit, or refuse them as unclear."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from islands.errors import refusal, shown
from islands.formats.columns import as_units, ignoring, mostly
from islands.formats.numerals import NumberReader, Place, fault_of_spreadsheet, is_infinite, is_number, tidy
from islands.formats.windows.cells import DAY, MERIDIEM, Moment, date_in, day_numbers, is_blank, moment
from islands.problem.reading import Column
from islands.problem.times import PER_HOUR, Notation

_NOON = DAY / 2
_LONGEST_NIGHT = 16 * 60  # a longer window across midnight more likely has its ends swapped
_MOST_HOURS = 4  # a longer service, as a plain number, was more likely meant as minutes
_LIKELY_MINUTES = 5, 120  # a longest service below this could be in hours, and one above it in seconds
_UNIX_SECONDS = 1e9, 4.2e9  # from 2001 to 2103; no window is so many of anything else
_NO_COLON = re.compile(r"([01]?\d|2[0-4])(?:([0-5]\d)|[.,]([0-5]\d?)|)", re.ASCII)  # 0930, 9.30 or 9
_TWO_PARTS = re.compile(r"(\d{1,2}):([0-5]\d)", re.ASCII)


@dataclass(frozen=True)
class Given:
    """The cells that give each city one of its times."""

    column: Column
    cells: list[str]
    place: Place
    reader: NumberReader
    is_exact: bool = False  # numbers in the documented unit, as from Python, whose size then says nothing

    @property
    def are_numbers(self) -> bool:
        """Return whether most cells are plain numbers, or none says anything. A 0 needs no unit."""
        cells = [cell for cell in self.cells if _without_unit(cell) is None]
        return not cells or mostly(is_number, cells)

    def numbers(self, unit: str) -> np.ndarray:
        """Return the cells in `unit`, with NaN for none."""
        cities = [city for city, cell in enumerate(self.cells) if not is_blank(cell)]
        values = np.full(len(self.cells), np.nan)
        values[cities] = self.reader.read([self.cells[c] for c in cities], lambda k: self.place(cities[k]))
        is_other = unit and self.unit not in ("", unit)
        return values * PER_HOUR[unit] / PER_HOUR[self.unit] if is_other else values

    def moments(self) -> list[Moment]:
        found = [moment(cell) or _without_unit(cell) for cell in self.cells]
        for city in [found.index(None)] if None in found else ():
            cause = f"{shown(cell := self.cells[city])} is not a time such as 09:30 or 2026-03-31 2:15 pm"
            raise refusal(self.place(city), fault_of_spreadsheet(cell) or f"{cause}; write all alike")
        return list(filter(None, found))

    @property
    def unit(self) -> str:
        return self.column.unit if self.column.unit in PER_HOUR else ""


def _without_unit(cell: str) -> Moment | None:
    minutes = math.nan if is_blank(cell) else math.inf if is_infinite(cell) else 0
    return Moment("", minutes) if minutes or not cell.strip("0., ") else None


def read_ends(
    ends: list[Given], dates: Given | None, start: int | None, is_real: bool
) -> tuple[np.ndarray, Notation]:
    """Return the earliest and the latest times. `is_real` says that the travel times have a unit."""
    ends = _with_colons(ends, is_real)
    if not dates and all(each.are_numbers for each in ends):
        unit = ends[0].unit or ends[1].unit
        values = np.array([each.numbers(unit) for each in ends])
        amounts = values[np.isfinite(values) & (values != 0)]
        for scale in (1, 1000) if len(amounts) and (is_real or not ends[1].is_exact) else ():
            if _UNIX_SECONDS[0] <= amounts.min() / scale and amounts.max() / scale <= _UNIX_SECONDS[1]:
                minutes, days = np.where(values, values, np.nan) / scale / 60, amounts.min() / scale // 86400
                return _clock_times(minutes - days * DAY, date(1970, 1, 1).toordinal() + int(days))
        return values, Notation(unit)
    moments = [each.moments() for each in ends]
    for each in (each for each in ends if each.unit):  # as in the heading "opening hours"
        each.column.unit = ""
    values = np.array([[each.minutes for each in end] for end in moments])
    for city, (opens, closes) in enumerate(values.T.tolist()):
        first, has_meridiem = tidy(ends[0].cells[city]), MERIDIEM.search(tidy(ends[1].cells[city]))
        is_night = closes == 0 or has_meridiem or opens > max(_NOON + 59, closes + DAY - _LONGEST_NIGHT)
        if closes < opens and closes <= _NOON and is_night and moments[0][city].date == moments[1][city].date:
            values[1, city] += DAY
        if has_meridiem and opens + _NOON < closes and re.fullmatch(r"[1-9][\d:]+", first):
            raise refusal(ends[0].place(city), f"{shown(first)} could be AM or PM; add which")
    return _clock_times(values, _add_dates(values, moments, ends, dates, start))


def _clock_times(values: np.ndarray, day: int = 0) -> tuple[np.ndarray, Notation]:
    has_seconds = bool((np.abs((finite := values[np.isfinite(values)]) - np.rint(finite)) > 1e-6).any())
    return values, Notation("minutes", True, has_seconds, date.fromordinal(day).isoformat() if day else "")


def _with_colons(ends: list[Given], is_real: bool) -> list[Given]:
    """Write 0930 as 09:30, if a leading zero or the unit says that it is. 9.30 may be either."""
    cells, units = {c for each in ends for c in each.cells if not is_blank(c)}, {e.column.unit for e in ends}
    found = filter(None, (_NO_COLON.fullmatch(tidy(cell)) for cell in cells))
    times = {each[0]: f"{each[1]}:{each[2] or (each[3] or '').ljust(2, '0')}" for each in found}
    may_be = times if len(times) == len(cells) and units == {""} and not ends[1].is_exact else ()
    if "clock" in units or any(re.fullmatch(r"0[1-9]\d\d", cell) for cell in may_be):
        return [replace(each, cells=[times.get(tidy(cell), cell) for cell in each.cells]) for each in ends]
    for cell in sorted(cell for cell in may_be if is_real and re.fullmatch(r"\d+[.,](15|3|[1-5]0|45)", cell)):
        cause = f"{cell} could be hours and minutes, or a fraction of an hour"
        raise refusal(ends[1].reader.name, cause, as_units(ends[1].column, "clock", "hours"))
    return ends


def _add_dates(
    values: np.ndarray, moments: list, ends: list[Given], dates: Given | None, start: int | None
) -> int:
    """Count the times from the first midnight, in the first time zone, and return the number of that day."""
    own, where = [*map(date_in, dates.cells)] if dates else [""] * values.shape[1], dates or ends[1]
    for city, cell in enumerate(dates.cells if dates else ()):
        if not (own[city] or is_blank(cell)):
            cause = f"{shown(cell)} is not a date such as 2026-03-31; mend it"
            raise refusal(where.place(city), cause, ignoring(where.column))
    written = [[each.date or own[city] for city, each in enumerate(end)] for end in moments]
    if not (distinct := {text for end in written for text in end} - {""}):
        return 0
    readings, stated = day_numbers(distinct), {each.column.unit for each in (where, *ends)} & {"dmy", "mdy"}
    fitting = [days for order, days in readings.items() if order in stated or not stated]
    if len(distinct) == 1 and fitting and fitting[0] != fitting[-1]:
        return 0  # it does not matter which day it is
    if not fitting or fitting[0] != fitting[-1]:
        cause = f"it is unclear which days {' and '.join(sorted(distinct)[:3])} are"
        raise refusal(where.reader.name, cause, as_units(where.column, "dmy", "mdy"))
    first, zones = min(fitting[0].values()), [each.zone for end in moments for each in end if each.date]
    for side, city in np.ndindex(values.shape):
        each, text = moments[side][city], written[side][city]
        if math.isnan(values[side, city]) and own[city] and not (side and city == start):
            values[side, city] = side * DAY  # a stop with a date is served on that day
        lacks_a_zone = each.date and (each.zone is None) != (zones[0] is None)
        if math.isfinite(values[side, city]) and (lacks_a_zone or (not text and len(distinct) > 1)):
            cause = "its date or time zone is missing, or is not written as the others are; mend it"
            raise refusal((dates or ends[side]).place(city), cause, *[ignoring(where.column)] * bool(dates))
        values[side, city] += DAY * (fitting[0].get(text, first) - first)
        values[side, city] += 0 if each.zone is None else zones[0] - each.zone
    return first


def read_service(given: Given, notation: Notation, is_real: bool) -> tuple[np.ndarray, Notation]:
    """Return the service times in the unit of the windows. If those have none, they take that of these."""
    column, cells = given.column, [tidy(cell) for cell in given.cells]
    if column.unit == "mm:ss" or re.search(r"(?i)(?<![h:])\b(mm?|min):(ss?|sec)\b", column.heading):
        cells = [f"0:{cell:0>5}" if _TWO_PARTS.fullmatch(cell) else cell for cell in cells]
    most_hours = {"minutes": 0, "seconds": 0, "": _MOST_HOURS}.get(column.unit, math.inf)
    for city, cell in enumerate(() if given.is_exact and not column.unit else cells):
        if (found := _TWO_PARTS.fullmatch(cell)) and int(found[1]) > most_hours:
            cause = f"{shown(cell)} could be hours and minutes, or minutes and seconds"
            raise refusal(given.place(city), cause, as_units(column, "hh:mm", "mm:ss"))
    if not given.are_numbers:
        minutes, own = _clock_times(np.array([m.minutes for m in replace(given, cells=cells).moments()]))
        notation = notation if notation.unit else own
        return minutes * PER_HOUR[notation.unit] / 60, notation
    notation = notation if notation.unit else Notation(given.unit)
    longest = np.nan_to_num(values := given.numbers(notation.unit)).max()
    if notation.is_clock:
        is_clear = _LIKELY_MINUTES[0] <= longest <= _LIKELY_MINUTES[1] and longest.is_integer()
    else:
        is_clear = notation.unit != "hours" or longest <= _MOST_HOURS or (given.is_exact and not is_real)
    if longest > 0 and not (given.unit or is_clear):
        cause = f"{column} has service times such as {longest:g}, whose unit is unclear"
        raise refusal(given.reader.name, cause, as_units(column, "minutes", "hours", "seconds"))
    column.unit = given.unit or notation.unit
    return values, notation
