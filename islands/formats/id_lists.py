"""Read the files that list ids: the places of `--stops`, and the pairs of `--before-file`."""

import math
import re
import shlex
from collections.abc import Iterator
from itertools import compress, product

from islands.errors import refusal, shown
from islands.formats.headings import is_made_of, is_total, mentions, words
from islands.formats.ids import IdFinder, ids_in
from islands.formats.numerals import is_filler
from islands.formats.records import cell, is_list_of, table_of_records
from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.tables.delimited import delimited_table
from islands.formats.tables.read import open_table
from islands.formats.tables.table import COMMENTS, Row, Table
from islands.formats.text import Text
from islands.problem.constraints import Edge
from islands.problem.limits import MAX_MATRIX_CITIES

_MOST_STOPS = 10 * MAX_MATRIX_CITIES  # lines; a stop may be listed for each of its parcels
_OF_IDS = "id", "name", "label"
_TIME = re.compile(r"\s*\d\d?:\d\d")
# "Predecessor of" names the later of a pair, though "predecessor" names the earlier.
_TURNS_ROUND = re.compile(r"(?!(deliver|ship|drop)\w* (off )?to$).* (for|of|to|before|after|by)")


def side_table(source: Source, finder: IdFinder, most_lines: float = math.inf) -> tuple[Table, list[Row]]:
    """Open a workbook, JSON or text. Return its rows too, without comments and totals."""
    text = None if source.is_workbook else Text(source)
    if text and text.lines > most_lines:
        raise refusal(text.name, f"it has more than the limit of {most_lines:,} lines")
    numbered = enumerate(text.read().split("\n") if text else (), 1)
    lines = [Row(number, line.split(" -> ")) for number, line in numbered if line.replace(" -> ", "").strip()]
    known = sum(len(line.cells) > 1 or finder.find(line.cells[0]) is not None for line in lines)
    if text and re.match(r'\s*(\[|\{\s*")', text.head):
        value = text.json()
        value = next(iter(value.values())) if isinstance(value, dict) and len(value) == 1 else value
        if not isinstance(value, list):
            raise refusal(text.name, "expected a list of records, of pairs or of ids")
        items = [Row(n, [*map(cell, v if isinstance(v, list) else [v])]) for n, v in enumerate(value, 1)]
        table = Table(text.name, items.__iter__, "item")
        table = table_of_records(value, text) if is_list_of(dict, value) else table
    elif 2 * known > len(lines):
        table = Table(source.name, lines.__iter__)  # an id may hold commas and spaces
    else:
        table = delimited_table(text) if text else open_table(source)
    return table, [row for row in table.rows() if not _is_aside(row.cell(0), finder)]


def _is_aside(first: str, finder: IdFinder) -> bool:
    return finder.find(first) is None and (first.startswith(COMMENTS) or is_total(first))


def _untimed(path: str, finder: IdFinder, spec: ProblemSpec, most_lines: float) -> tuple[Table, list[Row]]:
    table, rows = side_table(Source(path), finder, most_lines)
    for row in rows if spec.windows is None else ():
        for time in (c for c in filter(_TIME.match, row.cells) if finder.find(c) is None):
            options = f"--windows {shlex.quote(path)}", "--windows none if it is not"
            raise refusal(table.place(row.number), f"{shown(time)} may be a time window", *options)
    return table, rows


def _first_with_an_id(rows: list[Row], finder: IdFinder) -> int:
    return next((i for i, row in enumerate(rows) if {*map(finder.find, row.cells)} - {None}), len(rows))


def read_stops(path: str, finder: IdFinder, spec: ProblemSpec) -> list[int]:
    """A heading such as `Stop name` may stand above the ids, but `Stop 4` is a stop."""
    (table, rows), headed = _untimed(path, finder, spec, _MOST_STOPS), []
    for top in reversed(range(_first_with_an_id(rows, finder) % max(len(rows), 1))):
        if headed := [c for c, name in enumerate(rows[top].cells) if is_made_of(name, *_OF_IDS, "stops")]:
            rows = rows[top + 1 :]
            break
    if len(rows) == 1 and not headed:
        return [finder.index(id_, table.place(rows[0].number)) for id_ in rows[0].cells if id_.strip()]
    known = {c for row in rows for c in range(row.width) if finder.find(row.cell(c)) is not None}
    full = [column for column in headed if all(finder.find(row.cell(column)) is not None for row in rows)]
    if len(best := sorted(full or known.intersection(headed) or known or {0})) > 1:
        raise refusal(table.name, f"columns {best[0] + 1} and {best[1] + 1} could each list the stops")
    return [finder.index(row.cell(best[0]), table.place(row.number)) for row in rows]


def read_pairs(path: str, finder: IdFinder, spec: ProblemSpec) -> Iterator[Edge]:
    """Rows that hold no id are not skipped, since a rule that is misspelt must not be lost."""
    table, rows = _untimed(path, finder, spec, math.inf)
    top = _first_with_an_id(rows, finder)
    for index in reversed(range(top)) if top < len(rows) else range(top):
        if columns := _headed_columns(header := rows[index], table):
            # Beside a column of the rows' own ids, the other may list no partner, or several.
            are_telling = [mentions(header.cell(column), "earlier", "later") for column in columns]
            for row in rows[index + 1 :]:
                cells, place = [row.cell(column) for column in columns], table.place(row.number)
                if row.width > len(header.cells):
                    raise refusal(place, f"{row.width} cells, under {header.width} headings")
                if not all(is_filler(c.strip("[]")) for c in [*compress(cells, are_telling)] or cells):
                    ends = ([finder.index(id_, place) for id_ in ids_in(c, finder) or [c]] for c in cells)
                    yield from product(next(ends), next(ends))
            return
    for row in rows:
        if len(cells := [id_ for id_ in row.cells if id_.strip()]) != 2 or (top and len(rows) > 1):
            cause = f"expected two ids, the earlier one first, not {shown(', '.join(cells))}"
            raise refusal(table.place(row.number), f"{cause}; or head two columns first and second")
        yield finder.edge((cells[0], cells[1]), table.place(row.number))


def _headed_columns(row: Row, table: Table) -> tuple[int, int] | None:
    """Beside `job`, `after` may hold what comes after the job, or what the job comes after."""
    headings = [words(name) for name in row.cells]
    for pair in (("before", "after"), ("a", "b")):
        earlier, later = ([c for c, heading in enumerate(headings) if word in heading] for word in pair)
        if len(earlier) == 1 == len(later) and earlier != later:
            return earlier[0], later[0]
    earlier, later = ([c for c, h in enumerate(row.cells) if mentions(h, e)] for e in ("earlier", "later"))
    others = [c for c, heading in enumerate(headings) if heading and c not in (*earlier, *later)]
    for kinds in (_OF_IDS, ["id"]):
        named = [c for c in others if is_made_of(row.cells[c], *kinds) or headings[c][0] in ("job", "task")]
        others = named or others
    telling = [" ".join(headings[column]) for column in (*earlier, *later)]
    if not telling or any(re.fullmatch(r".*(\d| \w)", name) for name in telling):  # "pickup 1" is an id
        return None
    earlier, later = earlier or others, later or others
    if len(earlier) == 1 == len(later) and earlier != later and not any(map(_TURNS_ROUND.fullmatch, telling)):
        return earlier[0], later[0]
    if sum(map(bool, headings)) > 1:
        cause = "it is unclear which columns hold the pairs; head them first and second"
        raise refusal(table.place(row.number), cause)
    return None
