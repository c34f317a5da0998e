"""Refuse a column that has no role, and yet looks like a rule. All other such columns are harmless."""

import re
from collections.abc import Iterator
from itertools import filterfalse, pairwise

import numpy as np

from islands.errors import refusal
from islands.formats import headings
from islands.formats.angles import split_pair
from islands.formats.columns import SEARCHED, as_role, having, ignoring, listing, mostly
from islands.formats.headings import AXES, coordinate_columns, is_exactly, mentions, time_heading, words
from islands.formats.ids import IdFinder, ids_in
from islands.formats.numerals import is_cost, is_filler, is_number
from islands.formats.spec import TIMES, ProblemSpec
from islands.formats.tables.coordinates import COORDINATES, holds_positions
from islands.formats.tables.edges import DIRECTIONS, code_of
from islands.formats.windows.cells import date_in, day_numbers, is_clock
from islands.formats.windows.file import ENDS
from islands.problem.problem import Problem
from islands.problem.reading import Column, Reading

_LONGEST_PLAN = 31  # days; dates that spread further tell of the past, and not of one route
_HOURS = (4, 24), (4 * 60, 24 * 60), (1e9, 4.2e12)  # the spans of windows in hours, minutes and Unix time
_CLOCK = r"(?:\d\d?(?::\d\d|h\d*| ?[ap]\.?m\.?| ?uhr)+|[012]\d[03]0)"
_RANGE = re.compile(
    rf"(?i)(?<![\d:+-])(?:{_CLOCK}|\d\d?(?=\D+\d\d? ?[aphu])) ?(?:[-–—/]|to|bis) ?{_CLOCK}(?![\d-])"
)
_RANGE_OF_HOURS = re.compile(r"[012]?\d([.,]\d\d?)? ?[-–] ?[012]?\d([.,]\d\d?)?")
_ANY_TIME = re.compile(rf"(?<![\d:])\d\d?:\d\d(?!:)|^(\[\d+, \d+\]|{_RANGE_OF_HOURS.pattern})$")
_LIMIT = re.compile(r"[^\W\d]{2,12} \d\d?(:\d\d| ?[ap]m)+", re.IGNORECASE)  # such as "before 11:00"
_WEEKDAY = re.compile(r"(?i)(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)\.?|\w+(day|tag|dag)")
_PLAIN_TIME = re.compile(r"[0-9]{1,13}(\.[0-9]+)?")
_OF_AN_ORDER = re.compile(r"(?i)(?<![a-z])order")
_TELLING = re.compile(r"[^\W\d]|;")
_OF_A_TIMETABLE = {"arrival", "wait", "departure"}  # as in a route.csv that is solved again

Samples = dict[Column, list[str]]  # each column's first cells that say something
Finding = tuple[list[Column], str, str]  # the columns, what they look like, and the options that read them


def check_leftovers(problem: Problem, reading: Reading, spec: ProblemSpec, source: str) -> None:
    own = [*reading.columns[:SEARCHED], *reading.columns[SEARCHED:][-SEARCHED:]]
    free, others = _filled(having(own, "")), _filled(having(reading.others, ""))
    is_replaced = spec.windows == "none" or having(reading.others, *TIMES[:3]) or not problem.has_edge_costs
    found = [*_times(others if is_replaced else free | others, problem, reading)]
    found += _of_rows(free, problem, reading, spec) if reading.rows is not None else ()
    found += ((*each[:2], "--before-file") for each in _of_rows(others, problem, reading, spec))
    found += _of_places(free, problem, reading, spec) if reading.kind == "points" else ()
    found += _of_roads(free) if reading.kind == "edges" and spec.one_way is None else ()
    for columns, what, options in found[:1]:
        cause = f"{' and '.join(map(str, columns))} may hold {what}"
        ignored = f"{ignoring(*{column: None for each in found for column in each[0]})} if that is no rule"
        raise refusal(source, cause, *filter(None, [options, ignored]))


def _filled(columns: list[Column]) -> Samples:
    return {column: cells for column in columns if (cells := [*filterfalse(is_filler, column.sample)])}


def _times(free: Samples, problem: Problem, reading: Reading) -> Iterator[Finding]:
    timed, roles = problem.windows, {column.role for column in (*reading.columns, *reading.others)}
    roles |= {"window", *ENDS} if "window" in roles else {"window"} if roles & {*ENDS} else set()
    roles |= {"date"} if timed and timed.notation.day else set()
    own = _OF_A_TIMETABLE if {column.heading for column in free} >= _OF_A_TIMETABLE else ()
    free = {c: free[c] for c in free if c.heading not in own and not _OF_AN_ORDER.search(c.heading)}

    def finding(columns: list[Column], *wanted: str) -> Finding:
        if reading.kind == "edges" and columns[0] in reading.columns:
            return columns, "time windows, which only places can have", "--windows FILE"
        if roles & {*wanted}:
            return columns, "further times, but a stop has one window and one service time", ""
        speed = ", with --speed," * (problem.points is not None and not timed)
        return columns, "times", " ".join(map(as_role, columns, wanted)) + speed

    clocks = [c for c in free if mostly(is_clock, free[c]) and _days_spanned(c) <= _LONGEST_PLAN]
    numbers = [c for c in free if mostly(is_number, cells := free[c]) and not {*cells} <= {"0", "1"}]
    named = [column for column in free if headings.speaks_of_time(column.heading)]
    spoken = [c for c in named if c in numbers or mostly(re.compile(r"\d+ ?[^\W\d]+").fullmatch, c.sample)]
    read = {column.index for column in having(reading.columns, *TIMES)}
    beside = [column for column in free if read & {column.index - 1, column.index + 1}]
    spoken += [c for c in beside if not ("service" in roles or c in named) and _are_round_minutes(c, free[c])]
    spoken = [column for column in spoken if not mentions(column.heading, "cost", "amount")]
    for each in (clocks, spoken) if reading.kind == "edges" else ():  # a road has durations of its own
        each[:] = [column for column in each if not mentions(column.heading, "duration")]
    pairs = [[column for column in spoken if time_heading(column.heading)[0] != "service"]]
    plain = [column for column in numbers if not mentions(column.heading, "cost", "amount", "address")]
    pairs += [[a, b] for a, b in pairwise(plain) if (timed or a in named) and _are_windows(a, b, timed)]
    yield from (finding(pair[:2], *ENDS) for pair in [clocks, *pairs * ("window" not in roles)] if pair[1:])
    for column in free:
        role, cells = time_heading(column.heading)[0], free[column]
        is_range = _RANGE.fullmatch if mentions(column.heading, "note") else _RANGE.search
        is_loose = _RANGE_OF_HOURS.fullmatch if "window" in roles else _ANY_TIME.search
        is_open = timed and not mentions(column.heading, "amount", "address")
        are_ranges = mostly(is_range, cells) or (is_open and mostly(is_loose, cells))
        is_named = headings.is_at_a_stop(column.heading)
        is_window = is_named and role == "window" and (timed or ":" in cells[0])
        if (is_window or are_ranges or mostly(_LIMIT.fullmatch, cells)) and not mostly(is_clock, cells):
            yield finding([column], "window")
        elif is_named and role in ENDS and (timed or (role == "latest" and column in numbers + clocks)):
            yield finding([column], role)
        elif (timed or is_window) and column in clocks + spoken:
            yield finding([column], "service" if column in spoken or "latest" in roles else "latest")
        elif "window" in roles and len({*cells}) > 1 and (column in beside or "date" not in roles):
            if 0 < _days_spanned(column) <= _LONGEST_PLAN or (role == "date" and mostly(date_in, cells)):
                yield finding([column], "date")
            elif role == "date" or mostly(_WEEKDAY.fullmatch, cells):
                yield [column], "the days of the windows, which must be dates such as 2026-03-31", ""


def _days_spanned(column: Column) -> int:
    readings = day_numbers(dates).values() if (dates := {*map(date_in, column.sample)} - {""}) else ()
    return min((max(days.values()) - min(days.values()) for days in readings), default=0)


def _are_windows(first: Column, last: Column, is_timed: object) -> bool:
    """Where times are wanted, any numbers will do that rise in each row."""
    cells = [cell.replace(",", ".") for cell in first.sample + last.sample]
    if len(cells) != 2 * len(last.sample) or not all(map(_PLAIN_TIME.fullmatch, cells)):
        return False
    opens, closes = np.array(cells, float).reshape(2, -1)
    are_hours = any(earliest <= opens.min() and closes.max() <= latest for earliest, latest in _HOURS)
    return (opens < closes).all() and bool(is_timed or are_hours)


def _are_round_minutes(column: Column, cells: list[str]) -> bool:
    return "(" not in column.heading and all(re.fullmatch(r"[1-6]?[05]|90|120", c) for c in cells)


def _of_rows(free: Samples, problem: Problem, reading: Reading, spec: ProblemSpec) -> Iterator[Finding]:
    """Small numbers are ids by chance, unless few rows have them or the heading says so."""
    finder, start_matters = IdFinder(reading.ids), problem.has_order_rules or problem.constraints.open
    shortest = min(map(len, map(str, reading.ids[:100])), default=0)

    def lists_ids(cell: str) -> bool:
        return None not in map(finder.find, ids_in(cell, finder))

    for column in free:
        cells, heading = free[column], words(column.heading)
        is_headed = mentions(column.heading, "earlier", "later") or {"before", "after"} & {*heading}
        are_names = (shortest > 2 or mostly(_TELLING.search, cells)) and not len(cells) > 2 > len({*cells})
        is_sparse = 1 < len({*cells}) == len(cells) <= len(reading.ids) / 2 and having(reading.columns, "id")
        may_be = is_headed or are_names or (is_sparse and not mentions(column.heading, "amount", "address"))
        are_ids = may_be and not spec.before_file and mostly(lists_ids, cells)
        are_own = (finder.find(cell) == row for row, cell in enumerate(column.cells if are_ids else ()))
        if are_ids and (is_headed if column in reading.others else not any(are_own)):
            options = " or ".join(as_role(column, role) for role in ("predecessors", "successors"))
            yield [column], "the ids of other rows", options
        marks = [cell.casefold() == "depot" for cell in cells]
        if start_matters and problem.constraints.start is None and sum(marks) == 1 and not marks[0]:
            yield [column], "the mark of a depot", "--start ID"


def _of_places(free: Samples, problem: Problem, table: Reading, spec: ProblemSpec) -> Iterator[Finding]:
    """Look for a second pair of coordinates, unless the user has chosen the first, or it is the same."""
    if spec.columns or {*spec.roles.values()} & {*COORDINATES} or problem.points is None:
        return
    numbers = [column for column in free if mostly(is_number, free[column])]
    axes = coordinate_columns([column.heading for column in numbers], False).values()
    found, first = [[numbers[each[0]] for each in axes][:2]], sorted(problem.points[0, :2])
    x, y, *_ = [column.heading.lower() for column in having(table.columns, *COORDINATES)] * 2
    for a, b in pairwise(numbers):  # such as xe and ye
        found += [[a, b]] if a.heading.lower().replace(x, y) == b.heading.lower() != a.heading.lower() else []
    for column in filter(holds_positions, free):
        pair = [float(x) for x in split_pair(column.cells[0]) or () if re.fullmatch(r"-?\d+\.\d+", x)]
        found += [] if len(pair) < 2 or np.allclose(sorted(pair), first, 0, 0.01) else [[column]]
    for columns in (each for each in found if not all(is_exactly(column.heading, *AXES) for column in each)):
        yield columns, "a second pair of coordinates", listing(having(table.columns, *COORDINATES))


def _of_roads(free: Samples) -> Iterator[Finding]:
    for column in free:
        name, codes = "".join(words(column.heading)), {*map(code_of, free[column])}
        if re.search("oneway|twoway|direct|^dir$", name) or codes & DIRECTIONS.keys() or codes == {*"bft"}:
            yield [column], "the directions of the roads", as_role(column, "one-way")
        elif re.search("revers|return|back(?!bone|road)", name):
            role = "reverse-cost" if mostly(is_cost, free[column]) and codes - {"0", "1"} else "two-way"
            yield [column], "the way back", as_role(column, role)
