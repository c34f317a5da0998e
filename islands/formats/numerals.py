"""Parse cells as numbers, allowing decimal commas, thousands separators, degrees, durations and lengths."""

import math
import re
import shlex
import unicodedata
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from pydantic_core import from_json

from islands.errors import refusal, shown
from islands.formats.angles import degrees, is_angle

_INFINITIES = {"inf", "+inf", "infinity", "+infinity", "∞", "+∞"}
_FILLERS = {*"x×*.?/\\", "n/a", "na", "nan", "nat", "null", "none"}
_FORM = r"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{1} '’]\d{{3}})+)(?:[{0}]\d*)?|[{0}]\d+)(?:[eEdD][+-]?\d+)?"
_NUMERAL = {marks[0]: re.compile(_FORM.format(*marks), re.ASCII) for marks in (".,", ",.")}
_LENGTH = re.compile(r"(\d[\d.,]{0,20}) ?(km|mi|miles| m)", re.ASCII)
_PHONE = re.compile(r"(\+|00?)[1-9]\d{7,}")
_ERROR = re.compile(r"(?i)#(n/a|n/d|nv|[^\W\d]{3,12}[!?]|¡\w{3,8}!|div/0!|#+)|err:\d{3}")
# Python and pandas write a long duration as "1 day, 2:00:00" and "1 days 02:00:00".
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?", re.ASCII)
_UNITS = "d(?:ays?)?", "h(?:(?:ou)?rs?)?", r"m(?:in(?:ute)?s?)?", "s(?:ec(?:ond)?s?)?", "ms"
WORDS_OF_TIME = "".join(rf"(?:(\d{{1,9}}(?:\.\d{{0,9}})?|\.\d{{1,9}}) ?{unit} ?)?" for unit in _UNITS)
_WORDS = re.compile(WORDS_OF_TIME, re.ASCII | re.IGNORECASE)

Place = Callable[[int], str]


def tidy(cell: str) -> str:
    """Undo what typesetting and spreadsheets add to a number: unusual spaces and dashes, '12 and ="12"."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
        cell = "".join(letter for letter in cell if unicodedata.category(letter) != "Cf")
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


@lru_cache(maxsize=1 << 16)  # a table has few distinct durations
def duration(cell: str) -> tuple[float, str] | None:
    """Return the minutes in 1:25, 1:25:30 or 1 h 25 min, and which form it is."""
    clock = _CLOCK.fullmatch(cell := tidy(cell))
    seconds = _seconds(clock) if clock else seconds_in_words(cell)
    if seconds is None or re.fullmatch(r"[\d.]+ ?[mMdD]", cell):  # which may be metres, or a name
        return None
    return seconds / 60, ":" * min(cell.count(":"), 2) or "words"


def seconds_in_words(text: str) -> float | None:
    return _seconds(found) if text and (found := _WORDS.fullmatch(text)) else None


def _seconds(found: re.Match[str]) -> float:
    sizes = 86400, 3600, 60, 1, 0.001
    return sum(float(part or 0) * size for part, size in zip(found.groups(), sizes, strict=False))


def is_infinite(cell: str) -> bool:
    return cell.strip().lower() in _INFINITIES


def is_number(cell: str) -> bool:
    """Return whether the cell is a number, with either decimal mark."""
    if (is_plain := cell.replace(".", "", 1).isdecimal()) or (cell := tidy(cell)).endswith(","):
        return is_plain
    is_numeral = _NUMERAL["."].fullmatch(cell) or _NUMERAL[","].fullmatch(cell)
    return bool(is_numeral or ("°" in cell and is_angle(cell)) or is_infinite(cell))


def is_cost(cell: str) -> bool:
    """Return whether the cell is a number, a duration or a length such as 12 km."""
    return not _PHONE.fullmatch(cell) and bool(is_number(cell) or _form(cell))


def is_zero(cell: str) -> bool:
    return is_cost(cell) and not re.search("[1-9]", cell.lower().partition("e")[0]) and not is_infinite(cell)


def is_error(cell: str) -> bool:
    """Return whether the cell is a spreadsheet's error value, such as #N/A or #REF!."""
    return _ERROR.fullmatch(cell.strip()) is not None


def is_filler(cell: str) -> bool:
    """Return whether the cell is empty, or a mark that only fills a gap, such as a dash."""
    return not cell.strip("-–— ") or cell.strip().casefold() in _FILLERS


def fault_of_spreadsheet(cell: str) -> str | None:
    """Describe a cell whose formula was never calculated or has failed, or return `None`."""
    if cell.startswith("=") and not is_number(cell):
        return f"the formula {shown(cell)} has no saved value; open and save the file in a spreadsheet"
    return f"{shown(cell)} is a spreadsheet's error value; mend the formula" if is_error(cell) else None


class NumberReader:
    """Reads one file's numbers, which share a decimal mark."""

    def __init__(self, name: str, mark: str | None, separator: str = "", are_degrees: bool = False) -> None:
        self.name, self.mark, self._separator, self._are_degrees = name, mark, separator, are_degrees

    @property
    def notes(self) -> tuple[str, ...]:
        return ("decimal comma",) if self.mark == "," else ()

    def settle_mark(self, cells: Sequence[str], place: Place) -> None:
        """Set the decimal mark from the first cell that shows it, as 1,234 and 1.234 do not."""
        doubtful: tuple[int, str] | None = None
        for index, cell in enumerate(cells if self.mark is None else ()):
            if ("." in cell or "," in cell) and not self._is_native(cell):
                cell = tidy(cell).rstrip("kmiles ")
                if len(marks := [mark for mark, form in _NUMERAL.items() if form.fullmatch(cell)]) == 1:
                    self.mark = marks[0]
                    return
                doubtful = doubtful or ((index, cell) if marks else None)
        if doubtful:
            index, cell = doubtful
            self.mark = mark = "," if "," in cell else "."
            is_usual = (mark == ",") == (self._separator == ";")  # spreadsheets pair these two marks
            has_plain = any(each.strip().isdecimal() and each.strip(" 0") for each in cells)
            if not (self._are_degrees or is_usual or (mark == "." and not has_plain)):
                cause = f"{cell} could be {cell.replace(mark, '')} or {float(cell.replace(mark, '.')):g}"
                raise refusal(place(index), cause, "--decimal .", "--decimal ,")

    def read(self, cells: Sequence[str], place: Place, blank_is_inf: bool = False) -> np.ndarray:
        if blank_is_inf and not all(cells):
            cells = [cell or "inf" for cell in cells]
        text = "\0".join(cells)
        if self.mark is None and ("." in text or "," in text):
            self.settle_mark(cells, place)
        is_plain = ("." if self.mark == "," else ",") not in text
        numbers = _read_in_bulk(text.replace(",", "."), len(cells)) if is_plain else None
        if numbers is None:
            numbers = np.array([self._one(cell, blank_is_inf) for cell in cells], np.float64)
        if np.isnan(numbers).any():
            cell = cells[index := int(np.isnan(numbers).argmax())].strip()
            cause = fault_of_spreadsheet(cell) or f"{shown(cell)} is not a number"
            cause += f" with the decimal mark '{self.mark}'" if is_number(cell) and "°" not in cell else ""
            if blank_is_inf and (is_filler(cell) or is_error(cell)):
                cause += f"; if it means no road, give --missing {shlex.quote(cell)}"
            raise refusal(place(index), cause if cell else "the cell is empty, where a number is needed")
        return numbers

    def _is_native(self, cell: str) -> bool:
        """A workbook's own numbers have a decimal point, whatever mark the text cells beside them use."""
        return not self._separator and "," not in cell

    def _one(self, cell: str, blank_is_inf: bool) -> float:
        cell, mark = tidy(cell), "." if self._is_native(cell) else self.mark or "."
        if _NUMERAL[mark].fullmatch(cell) and not (self._are_degrees and ".,".replace(mark, "") in cell):
            return float(re.sub(rf"[^\d{mark}e+-]", "", cell.lower().replace("d", "e")).replace(",", "."))
        if is_infinite(cell) or (blank_is_inf and not cell):
            return math.inf
        return degrees(cell) if self._are_degrees else math.nan


class CostReader(NumberReader):
    """Reads costs that are all plain, all durations or all in one unit. Durations become minutes."""

    unit = ""  # once a cell has shown one
    missing: float | None = None  # which, like 0, needs no unit
    _first: str = ""  # the first cell that needs one

    @property
    def notes(self) -> tuple[str, ...]:
        example = " (1:25 is 85)" if _form(self._first) == ":" else ""
        return (*super().notes, *([f"durations in minutes{example}"] if self.unit == "minutes" else []))

    def read(self, cells: Sequence[str], place: Place, blank_is_inf: bool = False) -> np.ndarray:
        costs = super().read(cells, place, blank_is_inf)
        if self.unit or not self._first:
            needs_unit = np.flatnonzero((costs != 0) & (costs != math.inf) & (costs != self.missing))
            for index in needs_unit.tolist() if self.unit else needs_unit[:1]:
                self._first = self._first or cells[index]
                if _form(cells[index]) != _form(self._first):  # beside 1:05:00, 45:00 may be mm:ss
                    cause = f"{shown(cells[index])} is not written as {shown(self._first)} is"
                    raise refusal(place(index), f"{cause}, so its unit is unclear; write all alike")
        return costs

    def _one(self, cell: str, blank_is_inf: bool) -> float:
        if found := duration(cell):
            self.unit = "minutes" if found[0] else self.unit
            return found[0]
        if length := _LENGTH.fullmatch(tidy(cell)):
            cell, self.unit = length[1], length[2].strip()
        return super()._one(cell, blank_is_inf)


@lru_cache(maxsize=1 << 16)
def _form(cell: str) -> str:
    found = duration(cell) or _LENGTH.fullmatch(tidy(cell))
    return "" if found is None else found[1] if isinstance(found, tuple) else found[2]


def _read_in_bulk(text: str, count: int) -> np.ndarray | None:
    """Parse plain cells all at once, or return `None`. JSON's parser is quickest on long decimals."""
    if "_" in text or "u" in text or "l" in text:  # the parsers would accept 1_0, true and false
        return None
    with suppress(ValueError, TypeError, OverflowError):
        numbers = array("d", from_json("[" + text.replace("\0", ",").replace("inf", "Infinity") + "]"))
        if len(numbers) == count:
            return np.frombuffer(numbers, np.float64)
    with suppress(ValueError):
        return np.array(text.split("\0"), np.float64)
    return None
