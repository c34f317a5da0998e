"""Split text into cells, at a separator that is detected from the first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from islands.errors import InputError
from islands.formats.numerals import is_cost, is_number
from islands.formats.tables.table import SAMPLE_ROWS, Row, Table
from islands.formats.text import Text, shown, visible
from islands.problem.limits import MAX_CITIES, MAX_COLUMNS, MAX_LINE_CHARACTERS

_SPACE, _ALIGNED = " ", "  "  # any run of white space; a run of two or more
_NAMED = {"tab": "\t", "\\t": "\t", "space": _SPACE, "comma": ",", "semicolon": ";"}
_DECLARATION = re.compile(r'\s*"?sep=(.)"?\1*\n', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def delimited_table(text: Text, separator: str | None = None) -> Table:
    if text.lines > MAX_CITIES + SAMPLE_ROWS:
        raise InputError(f"{text.name}: it has {text.lines:,} lines, past the limit of {MAX_CITIES:,} rows")
    declared = _DECLARATION.match(text.head)
    if separator is not None:
        separator = _NAMED.get(separator.lower(), separator)
        if len(separator) != 1 or separator in '"\r\n\0':
            raise InputError(
                f"{text.name}: --separator {shown(separator)} is not one character, tab or space"
            )
    separator = separator or (declared[1] if declared and declared[1] != '"' else _detected(text))
    rows = partial(_rows, text, separator, declared[0].count("\n") if declared else 0)
    return Table(text.name, rows, separator=separator[0], notes=text.notes)


def _lines(text: Text) -> Iterator[str]:
    with text.open() as stream:
        for line in iter(partial(stream.readline, MAX_LINE_CHARACTERS), ""):
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(f"{text.name}: a line is longer than the limit of {len(line):,} characters")
            yield visible(line) if "\ufeff" in line or "\x1a" in line else line


def _rows(text: Text, separator: str, skipped: int) -> Iterator[Row]:
    lines, number = islice(_lines(text), skipped, None), skipped
    for line in lines:
        number = first = number + 1
        if '"' in line and separator.strip(" "):
            cells, taken = _quoted_row(line, lines, separator, f"{text.name}, line {first}")
            number += taken - 1
        else:
            cells = _split(line, separator)
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{text.name}, line {first}: more than the limit of {MAX_COLUMNS:,} columns")
        if cells and (cells[0].strip() or "".join(cells).strip()):
            yield Row(first, cells)


def _quoted_row(line: str, rest: Iterator[str], separator: str, place: str) -> tuple[list[str], int]:
    """Parse a row that has quotation marks, and return its cells and the number of lines it spans.

    An unclosed quotation mark is an error, so that it cannot swallow the rows below.
    """
    try:
        reader = csv.reader(chain([line], rest), delimiter=separator, skipinitialspace=True, strict=True)
        return next(reader), reader.line_num
    except csv.Error as error:
        if reader.line_num == 1 and "expected after" in str(error):
            with suppress(csv.Error):  # text or spaces after a closing mark
                cells = _split(line, separator)
                if "\n" not in cells[-1]:
                    return cells, 1
        raise InputError(f"{place}: a quotation mark is not closed, or its cell is too long") from None


def _split(line: str, separator: str) -> list[str]:
    if separator == _ALIGNED:
        return re.split(r"[ \t]{2,}|\t", line.strip())
    if '"' not in line:
        return line.split() if separator == _SPACE else line.removesuffix("\n").split(separator)
    if separator == _SPACE:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _is_even(rows: list[list[str]]) -> bool:
    """Return whether most rows have a value and the same number of cells, which is more than one."""
    widths = Counter(len(row) for row in rows if len(row) > 1 and Row(0, row).values)
    return 2 * max(widths.values(), default=0) > len(rows)


def _has_names_with_spaces(rows: list[list[str]]) -> bool:
    spaced = [cell.split() for row in rows if len(row) > 2 for cell in row if " " in cell.strip()]
    return bool(spaced) and not any(all(map(is_number, words)) for words in spaced)


def _detected(text: Text) -> str:
    """Detect the separator: the likeliest of those that split most lines into numbers."""
    lines = [line[:2000] for line in islice(filter(str.strip, _lines(text)), SAMPLE_ROWS)]
    candidates = ["\t", ";", "|", ",", _SPACE]
    cuts = {separator: [_split(line, separator)[:40] for line in lines] for separator in candidates}
    numeric = {key: [row for row in rows if sum(map(is_cost, row)) >= 2] for key, rows in cuts.items()}
    if all(is_number(cell) for row in numeric[_SPACE] for cell in row if "," in cell):
        has_commas = any("," in cell for row in numeric[_SPACE] for cell in row)
        candidates[3:] = [_SPACE, ","] if has_commas else candidates[3:]  # the commas are decimal marks
    most = max(map(len, numeric.values()))
    separator = next((key for key in candidates if 2 * len(numeric[key]) > most), None)
    if 2 * most <= len(lines) or separator == _SPACE:
        for key in "\t;|,":  # a list of roads has one number a row, and names that may hold more
            is_split_by_it = any(key in cell and not is_cost(cell) for row in numeric[_SPACE] for cell in row)
            is_split_by_it |= key == "\t" and _has_names_with_spaces(cuts[key])
            if _is_even(cuts[key]) and (separator != _SPACE or is_split_by_it):
                return key
    if separator is None:
        return max([*candidates[:3], ",", _SPACE], key=lambda key: sum(len(row) > 1 for row in cuts[key]))
    if separator == _SPACE and len({len(row) for row in numeric[_SPACE]}) > 1:
        aligned = [row for line in lines if sum(map(is_cost, row := _split(line, _ALIGNED)[:40])) >= 2]
        if len(aligned) == len(numeric[_SPACE]) and len({len(row) for row in aligned}) == 1:
            return _ALIGNED  # names with spaces, in columns that are lined up
    return separator
