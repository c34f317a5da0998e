"""Places from GeoJSON, and rows of numbers from plain JSON."""

import json
from collections.abc import Iterator
from typing import Any

from islands.errors import InputError
from islands.formats.json_file import read_json
from islands.formats.spec import ProblemSpec
from islands.formats.tables.columns import Columns, choose_columns
from islands.formats.tables.layout import Layout
from islands.formats.tables.points import read_points
from islands.formats.tables.read import problem_from_table
from islands.formats.tables.table import Row, Table
from islands.formats.text import Text, shown
from islands.problem.limits import MAX_WORKBOOK_CELLS
from islands.problem.problem import Problem

Place = tuple[dict[str, Any], list[Any]]  # its properties and its position


def read_json_problem(text: Text, spec: ProblemSpec) -> Problem:
    value, name = read_json(text), text.source.stem
    if isinstance(value, list) and value and all(isinstance(row, list) and row for row in value):
        rows = [Row(number, [_cell(cell) for cell in row]) for number, row in enumerate(value, 1)]
        return problem_from_table(Table(text.name, rows.__iter__, "row", ",", text.notes), spec, name)
    if not isinstance(value, dict) or not isinstance(value.get("type"), str):
        raise InputError(f"{text.name}: this JSON is neither GeoJSON nor a list of rows of numbers")
    if spec.format == "matrix" or spec.columns:
        raise InputError(f"{text.name}: GeoJSON holds points, so --format matrix and --columns do not apply")
    system = json.dumps(value.get("crs") or "CRS84")
    are_degrees = any(code in system for code in ("CRS84", "4326", "4269", "4258"))
    if not are_degrees and spec.metric in (None, "haversine"):
        cause = "its crs is not latitude and longitude; convert it to WGS 84, or give --metric euclidean"
        raise InputError(f"{text.name}: {cause}")
    layout = _layout(list(_places(value, text.name)), text, are_degrees)
    last = len(layout.body[0].cells)
    chosen: Columns = choose_columns(layout, spec.model_copy(update={"columns": (last - 1, last)}))
    return read_points(layout, spec.model_copy(update={"decimal": "."}), name, chosen)


def _places(value: dict[str, Any], file: str) -> Iterator[Place]:
    members = {"FeatureCollection": "features", "GeometryCollection": "geometries"}.get(value["type"])
    features = value.get(members) if members else [value]
    if not isinstance(features, list) or not features:
        raise InputError(f"{file}: there are no {members}")
    for number, feature in enumerate(features, 1):
        place = f"{file}, feature {number}"
        geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
        if not isinstance(geometry, dict):
            raise InputError(f"{place}: it has no geometry")
        kind, positions = geometry.get("type"), geometry.get("coordinates")
        if kind not in ("Point", "MultiPoint"):
            raise InputError(f"{place}: its geometry is {shown(kind)}, but only points can be visited")
        properties = feature.get("properties") if isinstance(feature.get("properties"), dict) else {}
        if feature.get("id") is not None and "id" not in properties:
            properties = {"id": feature["id"]} | properties
        for position in (
            positions if kind == "MultiPoint" and positions and type(positions) is list else [positions]
        ):
            if not isinstance(position, list) or len(position) < 2:
                raise InputError(f"{place}: {shown(position)} is not a longitude and a latitude")
            yield (properties if kind == "Point" or len(features) > 1 else {}), position


def _layout(places: list[Place], text: Text, are_degrees: bool) -> Layout:
    keys = list({key: None for properties, _ in places for key in properties})
    if len(keys) * len(places) > MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{text.name}: its properties make more than the limit of {MAX_WORKBOOK_CELLS:,} cells"
        )
    rows = [
        Row(number, [*(_cell(properties.get(key)) for key in keys), *map(_cell, position[:2])])
        for number, (properties, position) in enumerate(places, 1)
    ]
    header = Row(0, [*map(_cell, keys), *(("longitude", "latitude") if are_degrees else "xy")])
    return _AllRows(Table(text.name, rows.__iter__, "point"), header, rows[:1], notes=text.notes)


class _AllRows(Layout):
    """A layout that skips no row, so that a feature whose first property starts with # is not a comment."""

    def rows(self) -> Iterator[Row]:
        return self.table.rows()


def _cell(value: Any) -> str:
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.replace("\0", "").encode(errors="replace").decode()  # JSON can hold unpaired surrogates
