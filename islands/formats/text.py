"""Decode bytes to text. This is the one place that deals with encodings, byte-order marks and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from typing import IO

from islands.errors import InputError
from islands.formats.source import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman"}
_FOREIGN = re.compile(r"[^\0-\x7f\xa0—–…·•]{4}")  # no Western word has four accents in a row
_INVISIBLE = "\ufeff\x1a"  # a byte-order mark, and the end-of-file mark of DOS


class Text:
    """A source whose encoding has been found and checked. Every line end is read as a line feed."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        self.source, self.name = source, source.name
        self.notes: tuple[str, ...] = ()
        self.lines = self.characters = 0
        marked = _marked_encoding(source.head)
        candidates = (
            [_known(encoding, source.name)] if encoding else [marked] if marked else ["utf-8", *_LEGACY]
        )
        if not (encoding or marked) and (declared := _declared_encoding(source.head)):
            candidates.insert(1, declared)
        for self.encoding in candidates:
            self._is_guessed = not encoding and self.encoding in _LEGACY
            if self._decodes():
                break
        else:
            raise self._undecodable()
        if self._is_guessed:
            self.notes = (f"text read as {_LEGACY[self.encoding]} (--encoding names another)",)
        with self.open() as stream:
            self.head = visible(stream.read(1 << 16))
        if self.characters <= 1 << 16 and not self.head.strip():
            raise InputError(f"{self.name}: the file is empty")

    @contextmanager
    def open(self) -> Iterator[IO[str]]:
        with self.source.open() as stream, io.TextIOWrapper(stream, self.encoding) as text:
            yield text

    def check_length(self, limit: int) -> None:
        if self.characters > limit:
            raise InputError(
                f"{self.name}: larger than the limit of {limit / 2**20:g} MiB for this kind of file"
            )

    def read(self, limit: int | None = None) -> str:
        if limit is not None:
            self.check_length(limit)
        with self.open() as stream:
            return visible(stream.read())

    def _undecodable(self) -> InputError:
        cause = f"not valid {self.encoding} text; mend it, or name its encoding with --encoding"
        return InputError(f"{self.name}, near line {self.lines + 1}: {cause}")

    def _decodes(self) -> bool:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        feeds = returns = self.lines = self.characters = 0
        try:
            for block in self.source.blocks():
                text = decoder.decode(block)
                if "\0" in text:
                    raise InputError(f"{self.name}: this is binary data, not text in a format that is read")
                if self._is_guessed and _FOREIGN.search(text):
                    cause = (
                        "the text is neither UTF-8 nor Western; name its encoding, as in --encoding cp1251"
                    )
                    raise InputError(f"{self.name}: {cause}")
                feeds += text.count("\n")
                returns += 0 if feeds else text.count("\r")
                self.lines, self.characters = feeds or returns, self.characters + len(text)
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                self.lines += error.object[: error.start].count(b"\n")
                if self.encoding == "utf-8" and _is_mostly_utf8(error.object):
                    raise self._undecodable() from None
            return False
        return True


def read_text(path: str | PathLike[str], encoding: str | None = None, limit: int | None = None) -> str:
    """Read a whole file of at most `limit` characters. The path `-` means standard input."""
    return Text(Source(path), encoding).read(limit)


def visible(text: str) -> str:
    """Remove byte-order marks and DOS end-of-file marks."""
    for mark in _INVISIBLE:
        if mark in text:
            text = text.replace(mark, "")
    return text


def shown(value: object) -> str:
    """Return a user's value, quoted and shortened for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Detect UTF-16 with no byte-order mark by the zero byte in each digit and Latin letter.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared_encoding(head: bytes) -> str | None:
    """Return the encoding that an XML file names, if it is one that keeps ASCII as it is."""
    found = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", head)
    with suppress(LookupError, ValueError):
        if found and "<".encode(found[1].decode()) == b"<":
            return found[1].decode()
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Return whether at least half of the non-ASCII characters are valid UTF-8.

    If so, the file is damaged UTF-8, and reading it with a code page would garble all its accents.
    """
    text = data.decode(errors="replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - faults >= faults


def _known(encoding: str, name: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"{name}: --encoding {shown(encoding)} is not a known text encoding") from None
    return encoding
