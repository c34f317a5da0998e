"""Parse degrees as people write them, and two coordinates that share a cell."""

import math
import re

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) *{_PART} *(?:[°o] *(?:{_PART} *['′’] *(?:{_PART} *(?:\"|′′|''|”))?)?)? *([NSEW]?)",
    re.ASCII,
)
_PLAIN = r"[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"
_WKT = re.compile(rf"(?i)(?:SRID=\d+;)?POINT ?Z? ?\( ?({_PLAIN}) ({_PLAIN})(?: {_PLAIN})? ?\)", re.ASCII)
_PLAIN_PAIR = re.compile(rf"({_PLAIN})(?: ?[,;/] ?| )({_PLAIN})", re.ASCII)
_WITH_HEIGHT = re.compile(rf"\(({_PLAIN}), ({_PLAIN}), 0\.0\)", re.ASCII)  # as geopy gives a place
_BETWEEN = re.compile(r" ?[;/] ?|, |,| ")
_LONGEST_PAIR = 100  # characters; this keeps the patterns quick on long text


def degrees(cell: str) -> float:
    """Parse an angle such as 48.14°, 48.14 N or 48°8'14"N. Return NaN if the cell is not one."""
    if len(cell) > _LONGEST_PAIR or not (angle := _ANGLE.fullmatch(cell)):
        return math.nan
    before, *parts, after = angle.groups()
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if (before and after) or max(minutes, seconds) > 60:
        return math.nan
    return (-1 if before + after in ("-", "S", "W") else 1) * (whole + minutes / 60 + seconds / 3600)


def hemisphere(cell: str) -> str:
    """Return the N, S, E or W of an angle, or nothing."""
    cell = cell.strip()
    return next((letter for letter in (cell[:1], cell[-1:]) if letter in ("N", "S", "E", "W")), "")


def is_angle(cell: str) -> bool:
    """Return whether the cell can only be degrees. 12N could as well be a seat."""
    is_marked = "°" in cell or (hemisphere(cell) != "" and ("." in cell or "," in cell))
    return is_marked and not math.isnan(degrees(cell.strip()))


def is_wkt(cell: str) -> bool:
    return _WKT.fullmatch(" ".join(cell.split())) is not None


def split_pair(cell: str) -> tuple[str, str] | None:
    """Split a cell such as `48.1, 11.5`, `48°8'N 11°34'E` or `POINT (11.5 48.1)`, keeping its order."""
    if len(cell) > _LONGEST_PAIR:
        return None
    cell = " ".join(cell.replace("−", "-").split())
    bare = cell.removeprefix("geo:").strip("()[] ")
    if found := _PLAIN_PAIR.fullmatch(bare) or _WKT.fullmatch(cell) or _WITH_HEIGHT.fullmatch(cell):
        return found[1], found[2]
    for cut in _BETWEEN.finditer(bare if bare[:1].isdigit() or bare[:1] in "NSEW+-" else ""):
        halves = bare[: cut.start()].strip(), bare[cut.end() :].strip()
        is_marked = all("," in half for half in halves) or all(map(is_angle, halves))
        if is_marked and not any(math.isnan(degrees(half)) for half in halves):
            return halves
    return None
