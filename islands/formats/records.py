"""Lay out records, such as JSON objects or the waypoints of a GPX file, as a table."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from islands.errors import refusal
from islands.formats.columns import ignoring, named_columns
from islands.formats.headings import mentions, words
from islands.formats.spec import ProblemSpec
from islands.formats.tables.layout import Layout
from islands.formats.tables.read import problem_from_layout
from islands.formats.tables.table import Row, Table, without_comments
from islands.formats.text import Text
from islands.problem.description import counted
from islands.problem.limits import MAX_COLUMNS, MAX_WORKBOOK_CELLS
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED

_LONGEST_PREFIX = 100  # characters, as it is copied into every key below it
_DEEPEST = 4  # objects within objects are opened up to this depth
Record = dict[str, Any]
Waypoint = tuple[int, Record, Any, Any]  # its number in the file, its properties, and how far east and north


def is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) and item for item in value)


def keys_of(records: list[Record], name: str) -> list[str]:
    """Return every key, in the order in which they first appear."""
    keys = list({key: None for record in records for key in record})
    if len(keys) > MAX_COLUMNS or len(keys) * len(records) > MAX_WORKBOOK_CELLS:
        raise refusal(name, f"it passes the limit of {MAX_COLUMNS:,} keys or {MAX_WORKBOOK_CELLS:,} cells")
    return keys


def table_of_records(records: list[Record], text: Text) -> Table:
    """The keys are in row 0."""
    keys = keys_of(records := list(map(flat, records)), text.name)

    def rows() -> Iterator[Row]:
        yield Row(0, [*map(cell, keys)])
        yield from (Row(n, [*map(cell, map(record.get, keys))]) for n, record in enumerate(records, 1))

    return Table(text.name, rows, "record")


def layout_of(table: Table, spec: ProblemSpec) -> Layout:
    header, *body = (table := without_comments(table, spec)).sample
    if not any(row.width for row in body):
        raise refusal(table.name, "its records are empty")
    return Layout(table, spec, header, body)


def problem_from_waypoints(
    waypoints: list[Waypoint], others: Counter[str], text: Text, unit: str, spec: ProblemSpec, is_flat: bool
) -> Problem:
    """`others` counts the file's other things by kind. Areas and route points may be meant as places."""
    spec.refuse(text.name, "a map file", "columns", *["format"] * (spec.format != "points"))
    kinds = named_columns([kind + "s" for kind in others], map(str, others.values()), spec)
    for kind in kinds:
        if (kind.heading in ("areas", "route points") or len(waypoints) < 3) and kind.role != IGNORED:
            options = ignoring(kind), *["--ignore waypoints"] * (kind.heading == "route points")
            raise refusal(text.name, f"its {kind.heading} would not be visited", *options)
        kind.role = IGNORED
    keys = keys_of([own for _, own, _, _ in waypoints], text.name)
    axes = ("x", "y") if is_flat else ("longitude", "latitude")

    def rows() -> Iterator[Row]:
        yield Row(0, [*map(cell, keys), *axes])
        yield from (Row(n, [*map(cell, (*map(own.get, keys), x, y))]) for n, own, x, y in waypoints)

    notes = (*text.notes, *(f"{counted(count, kind)} skipped" for kind, count in others.items()))
    spec = spec.model_copy(update={"decimal": ".", "format": "points"})
    layout = layout_of(Table(text.name, rows, unit, notes=notes), spec)
    layout.columns[-2].role, layout.columns[-1].role = axes
    problem = problem_from_layout(layout, text.source.stem)
    return replace(problem, reading=problem.reading and replace(problem.reading, others=kinds))


def flat(record: Record, prefix: str = "", depth: int = _DEEPEST) -> Record:
    """Give each value within an object a key of its own, such as `location.lat`."""
    values: Record = {}
    for key, value in record.items():
        if type(value) is dict and value.get("type") == "Point" and _is_pair(value.get("coordinates")):
            values[f"{prefix}{key}.lon"], values[f"{prefix}{key}.lat"] = value["coordinates"][:2]
        elif type(value) is dict and depth:
            values |= flat(value, f"{prefix}{key}."[-_LONGEST_PREFIX:], depth - 1)
        elif type(value) is list and _is_pair(value) and mentions(key, "position"):
            name = "".join(words(key))  # programs differ on which comes first, so only the key can say
            halves = ("lat", "lon") if name[:3] == "lat" else ("lon", "lat") if name[-3:] == "lat" else "12"
            values[f"{prefix}{key}.{halves[0]}"], values[f"{prefix}{key}.{halves[1]}"] = value[:2]
        else:
            values[prefix + key] = value
    return values


def _is_pair(value: Any) -> bool:
    return type(value) is list and len(value) in (2, 3) and all(type(half) in (int, float) for half in value)


def cell(value: Any) -> str:
    if type(value) in (int, float):
        return repr(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = text.replace("\0", "")
    return text if text.isascii() else text.encode(errors="replace").decode()  # JSON allows lone surrogates
