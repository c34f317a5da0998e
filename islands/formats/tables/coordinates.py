"""Find how a table gives its coordinates: a column each, both in a cell, or in parts beside each other."""

import re
from dataclasses import dataclass, replace

from islands.errors import InputError
from islands.formats.angles import degrees, hemisphere, is_angle, is_wkt, split_pair
from islands.formats.numerals import is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import columns_for, coordinate_columns, exactly, mentions, words
from islands.formats.tables.layout import Layout
from islands.formats.text import shown

SIGNS = (
    {"n": 1, "north": 1, "s": -1, "south": -1},
    {"e": 1, "east": 1, "w": -1, "west": -1},
)
"""The hemispheres of a latitude and of a longitude."""

_MINUTES = re.compile(r"(lat|latitude|lon|long|lng|longitude)(m|mm|min|mins|minutes?)")
_SECONDS = re.compile(r"(lat|latitude|lon|long|lng|longitude)(s|ss|sec|secs|seconds?)")
_WIDEST_STRADDLE = 30  # degrees; places that spread further come close to the meridian anyway
_GPS_DECIMALS = 3  # under no telling heading, a pair needs this many to be taken for degrees


@dataclass(frozen=True)
class Axis:
    column: int
    half: int | None = None  # which of the two numbers in the cell
    parts: tuple[int, ...] = ()  # the columns of minutes and seconds
    hemisphere: int | None = None


@dataclass(frozen=True)
class Coordinates:
    axes: tuple[Axis, ...]  # the latitude first, if they are degrees
    are_degrees: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def used(self) -> list[int]:
        columns = [c for axis in self.axes for c in (axis.column, *axis.parts, axis.hemisphere)]
        return [column for column in columns if column is not None]


def as_listed(columns: list[int], layout: Layout, spec: ProblemSpec) -> Coordinates:
    """Return the coordinates in these columns, in this order unless their headings tell another."""
    if len(columns) == 1 and _pairs(layout, columns[0]):
        return _pair_in(layout, columns[0], spec)
    if len(columns) not in (2, 3):
        raise InputError(f"{layout.table.name}: --columns: places need two or three, or one that holds both")
    wants_degrees, found = spec.metric == "haversine", coordinate_columns(list(map(layout.heading, columns)))
    are_degrees = "latitude" in found and len(columns) == 2
    if are_degrees or (wants_degrees and "y" in found):
        north = found["latitude" if are_degrees else "y"][0]
        columns = [columns[north], *columns[:north], *columns[north + 1 :]]
    elif not found and (angles := by_angles(layout)) and {*columns} == {a.column for a in angles.axes}:
        return angles
    notes: tuple[str, ...] = ()
    if not found or (wants_degrees and not are_degrees):
        listed = ", ".join(map(layout.called, columns))
        notes = (f"{'latitude, longitude' if wants_degrees else 'coordinates'} in columns {listed}",)
    coordinates = Coordinates(tuple(map(Axis, columns)), are_degrees or wants_degrees, notes)
    return _with_parts(coordinates, layout) if coordinates.are_degrees and len(columns) == 2 else coordinates


def by_headings(layout: Layout, spec: ProblemSpec) -> Coordinates | None:
    headings, found = layout.headings, coordinate_columns(layout.headings)
    if not found or not layout.header:
        return None
    place = layout.table.place(layout.header.number)
    if len(found) > 2 and spec.metric is None:
        raise InputError(
            f"{place}: there are both x and y, and latitude and longitude; choose with --columns"
        )
    roles = list(found)[:2] if spec.metric == "haversine" else list(found)[-2:]
    if "x" in roles and spec.metric != "haversine":
        roles, found = [*roles, "z"], found | {"z": columns_for("z", headings)}
    chosen = []
    for role in roles:
        columns = found[role]
        if len(columns) > 1 or (role == "z" and not exactly(role, headings)):
            columns = [c for c in columns if c in layout.numeric_columns] or (columns if role != "z" else [])
        if len(columns) > 1 and role in ("latitude", "longitude"):
            parts = {part for column in columns for part in _parts_after(layout, column)}
            columns = [column for column in columns if column not in parts]
        if len(columns) > 1:
            listed = " and ".join(shown(headings[column]) for column in columns[:4])
            raise InputError(f"{place}: {listed} could each be the {role}; choose with --columns")
        chosen += columns
    coordinates = as_listed(chosen, layout, spec)
    is_whole = all(cell.isdecimal() for column in chosen for cell in layout.sample(column))
    if is_whole and words(headings[chosen[0]]) == ("breite",) and not coordinates.axes[0].parts:
        cause = "Breite and Länge are read as degrees, but their whole numbers look like sizes"
        return replace(coordinates, warnings=(f"{place}: {cause}",))
    return coordinates


def by_angles(layout: Layout) -> Coordinates | None:
    """Find two columns whose cells, or the cells beside them, say that they are degrees north and east."""
    found: list[list[Axis]] = [[], []]
    for column in layout.searched_columns:
        cells = layout.sample(column)
        for axis, signs in enumerate(SIGNS):
            if _most([is_angle(cell) and hemisphere(cell).lower() in signs for cell in cells]):
                found[axis].append(Axis(column))
            elif column - 1 in layout.numeric_columns and _are_hemispheres(layout, column, axis):
                if column > 1 and column - 2 in layout.numeric_columns and axis:
                    return None  # these may be minutes, after whole degrees
                found[axis].append(Axis(column - 1, hemisphere=column))
    marked = [
        c for c in layout.searched_columns if _most(["°" in x and is_angle(x) for x in layout.sample(c)])
    ]
    if not (any(found) or layout.headings) and len(marked) == 2:
        return Coordinates(tuple(map(Axis, marked)), True, ("latitude first",))
    if len(found[0]) != 1 or len(found[1]) != 1:
        return None
    return Coordinates((found[0][0], found[1][0]), True)


def in_one_cell(layout: Layout, spec: ProblemSpec) -> Coordinates | None:
    """Find the one column that holds both coordinates, by its heading or by the look of its cells."""
    headings = layout.headings
    if not headings and len(layout.numeric_columns) > 1:
        return None
    found = [
        c for c in layout.searched_columns if (pairs := _pairs(layout, c)) and _is_position(layout, c, pairs)
    ]
    if len(found) > 1:
        listed = " or ".join(layout.as_option([column]) for column in found[:4])
        raise InputError(f"{layout.table.name}: several columns hold coordinates; give {listed}")
    if found:
        return _pair_in(layout, found[0], spec)
    last = (layout.header.width if layout.header else 0) - 1
    if headings and _names_a_pair(headings[last]) and layout.numeric_columns[-2:] == [last, last + 1]:
        # The pair was pasted in without quotes, so its comma has split it.
        pairs = [(row.cell(last), row.cell(last + 1)) for row in layout.body]
        return _ordered(Axis(last), Axis(last + 1), pairs, layout, spec)
    return None


def _most(answers: list[bool]) -> bool:
    return 2 * sum(answers) > len(answers)


def _pairs(layout: Layout, column: int) -> list[tuple[str, str]]:
    """Return the sample's pairs in a column, if most of its filled cells are pairs."""
    pairs = [None if is_number(cell) else split_pair(cell) for cell in layout.sample(column) if cell]
    return list(filter(None, pairs)) if _most([pair is not None for pair in pairs]) else []


def _names_a_pair(heading: str) -> bool:
    return mentions(heading, "position") or bool(coordinate_columns(words(heading)))


def _is_position(layout: Layout, column: int, pairs: list[tuple[str, str]]) -> bool:
    halves = [half for pair in pairs for half in pair]
    is_fine = [is_angle(half) or len(half.partition(".")[2]) >= _GPS_DECIMALS for half in halves]
    return (
        _names_a_pair(layout.heading(column))
        or _most(list(map(is_wkt, layout.sample(column))))
        or _most(is_fine)
    )


def _pair_in(layout: Layout, column: int, spec: ProblemSpec) -> Coordinates:
    return _ordered(Axis(column, 0), Axis(column, 1), _pairs(layout, column), layout, spec)


def _ordered(
    first: Axis, second: Axis, pairs: list[tuple[str, str]], layout: Layout, spec: ProblemSpec
) -> Coordinates:
    """Decide whether pairs are degrees, and which comes first. Maps copy the latitude first."""
    heading, cells = layout.heading(first.column), layout.sample(first.column)
    named = "".join(letter for letter in heading.casefold() if letter.isalpha())
    north, east = named.find("lat"), max(named.find("lon"), named.find("lng"))
    reach = [max(abs(degrees(pair[half])) for pair in pairs) for half in (0, 1)]
    letter = next(filter(None, (hemisphere(pair[0]) for pair in pairs)), "")
    is_x_first = any(map(is_wkt, cells)) or named.endswith("xy")
    if min(north, east) >= 0 or letter:
        are_degrees, is_east_first = True, letter in "EW" if letter else east < north
    else:
        fits = reach[0] <= 180 and reach[1] <= 90 if is_x_first else max(reach) <= 180 and min(reach) <= 90
        are_degrees = spec.metric == "haversine" if spec.metric else fits and not named.endswith("xy")
        is_east_first = is_x_first or reach[0] > 90
        is_fine = _most(
            [len(half.replace(",", ".").partition(".")[2]) > 1 or "°" in half for p in pairs for half in p]
        )
        if are_degrees and not (spec.metric or is_fine):
            cause = "these pairs could be degrees or x and y; give --metric haversine or --metric euclidean"
            raise InputError(f"{layout.table.place(layout.body[0].number, first.column)}: {cause}")
    order = "x, y" if not are_degrees else "longitude, latitude" if is_east_first else "latitude, longitude"
    axes = (second, first) if are_degrees and is_east_first else (first, second)
    notes = (f"{order} in column {layout.called(first.column)}",)
    if are_degrees and cells[0].startswith("[") and max(reach) <= 90 and min(north, east) < 0:
        cause = "pairs in square brackets often have the longitude first; if these do, head the column lonlat"
        return Coordinates(axes, True, notes, (f"{layout.table.place(layout.body[0].number)}: {cause}",))
    return Coordinates(axes, are_degrees, notes)


def _parts_after(layout: Layout, column: int) -> tuple[int, ...]:
    """Return the columns of minutes and seconds that follow a column of whole degrees."""
    if not all(cell.lstrip("+-").isdecimal() for cell in layout.sample(column)):
        return ()
    minutes, seconds = ("".join(words(layout.heading(column + step))) for step in (1, 2))
    if not _MINUTES.fullmatch(minutes):
        return ()
    return (column + 1, column + 2) if _SECONDS.fullmatch(seconds) else (column + 1,)


def _are_hemispheres(layout: Layout, column: int, axis: int) -> bool:
    cells = [cell.casefold() for cell in layout.sample(column) if cell]
    if SIGNS[1 - axis].keys() & cells or not SIGNS[axis].keys() & cells:
        return False
    return _names_a_hemisphere(layout.heading(column)) or _most([c in SIGNS[axis] or c == "o" for c in cells])


def _with_parts(coordinates: Coordinates, layout: Layout) -> Coordinates:
    """Add the columns of minutes, seconds and hemispheres.

    A lone column of E and W may be a sales region. It counts if its heading says otherwise, or if the places
    reach the meridian where the sign changes.
    """
    found = [[c for c in layout.searched_columns if _are_hemispheres(layout, c, axis)] for axis in (0, 1)]
    axes, notes = [], coordinates.notes
    for axis, columns in zip(coordinates.axes, found, strict=True):
        parts = _parts_after(layout, axis.column)
        beside = [column for column in columns if column in (axis.column + len(parts) + 1, axis.column - 1)]
        named = [column for column in columns if _names_a_hemisphere(layout.heading(column))]
        is_plain = all(found) or _straddles(layout, axis.column)
        chosen = named or [column for column in beside if is_plain or not layout.heading(column)]
        axes.append(replace(axis, parts=parts, hemisphere=chosen[-1] if chosen else None))
        notes += tuple(f"hemispheres from column {column + 1}" for column in chosen[-1:])
    return Coordinates(tuple(axes), True, notes)


def _straddles(layout: Layout, column: int) -> bool:
    """Return whether unsigned degrees, with fractions, come close to 0 or to 180 for how far they spread."""
    cells = layout.sample(column)
    angles = [degrees(cell) for cell in cells]
    is_unsigned = all(0 <= angle <= 180 for angle in angles) and not all(map(str.isdecimal, cells))
    return is_unsigned and min(min(angles), 180 - max(angles)) < max(angles) - min(angles) < _WIDEST_STRADDLE


def _names_a_hemisphere(heading: str) -> bool:
    letters = "".join(words(heading))
    is_plain = letters in ("ns", "sn", "ew", "we", "northsouth", "eastwest") or "hemi" in letters
    return is_plain or mentions(heading, "latitude", "longitude")
