"""Open a file as a table, and read it as places, a matrix, roads or a flow shop.

Unless `format` is given, it follows from the options, or else the headings, or else the shape.
"""

import math
from dataclasses import replace
from os import PathLike

from islands.errors import InputError, refusal
from islands.formats.columns import having, listing, mostly
from islands.formats.costs import missing_number
from islands.formats.headings import coordinate_columns, mentions
from islands.formats.numerals import fault_of_spreadsheet, is_infinite
from islands.formats.source import Source
from islands.formats.spec import ROLES_IN, ProblemSpec
from islands.formats.tables import edges, flow_shop, matrix, points
from islands.formats.tables.coordinates import marked_degrees, spare_numbers
from islands.formats.tables.delimited import delimited_table
from islands.formats.tables.layout import Layout, find_layout, holds_costs, is_counting
from islands.formats.tables.matrix_frame import Frame, find_frame
from islands.formats.tables.table import GLANCE, Row, Table, without_comments
from islands.formats.tables.triangle import squared_triangle
from islands.formats.text import Text
from islands.problem.problem import Problem
from islands.problem.reading import Column

_READERS = {"points": points.read, "matrix": matrix.read, "edges": edges.read, "flowshop": flow_shop.read}
_FEWEST = 4  # fewer rows make a square too easily by chance
_PLACES, _ROADS = "--format points for places", "--format edges for a list of roads"
_JOBS = "--format flowshop for jobs"


def open_table(file: str | PathLike[str] | Source, spec: ProblemSpec | None = None) -> Table:
    source, spec = file if isinstance(file, Source) else Source(file), spec or ProblemSpec()
    if source.is_workbook:
        from islands.formats.tables.workbook import workbook_table

        return workbook_table(source, spec.sheet)
    return delimited_table(Text(source, spec.encoding), spec.separator)


def problem_from_table(table: Table, spec: ProblemSpec, name: str) -> Problem:
    table, word, number = without_comments(table, spec), (spec.missing or "").strip(), missing_number(spec)
    if word not in ("", "none") and (number is None or math.isnan(number)):
        rows, marks = table.rows, {word} if len(word) == 1 else {word, word.upper(), word.lower(), "NaN"}
        blanked = lambda row: Row(row.number, ["" if c.strip() in marks else c for c in row.cells])  # noqa: E731
        table = replace(table, rows=lambda: map(blanked, rows()))
    if spec.format in (None, "matrix") and not spec.columns and (square := squared_triangle(table, spec)):
        return replace(matrix.read_frame(square), name=name)
    return problem_from_layout(find_layout(table, spec), name)


def problem_from_layout(layout: Layout, name: str) -> Problem:
    if (format_ := layout.spec.format or _by_options(layout) or _by_headings(layout)) not in _READERS:
        raise refusal(layout.table.name, f"--format {format_} does not fit a table")
    return replace(_READERS[format_](layout), name=name)


def _by_options(layout: Layout) -> str | None:
    spec, listed = layout.spec, layout.listed()
    if spec.rows or having(layout.columns, "machine") or (listed and flow_shop.is_named(layout)):
        return "flowshop"
    is_asked = spec.revisit or spec.weight or spec.one_way is not None
    are_ends = len(listed) == 3 and (is_asked or not holds_costs(listed[0]) or edges.named_ends(layout))
    if having(layout.columns, "from", "to") or (are_ends and not spec.metric):
        return "edges"
    return "points" if listed or having(layout.columns, *ROLES_IN["points"]) else None


def _by_headings(layout: Layout) -> str:
    frame, ends, spec = find_frame(layout), edges.named_ends(layout), layout.spec
    if frame.has_matching_labels:
        return "matrix"
    is_square = frame.is_square and not (spec.weight or (spec.metric and frame.width <= _FEWEST))
    axes = coordinate_columns([c.heading for c in having(layout.columns, "")], with_rarer=not is_square)
    # Beside one pair of coordinates, from and to are more likely opening hours.
    has_one_place = any(len(columns) == 1 for columns in axes.values())
    if ends and (not has_one_place or (not holds_costs(ends[0]) and edges.share_names(layout, ends))):
        return "edges"
    if is_square and frame.has_plain_diagonal and frame.width > 2 * _FEWEST:
        return "matrix"  # whose cities may be called X and Y
    if axes or marked_degrees(layout):
        return "points"
    if flow_shop.is_named(layout):
        return "flowshop"
    return _square(frame) if is_square else _by_shape(layout, frame)


def _square(frame: Frame) -> str:
    """Without the same labels on both sides, a square of numbers may be one by chance."""
    layout, costs = frame.layout, frame.costs
    is_flat = frame.has_plain_diagonal or costs == [list(column) for column in zip(*costs, strict=True)]
    is_small = len(costs) in (2, 3) and all(cell and not is_infinite(cell) for row in costs for cell in row)
    if is_flat and (layout.header or not is_small):
        return "matrix"
    others = _others(layout) if layout.header else [_PLACES, _JOBS]
    raise _refusal(layout, "it could be read in several ways", ["--format matrix for a matrix", *others])


def _by_shape(layout: Layout, frame: Frame) -> str:
    spec, spare, ends = layout.spec, spare_numbers(layout), edges.unnamed_ends(layout)
    is_open = not spec.metric and spec.id_column is None
    costs = edges.cost_columns(layout, ends) if ends and is_open else list[Column]()
    if frame.has_plain_diagonal and min(frame.width, len(layout.body)) >= _FEWEST and not spec.weight:
        return "matrix"  # whose reader will say what is wrong with its shape
    if ends and costs and (spec.revisit or spec.weight or spec.one_way is not None):
        return "edges"
    if ends and costs and (not holds_costs(ends[0]) or len(costs) == 1) and edges.share_names(layout, ends):
        if not holds_costs(ends[0]) or (layout.has_headings and not is_counting(ends[0].cells)):
            return "edges"
        raise _refusal(layout, "it could be read in several ways", [_PLACES, _ROADS, _JOBS])
    is_bare = not layout.has_headings and 2 <= len(spare) <= 3 + is_counting(spare[0].cells)
    has_fractions = not any(mostly(str.isdecimal, column.cells) for column in spare[-2:])
    if (spec.metric and len(spare) > 1) or (is_bare and (len(layout.free) - len(spare) < 2 or has_fractions)):
        return "points"
    choices = _others(layout) if len(spare) > 1 else [_JOBS] * (sum(map(holds_costs, layout.free)) > 2)
    raise _refusal(layout, "nothing shows what its numbers are", choices + [_ROADS] * bool(costs))


def _others(layout: Layout) -> list[str]:
    columns = listing(spare) if len(spare := spare_numbers(layout)) == 2 else "--columns X,Y"
    return [f"{columns} for places (with --metric haversine for degrees)", _JOBS]


def _refusal(layout: Layout, cause: str, choices: list[str]) -> InputError:
    for row in layout.body:
        for column, fault in enumerate(map(fault_of_spreadsheet, row.cells[:GLANCE])):
            if fault:
                return refusal(layout.table.place(row.number, column), fault)
    if not choices:
        cause = "expected two columns of coordinates, a square matrix, or from, to and cost (see --separator)"
    if not choices or any(mentions(column.heading, "address") for column in layout.free):
        cause += "; addresses need coordinates, so geocode them and add the columns lat and lon"
    return refusal(layout.place, cause, *choices)
