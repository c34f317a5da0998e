"""One sheet of an Excel workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from itertools import islice
from typing import Any

import openpyxl

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.source import Source
from islands.formats.tables.headings import end_columns
from islands.formats.tables.table import GLANCE, SAMPLE_ROWS, Row, Table
from islands.formats.text import shown
from islands.problem.limits import MAX_WORKBOOK_CELLS

_MOST_ROWS = 1 << 20  # Excel's own limit
_FIRST_DAY = datetime(1899, 12, 31)


def workbook_table(source: Source, sheet: int | str | None = None) -> Table:
    content = b"".join(source.blocks())
    try:
        with warnings.catch_warnings(action="ignore"), closing(_load(content, data_only=False)) as book:
            chosen = _chosen_sheet(book, sheet, source.name)
            rows, title = list(_rows(chosen, source.name)), chosen.title
            if any(cell.startswith("=") for row in rows for cell in row.cells):
                with closing(_load(content, data_only=True)) as values:
                    rows = _with_saved_values(rows, values[title], _asks_to_be_calculated(content))
            notes = (f"sheet {shown(title)}",) if len(book.worksheets) > 1 else ()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of its parsers through
        raise InputError(f"{source.name}: not a readable Excel workbook ({type(error).__name__})") from None
    width = max((len(row.cells) for row in rows), default=0)
    _check_cells(width * len(rows), source.name)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return Table(source.name, rows.__iter__, unit="row", notes=notes)


def _load(content: bytes, data_only: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)


def _chosen_sheet(book: Any, wanted: int | str | None, name: str) -> Any:
    sheets = book.worksheets
    if wanted is not None:
        by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        known = by_number | {sheet.title.casefold(): sheet for sheet in sheets}
        if str(wanted).casefold() not in known:
            raise InputError(f"{name}: there is no sheet {shown(wanted)}, only {_titles(sheets)}")
        return known[str(wanted).casefold()]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    with_data = visible
    if len(visible) > 1:  # times of day, on a sheet of notes, must not rival a sheet of numbers
        samples = [(sheet, list(islice(_rows(sheet, name), SAMPLE_ROWS))) for sheet in visible]
        found = (
            [sheet for sheet, rows in samples if any(map(test, rows))] for test in (_has_numbers, _has_costs)
        )
        with_data = next(filter(None, found), [])
    if len(with_data) > 1:
        raise InputError(f"{name}: the sheets {_titles(with_data)} all hold numbers; choose one with --sheet")
    return (with_data or sheets)[0]


def _titles(sheets: list[Any]) -> str:
    return ", ".join(shown(sheet.title) for sheet in sheets[:10])


def _has_numbers(row: Row) -> bool:
    return sum(is_number(cell) or cell.startswith("=") for cell in row.cells) >= 2


def _has_costs(row: Row) -> bool:
    return row.values >= 2 or end_columns(row.cells[:GLANCE]) is not None


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs write wrong dimensions
    return enumerate(sheet.iter_rows(), 1)


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    count = 0
    for number, cells in _numbered(sheet):
        if number > _MOST_ROWS:
            raise InputError(f"{name}: more than the {_MOST_ROWS:,} rows that a sheet can have")
        _check_cells(count := count + len(cells), name)
        row = Row(number, [_text(cell) for cell in cells])
        if width := row.width:
            yield Row(number, row.cells[:width])


def _check_cells(count: int, name: str) -> None:
    if count > MAX_WORKBOOK_CELLS:
        raise InputError(f"{name}: more than the limit of {MAX_WORKBOOK_CELLS:,} cells; save it as CSV")


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f" and not isinstance(value, str):
        return "=array formula"
    if isinstance(value, datetime) and value.year == 1900 and not set(cell.number_format.lower()) & set("dy"):
        return str(value - _FIRST_DAY)  # a time of a day or more, which is shown without its days
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if type(value) is int and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # an id shown as 007
    return str(value).replace("\0", "")


def _asks_to_be_calculated(content: bytes) -> bool:
    """Return whether the workbook has the flag that libraries set, and a spreadsheet clears on saving."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive, suppress(KeyError):
        return re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml")) is not None
    return False


def _with_saved_values(rows: list[Row], sheet: Any, is_uncalculated: bool) -> list[Row]:
    """Replace formulas with their saved values.

    A formula with no saved value stays as it is, so that it is not mistaken for an empty cell. So does
    one with the 0 that a library writes in place of a value.
    """
    by_number = {row.number: row for row in rows}
    for number, cells in _numbered(sheet):
        texts = by_number[number].cells if number in by_number else []
        for column, cell in enumerate(cells[: len(texts)]):
            is_stand_in = is_uncalculated and cell.value == 0 and texts[column].startswith("=")
            if (cell.value is not None or cell.data_type != "n") and not is_stand_in:
                texts[column] = _text(cell)
    return [row for row in rows if row.width]
