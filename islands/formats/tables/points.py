"""A table with a place in each row."""

from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from islands.errors import InputError, refusal, shown
from islands.formats.angles import split_pair
from islands.formats.columns import having, only
from islands.formats.costs import finished_points
from islands.formats.headings import headed, is_exactly, is_summary, is_total, mentions, time_heading
from islands.formats.ids import told_apart
from islands.formats.numerals import NumberReader, fault_of_spreadsheet, is_number
from islands.formats.spec import OF_ROADS
from islands.formats.tables import coordinates
from islands.formats.tables.coordinates import COORDINATES, DEGREES, PAIRS, PLANE, SIGNS
from islands.formats.tables.layout import Layout, holds_costs, whole_numbers
from islands.formats.tables.table import GLANCE
from islands.problem.limits import check_size
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.reading import Column, SourceTable, pack
from islands.problem.validation import Id

_FEWEST_ROWS = 5  # among fewer, a place matches a count or a sum too easily by chance
_QUALIFIERS_TRIED = 10  # columns; each costs a pass over the rows
_YEARS = range(1980, 2060)
_PARTS = {"minutes": 60, "seconds": 3600}
Place = Callable[..., str]


def read(layout: Layout) -> Problem:
    table, spec, columns = layout.table, layout.spec, layout.columns
    spec.refuse(table.name, "a table of places", *OF_ROADS, "weight", "rows")
    coordinates.propose_coordinates(layout)
    numbers, are_degrees = layout.read_all(), bool(having(columns, *DEGREES, *PAIRS[:2]))
    reader = NumberReader(table.name, spec.decimal, table.separator, are_degrees)
    with suppress(InputError):  # a faulty cell is reported below
        _drop_totals(layout, numbers, reader)
    check_size(len(numbers), f"{table.name}: the number of rows")
    layout.check_count(len(numbers))
    ids, notes = _ids(layout, numbers)

    def place(row: int, column: int | None = None) -> str:
        return table.place(numbers[row], column) + ("" if isinstance(ids, range) else f" ({shown(ids[row])})")

    for column in (c for c in having(columns, *COORDINATES)[:1] if "\0\0" in f"\0{c.packed}\0"):
        cause, row = "the cell is empty, where a number is needed", column.cells.index("")
        raise refusal(place(row, column.index), cause, f"--skip-row {numbers[row]} if the row is no place")
    points = _points(columns, DEGREES if are_degrees else PLANE, reader, place)
    _check_ends(layout, points, numbers[-1])
    metric = Metric(spec.metric or ("haversine" if are_degrees else "euclidean"))
    points = points if are_degrees == metric.is_spherical else points[:, ::-1]  # east is x
    points = finished_points(points, metric, spec, table.name, place)
    kept = [column for column in columns if column.heading or column.packed.strip("\0 ")]
    header = tuple(column.heading or column.role or f"column {column.name}" for column in kept)
    reading = layout.reading("points", kept, rows=numbers, ids=ids, decimal=reader.mark)
    source, notes = SourceTable(header, tuple(c.packed for c in kept)), (*notes, *reader.notes, *layout.notes)
    return Problem("", ids, points=points, metric=metric, table=source, notes=notes, reading=reading)


def _ids(layout: Layout, numbers: Sequence[int]) -> tuple[Sequence[Id], tuple[str, ...]]:
    """A column `id` or `name` gives the ids. Another does only if its cells are all different."""
    free, size = [column for column in layout.columns if not column.role], len(numbers)
    texts, headings = [c for c in layout.free if not holds_costs(c)], [column.heading for column in free]
    exact = [column for kind in ("id", "name") for column in free if is_exactly(column.heading, kind)]
    firm = only(layout.columns, "id", layout.table.name) or next(iter(exact), None)
    loose = [free[index] for kind in ("id", "name") for index in headed(kind, headings)]
    loose += [c for c in free if is_exactly(c.heading, "label") or (layout.header and c.name in ("1", "#"))]
    others = [c for c in texts[:1] if not (mentions(c.heading, "note") or time_heading(c.heading)[0])]
    loose = loose or [column for column in others if column.index == 0 or not layout.header]
    for column in () if str(layout.spec.id_column or "").lower() == "none" else [firm] if firm else loose:
        names = list(map(str.strip, column.cells))
        if (are_ids := all(names) and len(set(names)) == size) or (firm and any(names)):
            column.role = "id"
            qualifiers = (other.cells for other in texts[:_QUALIFIERS_TRIED] if other is not column)
            if are_ids:
                return tuple(names), (f"ids from column {column}",)
            if not is_exactly(column.heading, "id"):
                note = f"ids from column {column}, with repeats and gaps filled in"
                return told_apart(names, qualifiers), (note,)
            counts = Counter(names)
            row = max(i for i, name in enumerate(names) if counts[name] > 1 or not name)
            cause = f"the id {shown(names[row])} is used twice" if names[row] else "there is no id"
            raise refusal(layout.table.place(numbers[row]), cause, "another --id-column", "--id-column none")
    return range(1, size + 1), ()


def _points(columns: list[Column], axes: tuple[str, ...], reader: NumberReader, place: Place) -> np.ndarray:
    """Return the coordinates, with the latitude first if they are degrees."""
    main = [column for column in having(columns, *COORDINATES) if column.unit not in _PARTS]
    if len(main) == 1 and main[0].role in PAIRS:
        used, cells = main * 2, list[str]()
        for row, text in enumerate(main[0].cells):
            if not (pair := split_pair(text)) or ("." not in text and is_number(text)):
                cause = fault_of_spreadsheet(text) or f"{shown(text)} is not a pair of coordinates"
                raise refusal(place(row, main[0].index), cause)
            cells += pair
        cells = cells[1::2] + cells[::2] if main[0].role == "lon-lat" else cells[::2] + cells[1::2]
    else:
        used = [column for axis in axes if (column := only(main, axis, reader.name))]
        if len(used) < len(main) or [column.role for column in used[:2]] != list(axes[:2]):
            raise refusal(reader.name, "places need a latitude and a longitude, or x and y, or one pair")
        cells = [cell for column in used for cell in column.cells]
    size = len(cells) // len(used)
    values = reader.read(cells, lambda i: place(i % size, used[i // size].index)).reshape(-1, size)
    for column, axis, angles in zip(used, axes, values, strict=False):
        if reader.mark == "," and column.role == axis:  # so that route.csv, which is plain CSV, holds numbers
            column.packed = pack(repr(value).removesuffix(".0") for value in angles.tolist())
        for part in (part for part in having(columns, axis) if part.unit in _PARTS):
            amounts = reader.read(part.cells, partial(place, column=part.index))
            for row in np.flatnonzero((amounts < 0) | (amounts > 60))[:1]:
                raise refusal(place(row, part.index), "minutes and seconds run from 0 to 60")
            angles += np.copysign(amounts / _PARTS[part.unit], angles)
    for column in having(columns, "hemisphere"):
        if (axis := coordinates.axis_of_letters(column)) not in axes:
            raise refusal(reader.name, f"{column} must hold N and S, or E and W, beside degrees")
        angles, letters = values[axes.index(axis)], [cell.strip().casefold() for cell in column.cells]
        signs = dict(zip(SIGNS[axis], (1, 1, -1, -1), strict=True))
        if len(others := {*letters} & {"e", "w"}) == 1:
            signs["o"] = -signs[others.pop()]  # Ost is east, but Ouest and Oeste are west
        factors = np.array([signs.get(letter, 0) for letter in letters])
        for row in np.flatnonzero(np.where(factors, (factors > 0) & (angles < 0), angles != 0))[:1]:
            cause = f"{shown(column.cells[row])} is no hemisphere of {angles[row]:g}"
            raise refusal(place(row, column.index), cause)
        angles[:] = factors * np.abs(angles)
    return values.T


def _last_label(layout: Layout) -> str:
    cells = (column.packed[column.packed.rfind("\0") + 1 :].strip() for column in layout.columns[:GLANCE])
    return next((cell for cell in cells if cell and not is_number(cell)), "")


def _drop_totals(layout: Layout, numbers: "array[int]", reader: NumberReader) -> None:
    """Leave out last rows that are called totals, and have either no coordinates or exactly their sums."""
    while len(numbers) > 1 and "totals" not in layout.spec.accept and is_total(_last_label(layout)):
        axes = [column.cells for column in having(layout.columns, *COORDINATES)]
        for cells in axes if all(is_number(cells[-1]) for cells in axes) else ():
            if not np.isclose((values := reader.read(cells, str))[:-1].sum(), values[-1], 1e-3):
                return
        layout.drop_last(numbers)


def _check_ends(layout: Layout, points: np.ndarray, last_number: int) -> None:
    """Refuse a first row that may be a size line or headings, and a last that may sum up the others."""
    first, above, last, size = layout.body[0], points[:-1], points[-1], len(points)
    are_years = points[0, 0] in _YEARS and abs(points[0, 1] - points[0, 0]) == 1 and first.width > len(last)
    is_from_pandas = first.cells in (["0", "1"], ["0", "1", "2"]) and (points[1:] % 1).all()
    is_no_place = size >= _FEWEST_ROWS and (is_from_pandas or whole_numbers(first) == [size - 1, len(last)])
    if not layout.header and layout.spec.header is None and (are_years or is_no_place):
        options = "--header to skip it", "--no-header to keep it", "--format flowshop for jobs and machines"
        raise refusal(layout.place, "this row could be a place, headings or a size line", *options)
    if whole_numbers(layout.size_line)[1:] not in ([], [len(last)]):
        raise refusal(layout.table.place(first.number - 1), "this row is neither a place nor a size line")
    is_sum = np.count_nonzero(points, axis=0).min() >= _FEWEST_ROWS and np.allclose(above.sum(0), last, 1e-6)
    if is_summary(label := _last_label(layout)):
        is_sum |= any((last == x).all() for x in (*np.percentile(points, (0, 50, 100), axis=0), size - 1))
    if "totals" not in layout.spec.accept and size > 2 and (is_sum or is_total(label)):
        cures = f"--skip-row {last_number}", "--accept totals if it is a place"
        raise refusal(layout.table.place(last_number), "this row may sum up those above", *cures)
