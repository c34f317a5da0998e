"""One sheet of an Excel workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from itertools import islice
from typing import Any

import openpyxl

from islands.errors import InputError, refusal, shown
from islands.formats.headings import end_columns
from islands.formats.numerals import is_cost, is_number
from islands.formats.source import Source
from islands.formats.tables.table import GLANCE, SAMPLE_ROWS, Row, Table
from islands.problem.limits import MAX_WORKBOOK_CELLS

_MOST_ROWS = 1 << 20  # Excel's own limit
_FIRST_DAY = datetime(1899, 12, 31)


def workbook_table(source: Source, wanted: int | str | None = None) -> Table:
    content, name = io.BytesIO(b"".join(source.blocks())), source.name
    try:
        with warnings.catch_warnings(action="ignore"), _opened(content, data_only=False) as book:
            sheet, archive = _chosen_sheet(book, wanted, name), zipfile.ZipFile(content)
            rows = list(_rows(sheet, name))
            if any(cell.startswith("=") for row in rows for cell in row.cells):
                # Libraries set this flag, and a spreadsheet clears it on saving.
                is_stale = re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml"))
                with _opened(content, data_only=True) as values:
                    rows = _with_saved_values(rows, values[sheet.title], bool(is_stale))
            # openpyxl does not give the merged cells while it streams.
            merged = re.findall(rb"mergeCell ref=.([A-Z]+\d+:[A-Z]+\d+)", archive.read(sheet._worksheet_path))
            ranges = [openpyxl.utils.range_boundaries(each.decode()) for each in merged]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of its parsers through
        raise refusal(name, f"not a readable Excel workbook ({type(error).__name__})") from None
    width = max((len(row.cells) for row in rows), default=0)
    _check_cells(width * len(rows), name)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    _fill_merged(rows, ranges, name)
    notes = (f"sheet {shown(sheet.title)}",) if len(book.worksheets) > 1 else ()
    return Table(name, rows.__iter__, unit="row", notes=notes, has_comments=True)


def _opened(content: io.BytesIO, data_only: bool) -> Any:
    return closing(openpyxl.load_workbook(content, read_only=True, data_only=data_only, keep_links=False))


def _chosen_sheet(book: Any, wanted: int | str | None, name: str) -> Any:
    found = sheets = book.worksheets
    if wanted is not None:
        by_number = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()] or by_number
    elif len(found := [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets[:1]) > 1:
        samples = [(sheet, list(islice(_rows(sheet, name), SAMPLE_ROWS))) for sheet in found]
        # Times of day, on a sheet of notes, must not rival a sheet of numbers.
        tests = _has_numbers, lambda row: row.values >= 2 or end_columns(row.cells[:GLANCE])
        with_data = ([sheet for sheet, rows in samples if any(map(test, rows))] for test in tests)
        found = next(filter(None, with_data), found[:1])
    titles = ", ".join(shown(sheet.title) for sheet in (found or sheets)[:10])
    if not found:
        raise refusal(name, f"there is no sheet {shown(wanted)}, only {titles}")
    if len(found) > 1:
        raise refusal(name, f"the sheets {titles} all hold numbers; choose one with --sheet")
    return found[0]


def _has_numbers(row: Row) -> bool:
    return sum(is_number(cell) or cell.startswith("=") for cell in row.cells) >= 2


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong dimensions
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > _MOST_ROWS:
            raise refusal(name, f"more than the {_MOST_ROWS:,} rows that a sheet can have")
        _check_cells(count := count + len(cells), name)
        if width := (row := Row(number, [_text(cell) for cell in cells])).width:
            yield Row(number, row.cells[:width])


def _check_cells(count: int, name: str) -> None:
    if count > MAX_WORKBOOK_CELLS:
        raise refusal(name, f"more than the limit of {MAX_WORKBOOK_CELLS:,} cells; save it as CSV")


def _text(cell: Any) -> str:
    if (value := cell.value) is None or (cell.data_type == "f" and not isinstance(value, str)):
        return "" if value is None else "=array formula"
    if isinstance(value, datetime) and value.year == 1900 and not set(cell.number_format.lower()) & set("dy"):
        return str(value - _FIRST_DAY)  # a time of a day or more, which is shown without its days
    if type(value) is int and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # an id shown as 007
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).replace("\0", "")


def _with_saved_values(rows: list[Row], sheet: Any, is_stale: bool) -> list[Row]:
    """A formula with no saved value, or with a library's stand-in 0, stays, so that it is refused."""
    sheet.reset_dimensions()
    by_number = {row.number: row.cells for row in rows}
    for number, cells in enumerate(sheet.iter_rows(), 1):
        for column, cell in enumerate(cells[: len(texts := by_number.get(number, []))]):
            is_stand_in = is_stale and cell.value == 0 and texts[column].startswith("=")
            if (cell.value is not None or cell.data_type != "n") and not is_stand_in:
                texts[column] = _text(cell)
    return [row for row in rows if row.width]


def _fill_merged(rows: list[Row], ranges: list[Any], name: str) -> None:
    """Give a merged cell's value to all its rows, and a number to all its columns too."""
    numbers, count = [row.number for row in rows], 0
    for left, top, right, bottom in ranges:
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if covered and covered[0].number == top and (value := covered[0].cell(left - 1)):
            is_number_ = is_cost(value) and len(covered[0].words) > 1  # and not a title that is a year
            right = min(right, len(covered[0].cells)) if is_number_ else left
            _check_cells(count := count + len(covered) * (right - left + 1), name)
            for row in covered:
                row.cells[left - 1 : right] = [value] * (right - left + 1)
