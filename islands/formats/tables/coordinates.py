"""Propose which columns of a table of places hold its coordinates."""

import re

from islands.errors import refusal
from islands.formats.angles import degrees, hemisphere, is_angle, is_wkt, split_pair
from islands.formats.columns import as_role, having, ignoring, listing, mostly
from islands.formats.headings import AXES, coordinate_columns, headed, is_at_a_stop, mentions, words
from islands.formats.numerals import is_number
from islands.formats.tables.layout import Layout, holds_numbers, is_counting
from islands.problem.reading import Column

DEGREES, PLANE, PAIRS = ("latitude", "longitude"), ("x", "y", "z"), ("lat-lon", "lon-lat", "x-y")
COORDINATES = *DEGREES, *PLANE, *PAIRS
SIGNS = {"latitude": ("n", "north", "s", "south"), "longitude": ("e", "east", "w", "west")}
_PART = re.compile(r"(?:lat|lon)[a-z]*?(?:(m|mm|min|mins|minutes?)|s|ss|sec|secs|seconds?)")
_GPS_DECIMALS = 3  # under no telling heading, a pair needs this many to be taken for degrees


def propose_coordinates(layout: Layout) -> None:
    if not having(layout.columns, *COORDINATES):
        found = layout.listed() or _by_headings(layout) or marked_degrees(layout) or _by_shape(layout)
        if len(found) > 3:
            raise refusal(layout.table.name, "--columns: places need two or three, or one that holds both")
        for column, role in zip(found, _roles(found, layout), strict=True):
            column.role = role
    for column in having(layout.columns, *DEGREES):
        for part, unit in zip(_parts_after(column, layout), ("minutes", "seconds"), strict=False):
            part.role, part.unit = column.role, unit
    found = [column for column in layout.free if having(layout.columns, axis_of_letters(column) or "-")]
    for column in found:
        parts, name = having(layout.columns, axis_of_letters(column)), "".join(words(column.heading))
        is_beside = any(abs(part.index - column.index) == 1 for part in parts)
        is_named = re.fullmatch("ns|ew|northsouth|eastwest|.*hemi.*", name) or mentions(column.heading, *AXES)
        angles = [degrees(cell) for cell in parts[0].cells]
        if is_named or (is_beside and (len(found) > 1 or not name)):
            column.role = "hemisphere"
        elif is_beside and 0 <= min(min(angles), 180 - max(angles)) < max(angles) - min(angles):
            cause = f"{column} may be a region, or hold the signs of the {parts[0].role}s"
            raise refusal(layout.place, cause, as_role(column, "hemisphere"), ignoring(column))


def spare_numbers(layout: Layout) -> list[Column]:
    """Return the columns of numbers whose headings do not say that they are ids or times."""
    spare = [c for c in layout.free if holds_numbers(c) and not mentions(c.heading, "id", "name", "label")]
    counts = [c for c in spare if layout.header and (c.heading == "#" or not (c.index or c.heading))]
    return [column for column in spare if not (is_at_a_stop(column.heading) or column in counts)]


def marked_degrees(layout: Layout) -> list[Column]:
    """Return two columns that their marks or letters show to be degrees, or one column of pairs."""
    free = layout.free
    marked = [c for c in free if mostly(is_angle, c.cells) or (holds_numbers(c) and _axis_of(c, layout))]
    if len(marked) == 2 and (not layout.header or {_axis_of(c, layout) for c in marked} == {*DEGREES}):
        return marked
    if len(pairs := list(filter(holds_positions, free))) > 1:
        raise refusal(layout.place, "several columns hold coordinates", *(listing([c]) for c in pairs[:4]))
    return pairs if layout.header or sum(map(holds_numbers, free)) < 2 else []


def holds_positions(column: Column) -> bool:
    """Return whether each cell holds both coordinates, by the heading or by the look of the cells."""
    pairs = [None if is_number(cell) else split_pair(cell) for cell in column.sample]
    halves = [half for pair in pairs for half in pair or ()]
    are_fine = mostly(lambda half: is_angle(half) or len(half.partition(".")[2]) >= _GPS_DECIMALS, halves)
    is_named = mentions(column.heading, "position") or coordinate_columns(words(column.heading))
    return mostly(bool, pairs) and bool(are_fine or is_named or is_wkt(column.sample[0]))


def axis_of_letters(column: Column) -> str:
    """Return the axis whose hemispheres the column holds, if it does. O is east or west, by language."""
    cells = [cell.casefold() for cell in column.sample]
    axes = [axis for axis, signs in SIGNS.items() if {*signs} & {*cells}]
    return axes[0] if len(axes) == 1 and mostly((*SIGNS[axes[0]], "o").__contains__, cells) else ""


def _axis_of(column: Column, layout: Layout) -> str:
    own = Column("", "", "\0".join(map(hemisphere, column.cells)))
    return next(filter(None, map(axis_of_letters, [own, *layout.columns[column.index + 1 :][:1]])), "")


def _by_headings(layout: Layout) -> list[Column]:
    headings, metric = ["" if c.role else c.heading for c in layout.columns], layout.spec.metric
    found = coordinate_columns(headings)
    if len(found) > 2 and metric is None:
        both = (listing(layout.columns[found[axis][0]] for axis in pair) for pair in (AXES[:2], AXES[2:]))
        raise refusal(layout.place, "there are both latitude and longitude, and x and y", *both)
    axes, chosen = list(found)[:2] if metric == "haversine" else list(found)[-2:], []
    for axis in [*axes, "z"] if "x" in axes and metric != "haversine" else axes:
        columns = [layout.columns[index] for index in found.get(axis) or headed(axis, headings)]
        parts = [part for column in columns for part in _parts_after(column, layout)]
        numeric = [column for column in columns if holds_numbers(column) and column not in parts]
        if len(columns := numeric if numeric or axis == "z" else columns) > 1:
            cause = f"{columns[0]} and {columns[1]} could each be the {axis}"
            raise refusal(layout.place, cause, "--columns with the two coordinates")
        chosen += columns
    if chosen and not metric and words(chosen[0].heading) == ("breite",) and chosen[0].cells[0].isdecimal():
        raise refusal(layout.place, "Breite and Länge could be sizes", "--metric haversine for degrees")
    return chosen


def _by_shape(layout: Layout) -> list[Column]:
    """Take the only columns of numbers. With no headings, the first of three or four may hold ids."""
    spare, is_bare = spare_numbers(layout), not layout.has_headings and layout.spec.id_column is None
    ids = [int(cell) for cell in spare[0].cells if cell.isdecimal() and len(cell) < 19] if spare else []
    if is_bare and len(spare) > 2 and len(set(ids)) == len(layout.body):
        are_whole = all(cell.lstrip("-").isdecimal() for column in spare for cell in column.cells)
        if max(ids) - min(ids) < len(ids) or layout.spec.metric == "haversine":
            spare.pop(0).role = "id"
        elif len(spare) == 3 and (ids == sorted(ids) or not are_whole):
            cause = f"column {spare[0].name} could hold ids or a third coordinate"
            raise refusal(layout.place, cause, f"--id-column {spare[0].name}", listing(spare))
    elif len(spare) == 2 and len(ids) > 4 and is_counting(spare[0].cells) and "." in spare[1].packed:
        raise refusal(layout.place, "the first number only counts the rows", f"{listing(spare)} if it is x")
    if is_bare and any(mostly(re.compile(r"-?\d+ -?\d+").fullmatch, column.cells) for column in layout.free):
        raise refusal(layout.place, "its commas could be decimal marks", "--separator space", listing(spare))
    if len(spare) != 2 and (len(spare) != 3 or layout.has_headings):
        raise refusal(layout.place, f"places need two columns of coordinates, not {len(spare)}", "--columns")
    return spare


def _roles(columns: list[Column], layout: Layout) -> tuple[str, ...]:
    if len(columns) != 2:
        return PLANE if len(columns) == 3 else (_pair_role(columns[0], layout),)
    found, on_globe = coordinate_columns([c.heading for c in columns]), layout.spec.metric == "haversine"
    if "latitude" in found or (on_globe and "y" in found):
        return DEGREES[:: -1 if (found.get("latitude") or found["y"])[0] else 1]
    if not found and {*(axes := tuple(_axis_of(column, layout) for column in columns))} == {*DEGREES}:
        return axes
    return DEGREES if on_globe or all("°" in column.packed for column in columns) else PLANE[:2]


def _pair_role(column: Column, layout: Layout) -> str:
    """Decide whether pairs are degrees, and which comes first. Maps copy the latitude first."""
    cells, metric, name = column.sample, layout.spec.metric, column.heading.casefold()
    if not (pairs := list(filter(None, map(split_pair, cells)))):
        raise refusal(layout.place, f"{column} does not hold pairs of coordinates")
    north, east = name.find("lat"), max(name.find("lon"), name.find("lng"))
    if (letter := hemisphere(pairs[0][0])) or min(north, east) >= 0:
        return "lon-lat" if (letter in "EW" if letter else east < north) else "lat-lon"
    reach, is_x_first = [max(abs(degrees(pair[half])) for pair in pairs) for half in (0, 1)], is_wkt(cells[0])
    fits = max(reach) <= 180 and (reach[1] if is_x_first else min(reach)) <= 90 and not name.endswith("xy")
    if not (metric == "haversine" if metric else fits):
        return "x-y"
    is_coarse = not (metric or mostly(lambda pair: re.search(r"[.,]\d\d|°", pair[0]), pairs))
    if is_coarse or (cells[0].startswith("[") and max(reach) <= 90):  # programs differ on which comes first
        cause = f"it is unclear which coordinates the pairs in {column} are"
        raise refusal(layout.place, cause, *(as_role(column, role) for role in PAIRS))
    return "lon-lat" if is_x_first or name.endswith("xy") or reach[0] > 90 else "lat-lon"


def _parts_after(column: Column, layout: Layout) -> list[Column]:
    """Return the columns of minutes and seconds that follow a column of whole degrees."""
    after = layout.columns[column.index + 1 : column.index + 3]
    found = [None if part.role else _PART.fullmatch("".join(words(part.heading))) for part in after]
    if not (found and found[0] and found[0][1] and all(c.lstrip("+-").isdecimal() for c in column.cells)):
        return []
    return after if found[-1] and not found[-1][1] else after[:1]
