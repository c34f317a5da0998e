"""Decode bytes to text. This is the one place that deals with encodings, byte-order marks and line ends."""

import io
import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from charset_normalizer import from_bytes
from charset_normalizer.utils import any_specified_encoding

from islands.errors import refusal
from islands.formats.source import Source
from islands.problem.limits import MAX_JSON_BYTES

# With more code pages to choose from, short Western files are often taken for another.
_WESTERN = "cp1252"
_WIDE = ["utf_8", *(f"utf_{bits}{order}" for bits in (16, 32) for order in ("", "_le", "_be"))]


class Text:
    """A source whose encoding has been found. Every line end is read as a line feed."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        self.source, self.name, self.lines, self.size = source, source.name, 0, 0
        telling = bytearray()  # plain ASCII says nothing of the encoding, and need not be held
        for block in source.blocks():
            self.lines += block.count(b"\n") or block.count(b"\r")
            self.size += len(block)
            telling += b"" if block.isascii() and b"\0" not in block else block
        # The library judges by how much the text is like prose, which a table is not. So valid UTF-8 wins.
        narrow = ["utf_8", any_specified_encoding(source.head) or _WESTERN]
        matches = from_bytes(telling, threshold=math.inf, cp_isolation=_WIDE if 0 in telling else narrow)
        found = min(matches, key=lambda match: not match.encoding.startswith("utf"), default=None)
        self.encoding = encoding or ("utf_8" if found is None else found.encoding)
        is_guessed = not encoding and self.encoding == _WESTERN
        self.notes = ("text read as Windows-1252 (--encoding names another)",) if is_guessed else ()
        with self.open() as stream:
            if 0 in telling and "\0" in telling.decode(self.encoding, "replace"):
                raise refusal(self.name, "this is binary data, not text in a format that is read")
            self.head = visible(stream.read(1 << 16))
        if self.size <= 1 << 16 and not self.head.strip():
            raise refusal(self.name, "the file is empty")

    @contextmanager
    def open(self) -> Iterator[IO[str]]:
        try:
            with self.source.open() as stream, io.TextIOWrapper(stream, self.encoding) as text:
                yield text
        except UnicodeError:
            cause = f"not {self.encoding.replace('_', '-')} text"
            raise refusal(self.name, cause, "its --encoding, such as cp1251") from None

    def check_length(self, limit: int) -> None:
        if self.size > limit:
            raise refusal(self.name, f"larger than the limit of {limit / 2**20:g} MiB for such a file")

    def read(self, limit: int = MAX_JSON_BYTES) -> str:
        self.check_length(limit)
        with self.open() as stream:
            return visible(stream.read())

    def json(self) -> Any:
        """Return the file's value. A file with an object on each line gives a list of them."""
        content = self.read()
        try:
            if re.match(r"\s*\{.*\}[ \t]*\n\s*\{", content):
                content = "[" + re.sub(r"(?<=\})[ \t]*(?=\n\s*\{)", ",", content) + "]"
            return json.loads(content)
        except json.JSONDecodeError as error:
            place = f"{self.name}, line {error.lineno}, column {error.colno}"
            raise refusal(place, f"not valid JSON: {error.msg.lower()}") from None
        except (RecursionError, ValueError):
            raise refusal(self.name, "the JSON is nested too deeply, or holds too long a number") from None


def visible(text: str) -> str:
    """Remove byte-order marks and DOS end-of-file marks."""
    return text.replace("\ufeff", "").replace("\x1a", "")
