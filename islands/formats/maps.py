"""A route on the globe, as GeoJSON and as GPX."""

import json
import re
from collections.abc import Iterator
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np

from islands.problem.problem import Problem

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def geojson_bytes(problem: Problem, order: np.ndarray) -> bytes:
    """Return GeoJSON that has the route as a line, followed by each stop as a point."""
    positions, features = _positions(problem, order), []
    if len(positions) > 1:
        lines = _cut_at_the_date_line(positions + positions[:1] * problem.closed)
        kind, coordinates = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        features.append(_feature(kind, coordinates, {"name": problem.name, "km": problem.cost(order)}))
    for stop, (position, id_) in enumerate(zip(positions, problem.tour_ids(order), strict=True), 1):
        features.append(_feature("Point", position, {"stop": stop, "id": id_}))
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    return text.encode(errors="replace")


def gpx_bytes(problem: Problem, order: np.ndarray) -> bytes:
    return "\n".join(_gpx_lines(problem, order)).encode()


def _gpx_lines(problem: Problem, order: np.ndarray) -> Iterator[str]:
    stops = list(zip(_positions(problem, order), problem.tour_ids(order), strict=True))
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<gpx version="1.1" creator="tsp-islands" xmlns="http://www.topografix.com/GPX/1/1">'
    yield f"  <rte>\n    <name>{_xml(problem.name)}</name>"
    for (east, north), id_ in stops + stops[:1] * (problem.closed and len(stops) > 1):
        position = f'lat="{_decimal(north)}" lon="{_decimal(-180 if east == 180 else east)}"'
        yield f"    <rtept {position}><name>{_xml(id_)}</name></rtept>"
    yield "  </rte>\n</gpx>\n"


def _positions(problem: Problem, order: np.ndarray) -> list[list[float]]:
    """Return each stop's longitude (within ±180) and latitude."""
    north, east = np.asarray(problem.points)[order].T
    return np.column_stack([np.where(np.abs(east) > 180, east - 360 * np.sign(east), east), north]).tolist()


def _cut_at_the_date_line(positions: list[list[float]]) -> list[list[list[float]]]:
    """Split a line where it crosses the date line, or a map would draw that leg the long way round."""
    lines = [[positions[0]]]
    for (east, north), there in pairwise(positions):
        if abs(there[0] - east) > 180:
            edge = 180.0 if east > 0 else -180.0
            span = there[0] + 2 * edge - east
            crossing = north + (there[1] - north) * ((edge - east) / span if span else 0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append(there)
    return lines


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties}, ensure_ascii=False)


def _decimal(degrees: float) -> str:
    """Format a number without an exponent, which GPX does not allow."""
    return f"{degrees:.10f}".rstrip("0").rstrip(".")


def _xml(text: object) -> str:
    return escape(_NOT_XML.sub("\ufffd", str(text)))
