"""Lay out records, such as JSON objects or the waypoints of a GPX file, as a table."""

import json
from typing import Any

from islands.errors import InputError
from islands.formats.spec import ProblemSpec
from islands.formats.tables import points
from islands.formats.tables.columns import choose_columns
from islands.formats.tables.layout import Layout
from islands.formats.tables.table import Row, Table
from islands.formats.text import Text
from islands.problem.limits import MAX_COLUMNS, MAX_WORKBOOK_CELLS
from islands.problem.problem import Problem

Record = dict[str, Any]
Waypoint = tuple[int, Record, Any, Any]  # its number in the file, its properties, and how far east and north


def keys_of(records: list[Record], name: str) -> list[str]:
    """Return every key, in the order in which they first appear."""
    keys = list({key: None for record in records for key in record})
    if len(keys) > MAX_COLUMNS or len(keys) * len(records) > MAX_WORKBOOK_CELLS:
        limits = f"{MAX_COLUMNS:,} columns or {MAX_WORKBOOK_CELLS:,} cells"
        raise InputError(f"{name}: its keys make more than the limit of {limits}")
    return keys


def problem_from_waypoints(
    waypoints: list[Waypoint], text: Text, unit: str, spec: ProblemSpec, are_degrees: bool = True
) -> Problem:
    if spec.format not in (None, "points") or spec.columns:
        raise InputError(
            f"{text.name}: it holds places and their coordinates, so --format and --columns do not apply"
        )
    keys = keys_of([properties for _, properties, _, _ in waypoints], text.name)
    rows = [
        Row(number, [*(cell(properties.get(key)) for key in keys), cell(east), cell(north)])
        for number, properties, east, north in waypoints
    ]
    header = Row(0, [*map(cell, keys), *(("longitude", "latitude") if are_degrees else "xy")])
    layout = Layout(Table(text.name, rows.__iter__, unit, notes=text.notes), header, rows[:1])
    columns = choose_columns(layout, spec, listed=[len(keys), len(keys) + 1])
    return points.read(layout, spec.model_copy(update={"decimal": "."}), text.source.stem, columns)


def cell(value: Any) -> str:
    if type(value) in (int, float):
        return repr(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = text.replace("\0", "")
    return text if text.isascii() else text.encode(errors="replace").decode()  # JSON allows lone surrogates
