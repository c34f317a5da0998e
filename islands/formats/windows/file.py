"""Propose which columns hold times, and read the table of ids and times that `--windows` names."""

from collections.abc import Sequence

from islands.errors import refusal, shown
from islands.formats import headings
from islands.formats.columns import as_role, having, ignoring, mostly, named_columns
from islands.formats.headings import CERTAIN, POSSIBLE, USUAL, mentions, time_heading, unit_of, words
from islands.formats.id_lists import side_table
from islands.formats.ids import IdFinder
from islands.formats.numerals import fault_of_spreadsheet, is_number
from islands.formats.source import Source
from islands.formats.spec import TIMES, ProblemSpec
from islands.formats.tables.layout import with_units
from islands.formats.tables.table import SAMPLE_ROWS, Row
from islands.formats.windows.cells import date_in, is_blank, is_clock, moment, split_range
from islands.problem.reading import Column, Reading, pack
from islands.problem.validation import Id

ENDS = "earliest", "latest"
_OF_STOCK = "open", "opening", "close", "closing", "early", "late"  # these also head prices and stock levels
_OF_IDS = "id", "name", "label", "stops"


def propose_times(columns: Sequence[Column], has_speed: bool, is_for_times: bool = False) -> None:
    """Give roles by the headings. One with other meanings counts over clock times, or if times are wanted."""
    found = [(column, *time_heading(column.heading)) for column in having(columns, "")]
    numeric = {role for column, role, doubt in found if doubt <= USUAL and mostly(is_number, column.sample)}
    taken = {column.role: -1 for column in columns}
    for column, role, doubt in sorted((each for each in found if each[1]), key=lambda each: each[2]):
        name, cells = column.heading, [cell for cell in column.sample if not is_blank(cell)]
        ranges = [None if moment(cell) or is_number(cell) else split_range(cell) for cell in cells]
        if role == "window" or (role == "earliest" and mostly(bool, ranges)):  # as under "open hours"
            is_meant = is_for_times or (doubt < POSSIBLE and (has_speed or "slot" not in words(name)))
            role, fits = "window", any(is_meant or any(map(is_clock, ends)) for ends in filter(None, ranges))
        elif role == "date" or any(map(is_clock, cells)):
            fits = role != "date" or mostly(date_in, cells)
        else:
            has_unit = bool(unit_of(name) or column.unit)
            is_pair = numeric >= {*ENDS} and (has_speed or has_unit or words(name)[-1] not in _OF_STOCK)
            is_meant = doubt == CERTAIN or role == "service" or is_for_times or (has_speed and has_unit)
            has_numbers = any(is_number(cell) or fault_of_spreadsheet(cell) for cell in cells)
            fits = has_numbers and (is_meant or (is_pair and doubt == USUAL))
        is_spare = taken.keys() & {"window": ENDS, "earliest": ["window"], "latest": ["window"]}.get(role, ())
        if fits and not is_spare and taken.setdefault(role, doubt) == doubt:
            column.role = role
    for column in () if having(columns, *ENDS, "window") else having(columns, "date"):
        column.role = ""


def read_windows(path: str, ids: Sequence[Id], spec: ProblemSpec) -> Reading:
    """Return the file's columns, with the problem's own id for each row."""
    table, rows = side_table(Source(path), finder := IdFinder(ids))
    timed = [sum(c in spec.roles or bool(time_heading(c)[0]) for c in r.cells) for r in rows[:SAMPLE_ROWS]]
    header, *body = rows[timed.index(max(timed)) :] if rows else [Row(0, [])]
    header = with_units(header, body, table)
    for row in (row for row in body if row.width > header.width and table.separator):
        raise refusal(table.place(row.number), f"{row.width} cells, under {header.width} headings")
    cells = (pack(row.cell(column) for row in body) for column in range(header.width))
    propose_times(columns := named_columns([*map(header.cell, range(header.width))], cells, spec), True, True)
    if not having(columns, *TIMES):
        raise refusal(table.name, "expected rows under the headings id, earliest, latest and service")
    numbers, named = [row.number for row in body], _id_column(columns, ids, len(body), table.name)
    cities: dict[int, None] = {} if named else dict.fromkeys(range(len(ids)))
    for number, cell in zip(numbers, named.cells if named else (), strict=False):
        if (city := finder.index(cell, table.place(number))) in cities:
            raise refusal(table.place(number), f"{shown(cell)} has a second window")
        cities[city] = None
    source = f"{table.name}, {table.unit}"
    return Reading("windows", columns, source, numbers, [ids[city] for city in cities], table.separator)


def _id_column(columns: list[Column], ids: Sequence[Id], rows: int, name: str) -> Column | None:
    """Cities that are only numbered, as in a routing service's reply, may go by the order of the rows."""
    is_numbered, first, finder = isinstance(ids, range), columns[0], IdFinder(ids)
    free = [c for c in having(columns, "") if not is_numbered or headings.is_made_of(c.heading, *_OF_IDS)]
    free += [first] if not first.role and (first.heading in "#" or mentions(first.heading, *_OF_IDS)) else []
    known = {c: sum(finder.find(cell) is not None for cell in c.cells) for c in having(columns, "id") or free}
    if any(known.values()):
        (column := max(known, key=known.__getitem__)).role = "id"
        return column
    if not is_numbered or rows != len(ids):
        cause = f"no column holds the problem's ids, such as {shown(ids[0])}"
        raise refusal(name, cause + (f", and there are not {len(ids)} rows" if is_numbered else ""))
    cities = [*map(finder.find, first.cells)]
    if not first.role and {*cities} == {*range(rows)} and cities != [*range(rows)]:
        raise refusal(name, f"{first} may hold the ids", as_role(first, "id"), ignoring(first))
    return None
