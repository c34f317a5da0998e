"""Read the file that `--stops` names: a list of ids, or a table with a column of them."""

import re

from islands.errors import InputError
from islands.formats.ids import IdFinder
from islands.formats.json_file import read_json
from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import is_made_of, is_total
from islands.formats.tables.read import open_table
from islands.formats.tables.table import Row, Table
from islands.formats.text import Text
from islands.problem.limits import MAX_MATRIX_CITIES

_MOST_LINES = 10 * MAX_MATRIX_CITIES  # a stop may be listed for each of its parcels


def read_stops(path: str, finder: IdFinder) -> list[int]:
    source = Source(path)
    if source.is_workbook:
        return _from_table(open_table(source), finder)
    text = Text(source)
    if text.lines > _MOST_LINES:
        raise InputError(f"{text.name}: it has more than the limit of {_MOST_LINES:,} lines for stops")
    content = text.read(100 * _MOST_LINES)
    if content.lstrip().startswith("[") and isinstance(ids := read_json(text), list):
        return [finder.index(id_, f"{text.name}, item {number}") for number, id_ in enumerate(ids, 1)]
    lines = [Row(number, [line]) for number, line in enumerate(content.split("\n"), 1) if line.strip()]
    if 2 * sum(finder.find(line.cells[0]) is not None for line in lines) >= len(lines):  # ids may hold commas
        return _from_table(Table(text.name, lines.__iter__), finder)
    marks = [mark for mark in "\t;|," if mark in content] or [
        "space" if re.search(r"\S \S", content) else ","
    ]
    return _from_table(open_table(source, ProblemSpec.model_construct(separator=marks[0])), finder)


def _from_table(table: Table, finder: IdFinder) -> list[int]:
    rows = [row for row in table.rows() if row.cell(0)[:1] != "#" or finder.find(row.cell(0)) is not None]
    top = next((i for i, row in enumerate(rows) if any(finder.find(c) is not None for c in row.cells)), 0)
    header = next((row for row in reversed(rows[:top]) if _headed_columns(row)), None)
    body = [row for row in rows if header is None or row.number > header.number]
    if len(body) > 1 and any(is_total(cell) and finder.find(cell) is None for cell in body[-1].cells[:2]):
        body.pop()
    cells = [(row, column) for row in body for column in range(row.width) if row.cell(column)]
    width = max((row.width for row in body), default=0)
    if len(body) > 1 and width > 1:
        known = {column for row, column in cells if finder.find(row.cell(column)) is not None}
        headed = known.intersection(_headed_columns(header) if header else ())
        full = [column for column in headed if all(finder.find(row.cell(column)) is not None for row in body)]
        if len(best := sorted(full or headed or known or {0})) > 1:
            cause = f"columns {best[0] + 1} and {best[1] + 1} could each list the stops"
            raise InputError(f"{table.name}: {cause}; keep only the one that does")
        cells = [(row, best[0]) for row in body]
    elif len(body) == 1 and header and header.width > 1:
        cells = [(body[0], _headed_columns(header)[0])]
    return [finder.index(row.cell(column), table.place(row.number)) for row, column in cells]


def _headed_columns(row: Row) -> list[int]:
    """Return the columns whose headings could stand over ids. "Stop name" could, but "Stop 4" is a stop."""
    return [
        column for column, cell in enumerate(row.cells) if is_made_of(cell, "id", "name", "label", "stops")
    ]
