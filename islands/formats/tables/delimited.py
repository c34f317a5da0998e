"""Split text into cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from islands.errors import refusal, shown
from islands.formats.tables.table import SAMPLE_ROWS, Row, Table
from islands.formats.text import Text, visible
from islands.problem.limits import MAX_CITIES, MAX_COLUMNS, MAX_LINE_CHARACTERS

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARATION = re.compile(r'\s*"?sep=([^"])"?\1*\n', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_CONTENT = re.compile(r'"[^"]*"|[^\s;|,"](?:[^\s;|,"]| (?=[^\W\d]))*')
_SNIFFED_LINES, _SNIFFED_WIDTH = 30, 300  # enough to show a pattern, and quick on very long lines


def delimited_table(text: Text, separator: str | None = None) -> Table:
    if text.lines > MAX_CITIES + SAMPLE_ROWS:
        raise refusal(text.name, f"it has {text.lines:,} lines, past the limit of {MAX_CITIES:,} rows")
    declared = _DECLARATION.match(text.head)
    mark = _NAMED.get((separator or "").lower(), separator) or (declared[1] if declared else _found(text))
    if len(mark) != 1 or mark in '"\r\n\0':
        raise refusal(text.name, f"--separator {shown(mark)} is not one character, tab or space")
    rows = partial(_rows, text, mark, declared[0].count("\n") if declared else 0)
    return Table(text.name, rows, separator=mark, notes=text.notes, has_comments=True)


def _found(text: Text) -> str:
    """The library is shown only the lines' shape, since it would rather split dates and phone numbers."""
    import clevercsv  # which takes longer than reading a small file

    lines = (re.sub(" +", " ", line[:_SNIFFED_WIDTH].strip(" \n")) for line in _lines(text) if line.strip())
    shape = "\n".join(_CONTENT.sub("1", line) for line in islice(lines, _SNIFFED_LINES))
    dialect = clevercsv.Detector().detect(shape, delimiters="\t;|, ")
    return (dialect and dialect.delimiter) or ","


def _lines(text: Text) -> Iterator[str]:
    with text.open() as stream:
        for line in iter(partial(stream.readline, MAX_LINE_CHARACTERS), ""):
            if len(line) == MAX_LINE_CHARACTERS:
                raise refusal(text.name, f"a line is longer than the limit of {len(line):,} characters")
            yield visible(line) if "\ufeff" in line or "\x1a" in line else line


def _rows(text: Text, mark: str, skipped: int) -> Iterator[Row]:
    lines, number = islice(_lines(text), skipped, None), skipped
    for line in lines:
        number = first = number + 1
        if '"' not in line:
            cells = line.split() if mark == " " else line.removesuffix("\n").split(mark)
        elif mark == " ":
            cells = [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
        else:
            reader = csv.reader(chain([line], lines), delimiter=mark, skipinitialspace=True, strict=True)
            try:
                cells, number = next(reader), number + reader.line_num - 1
            except csv.Error as error:
                # Text after a closing mark does no harm, but an open one would swallow the rows below.
                if reader.line_num > 1 or "expected after" not in str(error) or line.count('"') % 2:
                    raise refusal(f"{text.name}, line {first}", "a quotation mark is not closed") from None
                cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
        if len(cells) > MAX_COLUMNS:
            raise refusal(f"{text.name}, line {first}", f"more than the limit of {MAX_COLUMNS:,} columns")
        if cells and (cells[0].strip() or "".join(cells).strip()):
            yield Row(first, cells)
