"""Places from the points of a GeoJSON file."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from islands.errors import refusal, shown
from islands.formats.records import Waypoint, problem_from_waypoints
from islands.formats.spec import ProblemSpec
from islands.formats.text import Text
from islands.problem.problem import Problem

_POINTS = ("Point", "MultiPoint")
_LINES = ("LineString", "MultiLineString")
_AREAS = ("Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", *_POINTS, *_LINES, *_AREAS)
_USUAL_SYSTEMS = re.compile(r"CRS:?(84|83|27)|WGS ?84\W*$|\b(4326|4269|4258)\b")
# The EPSG register's geographic systems lie in these ranges, among projected ones whose metres are too
# many for degrees. Those of Paris count in grads.
_GEOGRAPHIC_CODES = (range(3819, 3907), range(4000, 20100))
_IN_GRADS = (4807, 4810, 4811, 4816, 4819, 4821, 4901, 4902)
_WEB_MERCATOR = 3857


def is_geojson(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    return isinstance(first, dict) and first.get("type") in _TYPES


def read_geojson(value: Any, text: Text, spec: ProblemSpec) -> Problem:
    value = {"type": "FeatureCollection", "features": value} if isinstance(value, list) else value
    skipped: Counter[str] = Counter()
    waypoints = list(_waypoints(value, text.name, skipped))
    if not waypoints:
        raise refusal(text.name, "it holds no points, and lines and areas cannot be visited")
    are_degrees = spec.metric == "haversine" or _is_geographic(value.get("crs"), waypoints)
    if not are_degrees and spec.metric is None:
        cause = "its crs is not latitude and longitude; convert it to WGS 84, or give --metric euclidean"
        raise refusal(text.name, cause)
    return problem_from_waypoints(waypoints, skipped, text, "feature", spec, not are_degrees)


def _is_geographic(crs: Any, waypoints: list[Waypoint]) -> bool:
    system = json.dumps(crs or "CRS84")
    if _USUAL_SYSTEMS.search(system):
        return True
    found = re.search(r"(?i)EPSG.*\b(\d{4,5})\b", system[:1000])
    code = int(found[1]) if found else 0
    if code in (*_IN_GRADS, _WEB_MERCATOR) or not any(code in codes for codes in _GEOGRAPHIC_CODES):
        return False
    numbers = [position[2:] for position in waypoints if {*map(type, position[2:])} <= {int, float}]
    return all(abs(east) <= 360 and abs(north) <= 90 for east, north in numbers)


def _waypoints(value: dict[str, Any], file: str, skipped: Counter[str]) -> Iterator[Waypoint]:
    members = {"FeatureCollection": "features", "GeometryCollection": "geometries"}.get(value["type"])
    features = value.get(members) if members else [value]
    if not isinstance(features, list) or not features:
        raise refusal(file, f"there are no {members}")
    for number, feature in enumerate(features, 1):
        place = f"{file}, feature {number}"
        geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
        if not isinstance(geometry, dict):
            raise refusal(place, "it has no geometry")
        properties = feature.get("properties") if isinstance(feature.get("properties"), dict) else {}
        if feature.get("id") is not None and "id" not in properties:
            properties = {"id": feature["id"]} | properties
        parts = geometry.get("geometries") if geometry.get("type") == "GeometryCollection" else None
        for part in parts if isinstance(parts, list) and parts else [geometry]:
            own = part if isinstance(part, dict) else {"type": part}
            kind, positions = own.get("type"), own.get("coordinates", [])
            if kind in (*_LINES, *_AREAS):
                skipped["area" if kind in _AREAS else "line"] += 1
                continue
            if kind not in _POINTS:
                raise refusal(place, f"its geometry is {shown(kind)}, but only points can be visited")
            is_several = kind == "MultiPoint" and positions and type(positions) is list
            for position in positions if is_several else [positions]:
                if not isinstance(position, list) or len(position) < 2:
                    raise refusal(place, f"{shown(position)} is not a longitude and a latitude")
                own = properties if kind == "Point" or len(features) > 1 else {}
                yield number, own, position[0], position[1]
