"""Parse cells as numbers, allowing decimal commas, thousands separators, degrees and durations."""

import math
import re
import shlex
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np
from pydantic_core import from_json

from islands.errors import InputError
from islands.formats.angles import degrees, is_angle
from islands.formats.durations import duration
from islands.formats.text import shown

_INFINITIES = {"inf", "+inf", "infinity", "+infinity", "∞", "+∞"}
_GAP = "[ '’]"


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{other}]|{_GAP})\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)


_NUMERAL = {".": _numeral(".", ","), ",": _numeral(",", ".")}
FILLERS = frozenset(["", *"-–—xX×*.?/\\", "n/a", "na", "nan", "null", "none"])
"""Marks that only fill a gap."""

LENGTH = re.compile(r"(\d[\d.,]{0,20}) ?(km|mi|miles| m)", re.ASCII)
_DIGITS = re.compile("[1-9]")
_ERROR = re.compile(r"(?i)#(n/a|n/d|nv|[^\W\d]{3,12}[!?]|¡\w{3,8}!|div/0!|#+)|err:\d{3}")


def tidy(cell: str) -> str:
    """Undo what typesetting and spreadsheets add to a number: unusual spaces and dashes, '12 and ="12"."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
        cell = "".join(letter for letter in cell if unicodedata.category(letter) != "Cf")
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def is_infinite(cell: str) -> bool:
    return cell.strip().lower() in _INFINITIES


def is_number(cell: str) -> bool:
    """Return whether the cell is a number, with either decimal mark."""
    if cell.isdecimal():
        return True
    cell = tidy(cell)
    if cell.endswith(","):
        return False
    is_numeral = _NUMERAL["."].fullmatch(cell) or _NUMERAL[","].fullmatch(cell)
    return bool(is_numeral or ("°" in cell and is_angle(cell)) or is_infinite(cell))


def is_cost(cell: str) -> bool:
    """Return whether the cell is a number, a duration or a length such as 12 km."""
    return is_number(cell) or duration(tidy(cell)) is not None or LENGTH.fullmatch(tidy(cell)) is not None


def is_zero(cell: str) -> bool:
    return is_cost(cell) and not _DIGITS.search(cell.lower().partition("e")[0]) and not is_infinite(cell)


def is_error(cell: str) -> bool:
    """Return whether the cell is a spreadsheet's error value, such as #N/A or #REF!."""
    return _ERROR.fullmatch(cell.strip()) is not None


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

    def settle_mark(self, cells: Iterable[str], place: Callable[[int], str]) -> None:
        """Set the decimal mark from the first unambiguous cell.

        Cells such as 1,234 and 1.234 are ambiguous.
        """
        doubtful: tuple[int, str] | None = None
        has_plain = False
        for index, cell in enumerate(cells if self.mark is None else ()):
            if "." not in cell and "," not in cell:
                has_plain = has_plain or (cell.strip().isdecimal() and bool(cell.strip(" 0")))
                continue
            if self._is_native(cell):
                continue
            cell = tidy(cell)
            marks = [mark for mark, numeral in _NUMERAL.items() if numeral.fullmatch(cell)]
            if len(marks) == 1:
                self.mark = marks[0]
                return
            if marks and doubtful is None:
                doubtful = index, cell
        if doubtful is None:
            return
        index, cell = doubtful
        mark = "," if "," in cell else "."
        # Spreadsheets write semicolons where the decimal mark is a comma.
        is_usual = (mark == ",") == (self._separator == ";")
        if not (self._are_degrees or is_usual or (mark == "." and not has_plain)):
            readings = f"{cell.replace(mark, '')} or {float(cell.replace(mark, '.')):g}"
            raise InputError(
                f"{place(index)}: {shown(cell)} could be {readings}; give --decimal . or --decimal ,"
            )
        self.mark = mark

    def read(
        self, cells: Sequence[str], place: Callable[[int], str], blank_is_inf: bool = False
    ) -> np.ndarray:
        if blank_is_inf and not all(cells):
            cells = [cell or "inf" for cell in cells]
        text = "\0".join(cells)
        if self.mark is None and ("." in text or "," in text):
            self.settle_mark(cells, place)
        is_plain = ("." if self.mark == "," else ",") not in text
        numbers = _read_in_bulk(text.replace(",", "."), len(cells)) if is_plain else None
        if numbers is None:
            numbers = np.array([self._one(cell, blank_is_inf) for cell in cells], np.float64)
        if (is_bad := np.isnan(numbers)).any():
            index = int(is_bad.argmax())
            raise InputError(f"{place(index)}: {self._fault(cells[index], blank_is_inf)}")
        return numbers

    def _is_native(self, cell: str) -> bool:
        """Return whether the cell may be a workbook's own number rather than text.

        Such numbers always have a decimal point, whatever mark is used in the text cells beside them.
        """
        return not self._separator and "," not in cell

    def _one(self, cell: str, blank_is_inf: bool) -> float:
        cell, mark = tidy(cell), "." if self._is_native(cell) else self.mark or "."
        if _NUMERAL[mark].fullmatch(cell) and not (
            self._are_degrees and ("," if mark == "." else ".") in cell
        ):
            return float(re.sub(rf"[^\d{mark}e+-]", "", cell.lower().replace("d", "e")).replace(",", "."))
        if is_infinite(cell) or (blank_is_inf and not cell):
            return math.inf
        return degrees(cell) if self._are_degrees else math.nan

    def _fault(self, cell: str, blank_is_inf: bool) -> str:
        if not cell.strip():
            return "the cell is empty, where a number is needed"
        hint = f"; if it means no road, give --missing {shlex.quote(cell.strip())}"
        hint = hint if blank_is_inf and (cell.strip().casefold() in FILLERS or is_error(cell)) else ""
        if fault := fault_of_spreadsheet(cell):
            return fault + hint
        if is_number(cell) and "°" not in cell:
            return f"{shown(cell)} is not a number with the decimal mark '{self.mark}' (see --decimal)"
        return f"{shown(cell)} is not a number{hint}"


def _read_in_bulk(text: str, count: int) -> np.ndarray | None:
    """Parse plainly written cells all at once, or return `None` if any is not plain.

    The JSON parser is tried first, as it reads long decimals several times as fast.
    """
    if "_" in text or "u" in text or "l" in text:  # the parsers would accept 1_0, true and false
        return None
    with suppress(ValueError, TypeError, OverflowError):
        numbers = array("d", from_json("[" + text.replace("\0", ",").replace("inf", "Infinity") + "]"))
        if len(numbers) == count:
            return np.frombuffer(numbers, np.float64)
    with suppress(ValueError):
        return np.array(text.split("\0"), np.float64)
    return None
