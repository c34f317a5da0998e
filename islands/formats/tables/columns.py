"""Find which columns of a table of points hold the coordinates, and which holds the ids."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from islands.errors import InputError
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import columns_for, exactly, pairs_named
from islands.formats.tables.layout import Layout
from islands.formats.text import shown


@dataclass(frozen=True)
class Columns:
    coordinates: list[int]  # the latitude first, if they are degrees
    are_degrees: bool = False
    id: int | None = None  # the id column, which must have a distinct value in every row
    labels: Sequence[int] = ()  # without `id`, the first of these that has such values is used
    notes: tuple[str, ...] = ()


def choose_columns(layout: Layout, spec: ProblemSpec) -> Columns:
    headings = [cell.strip() for cell in layout.header.cells] if layout.header else []
    wants_degrees = spec.metric == "haversine"
    by_row = isinstance(spec.id_column, str) and spec.id_column.lower() == "none"
    id_ = (
        None if spec.id_column is None or by_row else _column(spec.id_column, headings, layout, "--id-column")
    )
    coordinates = [_column(name, headings, layout, "--columns") for name in spec.columns or ()]
    if len(set(coordinates)) < len(coordinates):
        raise InputError(f"{layout.table.name}: --columns names one column twice")
    coordinates = coordinates or _by_heading(headings, layout, spec)
    firm, labels = _id_columns(headings, coordinates)
    id_ = firm if id_ is None else id_
    notes: tuple[str, ...] = ()
    if not coordinates:
        coordinates, id_ = _by_content(layout, headings, id_, labels, spec)
    if not headings:
        is_text = [not is_number(cell) and bool(cell.strip()) for cell in layout.body[0].cells]
        labels = [column for column, text in enumerate(is_text) if text and column not in coordinates][:1]
    elif not labels and 0 not in _numeric(layout) and 0 not in columns_for("note", headings):
        labels = [0] if len({row.cell(0) for row in layout.body}) == len(layout.body) else []
    named = [headings[column] if column < len(headings) else "" for column in coordinates]
    pairs = pairs_named(named)
    are_degrees = ("latitude", "longitude") in pairs and len(coordinates) == 2
    if are_degrees or (wants_degrees and pairs):
        north = columns_for("latitude" if are_degrees else "y", named)[0]
        coordinates.insert(0, coordinates.pop(north))
    if not pairs or (wants_degrees and not are_degrees):
        listed = ", ".join(shown(headings[c]) if c < len(headings) else str(c + 1) for c in coordinates)
        notes = (f"{'latitude, longitude' if wants_degrees else 'coordinates'} in columns {listed}",)
    labels = [column for column in labels if column not in coordinates and not by_row]
    return Columns(coordinates, are_degrees or wants_degrees, None if by_row else id_, labels, notes)


def _column(name: int | str, headings: list[str], layout: Layout, option: str) -> int:
    text, file = str(name).strip(), layout.table.name
    found = [column for column, heading in enumerate(headings) if heading == text]
    found = found or [
        column for column, heading in enumerate(headings) if heading.casefold() == text.casefold()
    ]
    width = max(len(row.cells) for row in layout.body)
    if len(found) > 1:
        raise InputError(f"{file}: {len(found)} columns are headed {shown(text)}; give {option} a number")
    if found:
        return found[0]
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= width:
        return int(text) - 1
    known = (
        f"the headings are {', '.join(map(shown, headings[:12]))}" if headings else "there are no headings"
    )
    raise InputError(f"{file}: {option}: no column {shown(text)}; {known}, and numbers run from 1 to {width}")


def _by_heading(headings: list[str], layout: Layout, spec: ProblemSpec) -> list[int]:
    pairs, numeric = pairs_named(headings), _numeric(layout)
    if not pairs or not layout.header:
        return []
    place = layout.table.place(layout.header.number)
    if len(pairs) > 1 and spec.metric is None:
        raise InputError(
            f"{place}: there are both x and y, and latitude and longitude; choose with --columns"
        )
    pair = pairs[0 if spec.metric == "haversine" else -1]
    chosen = []
    for role in (*pair, "z") if "x" in pair and spec.metric != "haversine" else pair:
        found = columns_for(role, headings)
        if len(found) > 1 or (role == "z" and not exactly(role, headings)):
            found = [column for column in found if column in numeric] or (found if role != "z" else [])
        if len(found) > 1:
            listed = " and ".join(shown(headings[column]) for column in found[:4])
            raise InputError(f"{place}: {listed} could each be the {role}; choose with --columns")
        chosen += found
    return chosen


def _id_columns(headings: list[str], coordinates: list[int]) -> tuple[int | None, list[int]]:
    def spare(columns: list[int]) -> list[int]:
        return [column for column in columns if column not in coordinates]

    firm = spare(exactly("id", headings) + exactly("name", headings))
    loose = columns_for("id", headings) + columns_for("name", headings) + exactly("label", headings)
    unheaded = [0] if headings and headings[0] in ("", "#") else []
    return (firm[0] if firm else None), spare(loose + unheaded)


def _numeric(layout: Layout) -> list[int]:
    """Return the columns that are mostly numbers. A few faulty cells are allowed, and reported on reading."""
    columns = []
    for column in range(min(200, max(row.width for row in layout.body))):
        cells = [row.cell(column) for row in layout.body]
        if 2 * sum(map(is_number, cells)) >= len(cells):
            columns.append(column)
    return columns


def _by_content(
    layout: Layout, headings: list[str], id_: int | None, labels: list[int], spec: ProblemSpec
) -> tuple[list[int], int | None]:
    numeric, place = _numeric(layout), layout.table.place((layout.header or layout.body[0]).number)
    spare = [column for column in numeric if column != id_ and column not in labels]
    if not headings and id_ is None and len(spare) > 2 and _numbers_the_rows(layout, spare, spec):
        id_ = spare.pop(0)
    if len(spare) == 2 or (len(spare) == 3 and not headings and spec.metric != "haversine"):
        return spare, id_
    if len(spare) < 2:
        cause = f"points need two columns of numbers, but {len(spare)} found"
        raise InputError(f"{place}: {cause}; see --separator and --columns")
    count = f"{len(layout.body)} rows and " if layout.table.is_all_in_sample else ""
    cause = f"{count}{len(spare)} columns of numbers are neither a square matrix nor plainly points"
    raise InputError(f"{place}: {cause}; name the coordinates with --columns, or give --format matrix")


def _numbers_the_rows(layout: Layout, numeric: list[int], spec: ProblemSpec) -> bool:
    """Return whether the first of three or more columns without headings holds ids."""
    cells = [row.cell(numeric[0]) for row in layout.body]
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells) or len(set(cells)) < len(cells):
        return False
    numbers = list(map(int, cells))
    if max(numbers) - min(numbers) == len(numbers) - 1 or spec.metric == "haversine":
        return True
    others = [row.cell(column).lstrip("-") for row in layout.body for column in numeric[1:]]
    stands_out = all(a < b for a, b in pairwise(numbers)) or not all(map(str.isdecimal, others))
    if len(numeric) == 3 and stands_out and spec.id_column is None:
        first, place = numeric[0] + 1, layout.table.place(layout.body[0].number)
        options = f"--id-column {first}, or --columns {','.join(str(column + 1) for column in numeric)}"
        raise InputError(f"{place}: column {first} could hold ids or a third coordinate; give {options}")
    return False
