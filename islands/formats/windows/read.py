"""Gather a problem's times from its own columns, from `windows` and from arrays, in rising order of rank."""

from dataclasses import replace
from functools import partial

import numpy as np

from islands.errors import refusal, shown
from islands.formats.columns import as_units, having, ignoring, only
from islands.formats.headings import unit_of
from islands.formats.ids import IdFinder
from islands.formats.numerals import NumberReader
from islands.formats.spec import TIMES, ProblemSpec
from islands.formats.windows.cells import DAY, is_blank, split_range
from islands.formats.windows.file import ENDS, propose_times, read_windows
from islands.formats.windows.times import Given, read_ends, read_service
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Column, Reading, pack
from islands.problem.roads import Roads
from islands.problem.time_windows import TimeWindows
from islands.problem.times import PER_HOUR, Notation

_ROLES = *ENDS, "service"
_EVENING = 17 * 60  # a start with no closing time that opens later than this begins a night shift


def with_times(problem: Problem, as_read: Problem, spec: ProblemSpec, source: str) -> Problem:
    """`as_read` is the problem before `stops` left only some of its cities."""
    own, known = problem.reading or Reading(""), None if spec.windows == "none" else as_read.windows
    arrays = [_from_array(role, spec, problem, source) for role in _ROLES if getattr(spec, role) is not None]
    if known and problem.ids is as_read.ids and not (arrays or spec.windows or spec.speed):
        return problem
    speed = spec.speed or (known.speed if known else None)
    tables = [_as_columns(known, as_read)] if known else [own] if own.rows is not None else []
    propose_times(tables[0].columns if tables else (), bool(speed))
    if spec.windows not in (None, "none"):
        tables.append(read_windows(str(spec.windows), (problem.network or problem).ids, spec))
        problem = replace(problem, reading=replace(own, others=[*own.others, *tables[-1].columns]))
    if spec.windows == "none" or (spec.windows and len(tables) > 1 and having(tables[1].columns, *TIMES[:3])):
        for column in having([*own.columns, *(tables[0].columns if tables else ())], *TIMES):
            column.role = "service" if column.role == "service" and spec.windows != "none" else IGNORED
    given = {role: each for t in tables + arrays for role, each in _given(t, problem, spec, source).items()}
    if not (speed or arrays or given.keys() & {*ENDS} or (given and (known or spec.windows))):
        return replace(problem, windows=None)  # a service time alone changes nothing
    durations = None if speed else own.durations
    unit = problem.unit_of_costs if durations is None else spec.units.get("costs", own.duration_unit)
    windows = _time_windows(given, problem, speed, unit, source)
    for table in (table for table in tables if table.rows is not None and having(table.columns, *TIMES[:3])):
        rows = np.append(np.asarray(table.rows), 0)[_rows(table, problem)]
        windows = replace(windows, source=table.source, rows=rows)
    largest = np.maximum.reduce([windows.service, windows.earliest, -windows.latest])
    for city in np.flatnonzero((windows.service < 0) | (largest > 1e100))[:1]:
        cause = "has a negative or endless service time, or a window that is never open"
        raise refusal(windows.place(city, source), f"{shown(problem.ids[city])} {cause}")
    windows = windows if durations is None else _timed(windows, durations, problem, source)
    return replace(problem, windows=windows)


def _from_array(role: str, spec: ProblemSpec, problem: Problem, source: str) -> Reading:
    """Read one time for all cities, a time for each, or times by id."""
    times, ids, place = getattr(spec, role), problem.ids, f"{source}: {role}"
    if isinstance(times, dict):
        finder = IdFinder(ids)
        ids, times = [ids[finder.index(id_, place)] for id_ in times], tuple(times.values())
    if len(times := times if isinstance(times, tuple) else (times,) * len(ids)) != len(ids):
        raise refusal(place, f"there are {len(times)} times, for {len(ids)} cities")
    cells = pack("" if time is None else str(time).replace("\0", "") for time in times)
    return Reading("exact", [Column(role, role, cells, role=role)], source, ids=ids, decimal=".")


def _as_columns(windows: TimeWindows, problem: Problem) -> Reading:
    """Write the times of a problem that is loaded once more as cells, so that all are read in one way."""
    notation, columns = replace(windows.notation, has_seconds=True), []
    for role in _ROLES:
        write = notation.duration if role == "service" else notation.moment
        cells = pack(str(write(t)) if np.isfinite(t) else "" for t in getattr(windows, role).tolist())
        columns.append(Column(role, role, cells, role=role, unit="" if notation.is_clock else notation.unit))
    rows = None if windows.rows is None else windows.rows.tolist()
    return Reading("exact", columns, windows.source, rows, problem.ids, decimal=".")


def _rows(table: Reading, problem: Problem) -> list[int]:
    """Return each city's row in the table, or -1."""
    row_of = {id_: row for row, id_ in enumerate(table.ids)}
    return [row_of.get(id_, -1) for id_ in problem.ids]


def _given(table: Reading, problem: Problem, spec: ProblemSpec, source: str) -> dict[str, Given]:
    given, reader = {}, NumberReader(source, table.decimal or spec.decimal, table.separator)
    rows = _rows(table, problem) if having(table.columns, *TIMES) else []
    is_exact = table.kind in ("exact", "tsplib")

    def place(column: Column, city: int) -> str:
        if table.rows is None:
            return f"{source}, {shown(problem.ids[city])}, column {column}"
        return f"{table.source} {table.rows[rows[city]]}, column {column}"

    for role in TIMES:
        if column := only(table.columns, role, source):
            column.unit = spec.units.get(role, column.unit or unit_of(column.heading))
            cells = [*map([*column.cells, ""].__getitem__, rows)]
            given[role] = Given(column, cells, partial(place, column), reader, is_exact)
    if both := given.pop("window", None):
        ends = [("", "") if is_blank(cell.strip("[]")) else split_range(cell) for cell in both.cells]
        for city in (city for city, end in enumerate(ends) if end is None or given.keys() & {*ENDS}):
            cause = f"{shown(both.cells[city])} is not the stop's one window, such as 09:00-12:00; mend it"
            raise refusal(both.place(city), cause, ignoring(both.column))
        given |= {role: replace(both, cells=[end[i] for end in ends if end]) for i, role in enumerate(ENDS)}
    return given


def _time_windows(
    given: dict[str, Given], problem: Problem, speed: float | None, unit: str, source: str
) -> TimeWindows:
    """`unit` is that of the legs. Plain windows are in hours if there is a speed, and otherwise in that."""
    times, notation, service = np.full((2, problem.size), np.nan), Notation(), np.zeros(problem.size)
    if some := given.get("latest") or given.get("earliest"):
        ends = [given.get(role) or replace(some, cells=[""] * problem.size) for role in ENDS]
        times, notation = read_ends(ends, given.get("date"), problem.first_city, bool(speed or unit))
    last = np.nan_to_num(times, posinf=0).max()
    plain = Notation("hours" if speed else unit * (unit in PER_HOUR))
    if some and speed and last and not (notation.unit or 1 < last <= 24 or (some.is_exact and not unit)):
        options = as_units(some.column, "minutes", "hours", "seconds", "clock", "days")
        raise refusal(source, f"{some.column} has times such as {last:g}, whose unit is unclear", options)
    if each := given.get("service"):
        takes_own = not last and (each.unit or not each.are_numbers)
        service, notation = read_service(each, notation if notation.unit or takes_own else plain, bool(unit))
    if not speed and (unit not in ("", *PER_HOUR) or (notation.unit and problem.points is not None)):
        cause = f"the costs are distances, so time windows need --speed, the {unit or 'distance'} an hour"
        raise refusal(source, cause, "--speed V", "--windows none to leave the times out")
    if speed and PER_HOUR.get(unit, speed) != speed:
        raise refusal(source, f"the costs are {unit} already; leave out --speed", "--unit costs=km if not")
    if notation.is_clock and not (speed or unit):
        cures = "--unit costs=minutes", "--unit costs=seconds", "--speed V if they are distances"
        raise refusal(source, "the times have a unit, but the costs have none", *cures)
    if (notation := notation if notation.unit else plain).is_clock and not notation.day:
        _move_into_the_shift(times, problem, source)
    pace = PER_HOUR[notation.unit] / (speed or PER_HOUR[unit]) if speed or unit else 1.0
    earliest, latest = np.where(np.isnan(times), [[-np.inf], [np.inf]], times)
    return TimeWindows(earliest, latest, np.nan_to_num(service, posinf=np.inf), notation, pace, speed)


def _move_into_the_shift(times: np.ndarray, problem: Problem, source: str) -> None:
    """Times of day recur. If the start's window runs past midnight, the small hours are the next day's."""
    opens, closes = times
    begins, ends = (np.nan, np.nan) if problem.first_city is None else times[:, problem.first_city]
    ends = begins + DAY / 2 if begins >= _EVENING and not np.isfinite(ends) else ends
    is_night, is_partial = DAY < ends <= begins + DAY, closes - opens < DAY - 1
    is_tomorrow, was_open = is_night & (opens + DAY < ends), (closes - DAY > begins) & (opens < DAY)
    is_twice = is_partial & (ends <= begins + DAY) & (is_tomorrow & (closes > begins) | was_open)
    for city in np.flatnonzero(is_twice)[:1]:
        cause = f"the window of {shown(problem.ids[city])} falls twice within that of the start"
        raise refusal(source, f"{cause}; keep one part, and write 26:00 for two the next morning")
    is_tomorrow |= is_night & (closes <= begins)
    opens[is_tomorrow & (is_partial | ~np.isfinite(closes))] += DAY
    closes[is_tomorrow] += DAY


def _timed(windows: TimeWindows, durations: np.ndarray | Roads, problem: Problem, source: str) -> TimeWindows:
    """Let each leg take as long as the input says, whatever it costs."""
    assert problem.matrix is not None
    if problem.network is not None:
        travel = problem.network.times_between_stops(durations)
    else:
        travel = durations.as_matrix(problem.size) if isinstance(durations, Roads) else durations
    is_road = np.isfinite(problem.matrix)
    travel = np.where(is_road, travel * windows.pace, np.inf)
    np.fill_diagonal(travel, 0)
    for leg in np.argwhere(is_road & ~((travel >= 0) & (travel < np.inf)))[:1]:
        raise refusal(source, "from {} to {} there is a cost, but no duration".format(*problem.tour_ids(leg)))
    time, cost = travel.sum(where=is_road), problem.matrix.sum(where=is_road)
    return replace(windows, travel=travel, pace=float(time / cost) if min(time, cost) > 0 else 1.0)
