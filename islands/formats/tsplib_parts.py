"""Split a TSPLIB file into its specification, which tsplib95 parses, and its sections of numbers.

tsplib95 finds keywords inside words and fails on those it does not know, so it gets only normalised lines. It
makes a Python object of every number, so the sections are left for NumPy.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from islands.errors import InputError, refusal, shown
from islands.formats.source import BLOCK
from islands.formats.text import Text, visible
from islands.problem.limits import MAX_CITIES, MAX_POINTS, check_size

_WORDS = ("TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
SPECIFIED = ("DIMENSION", *_WORDS)
_KEYWORDS = ("NAME", "COMMENT", "SERVICE_TIME", "SALESMEN", "VEHICLES", "SCALE", "DISTANCE", *SPECIFIED)
_WORDY_LINE = re.compile(r"\n[^\S\n]*((?!(?:inf|infinity|nan)\s)(?:[^\W\d]|[#%])[^\n]*)", re.IGNORECASE)
_ENTRY = re.compile(r"(\w*)\s*([:=]?)\s*(.*)", re.DOTALL)
_SIGNATURE = re.compile(
    r"^[^\S\n]*(?:(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION\b|EDGE_WEIGHT_TYPE[^\S\n]*:)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class Section:
    name: str
    blocks: list[tuple[int, str]] = field(default_factory=list)  # with the number of each one's first line

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, block in self.blocks:
            yield from ((n, line) for n, line in enumerate(block.split("\n"), first) if line.strip())


@dataclass
class Parts:
    file: str
    entries: dict[str, str] = field(default_factory=dict)
    line_of: dict[str, int] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    sections: dict[str, Section] = field(default_factory=dict)

    def place(self, keyword: str) -> str:
        return f"{self.file}, line {self.line_of[keyword]}" if keyword in self.line_of else self.file

    def section(self, name: str) -> Section:
        if name not in self.sections:
            raise refusal(self.file, f"there is no {name}; is the file truncated?")
        return self.sections[name]

    def specification(self) -> Any:
        # Put the values in lower case, so that tsplib95 cannot mistake one for a keyword.
        entries = (f"{key}: {value.lower()}\n" for key, value in self.entries.items() if key in SPECIFIED)
        return _specification_model().parse("".join(entries) + "EOF\n")


@cache
def _specification_model() -> Any:
    """Return a tsplib95 model of the specification alone.

    The standard model refuses the weight types that it cannot compute, such as GEOM.
    """
    from tsplib95 import fields, models, transformers

    def word(keyword: str) -> Any:
        return fields.TransformerField(keyword, transformer=transformers.FuncT(func=str.upper))

    class Specification(models.Problem):
        type = word("TYPE")
        dimension = fields.IntegerField("DIMENSION")
        edge_weight_type = word("EDGE_WEIGHT_TYPE")
        edge_weight_format = word("EDGE_WEIGHT_FORMAT")

    return Specification


def looks_like_tsplib(text: Text) -> bool:
    return bool(_SIGNATURE.search(text.head))


def split(text: Text) -> Parts:
    parts, section = Parts(text.name), None
    for number, piece, is_wordy in _pieces(text):
        if not is_wordy:
            if section is not None:
                section.blocks.append((number, piece))
            continue
        keyword, colon, value = _ENTRY.findall(piece)[0]
        keyword = keyword.upper().replace("FIXED_EDGES_SECTION", "FIXED_EDGES")
        if keyword == "EOF":
            break
        if keyword.endswith("_SECTION") or keyword == "FIXED_EDGES":
            if keyword in parts.sections:
                raise InputError(f"{text.name}, line {number}: a second {keyword}")
            section = parts.sections[keyword] = Section(keyword, [(number, value)] if value.strip() else [])
            parts.line_of[keyword] = number
        elif keyword and (colon or (keyword in _KEYWORDS and piece.startswith(keyword))):
            _enter(parts, keyword, value.strip(), number)
        elif section is not None and keyword and not colon:
            section.blocks.append((number, piece))  # the section's reader will check it
    return parts


def _enter(parts: Parts, keyword: str, value: str, number: int) -> None:
    place = f"{parts.file}, line {number}"
    if keyword == "COMMENT":
        parts.comments.append(value)
        return
    if keyword == "DIMENSION":
        if not (digits := re.fullmatch(r"([+-]?\d{1,30})(?:\.0*)?(?:\s+[^\d\s].*)?", value, re.ASCII)):
            raise refusal(place, f"DIMENSION is {shown(value)}, not a whole number")
        value = str(int(digits[1]))
        check_size(
            int(value),
            f"{place}: DIMENSION",
            most=MAX_POINTS if parts.entries.get("TYPE") == "TOUR" else MAX_CITIES,
        )
    elif keyword in _WORDS:
        value = re.findall(r"\w*", value.strip("\"'"), re.ASCII)[0].upper()
    if keyword in SPECIFIED and parts.entries.get(keyword, value) != value:
        raise refusal(place, f"{keyword} is {value}, but was {parts.entries[keyword]} before")
    if value:
        parts.entries[keyword], parts.line_of[keyword] = value, number


def _pieces(text: Text) -> Iterator[tuple[int, str, bool]]:
    """Yield (line number, text, is_wordy) for each line that starts with a word and each run of others."""
    number = 0  # each block gets a leading line feed, so that its first line matches like the rest
    with text.open() as stream:
        while block := stream.read(BLOCK):
            block = "\n" + visible(block + stream.readline()).removesuffix("\n")
            done = 0
            for match in _WORDY_LINE.finditer(block):
                if match.start() > done:
                    yield number, block[done : match.start()], False
                number += block.count("\n", done, match.end())
                yield number, match[1], True
                done = match.end()
            yield number, block[done:], False
            number += block.count("\n", done)
