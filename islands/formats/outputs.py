"""The extra files that are written beside a result's tour: routes, maps, arrays and schedules."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from html import escape
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from islands.formats.arrays import npy_blocks, parquet_blocks
from islands.formats.csv_text import csv_bytes
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.reading import SourceTable
from islands.problem.sequences import Scheduler

ORDER, PARQUET_ORDER = "order.npy", "order.parquet"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


Content = bytes | Callable[[], Iterable[bytes]]
"""A file's bytes, or a function that yields them, for a file that may be too large to hold."""


def blocks_of(content: Content) -> Iterable[bytes]:
    return [content] if isinstance(content, bytes) else content()


def extra_names(problem: Problem) -> list[str]:
    """Return the names of the files that `extra_files` makes for this problem."""
    if not problem.has_edge_costs:
        usual = ["schedule.csv"] * isinstance(problem.objective, Scheduler)
    elif problem.is_very_large:
        usual = [ORDER]
    elif problem.metric == Metric.HAVERSINE:
        usual = ["route.csv", "route.geojson", "route.gpx"]
    else:
        has_more_to_say = problem.table is not None or problem.windows or isinstance(problem.ids[0], str)
        usual = ["route.csv"] if has_more_to_say else []
    return list(dict.fromkeys([*usual, *problem.outputs]))


def extra_files(problem: Problem, order: ArrayLike) -> dict[str, Content]:
    cities = np.asarray(order)
    whole = {
        "schedule.csv": schedule_csv,
        "route.csv": route_csv,
        "route.geojson": geojson_bytes,
        "route.gpx": gpx_bytes,
    }
    in_blocks = {ORDER: npy_blocks, PARQUET_ORDER: parquet_blocks}
    return {
        name: partial(in_blocks[name], cities) if name in in_blocks else whole[name](problem, cities)
        for name in extra_names(problem)
    }


def schedule_csv(problem: Problem, order: np.ndarray) -> bytes:
    """Return CSV with a row for each job at each stage of a shop."""
    assert isinstance(problem.objective, Scheduler)
    operations, ids = problem.objective.schedule(order), problem.ids
    if any(operation.job_type for operation in operations):
        header = "job", "type", "stage", "machine", "setup_start", "start", "end"
        return csv_bytes([header, *((ids[one.job], *one[1:]) for one in operations)])
    rows = ((ids[one.job], one.stage, one.start, one.end) for one in operations)
    return csv_bytes([("job", "machine", "start", "end"), *rows])


def route_csv(problem: Problem, order: np.ndarray) -> bytes:
    """Return the route as CSV, with a row for each stop.

    Each row has the cost of the leg to the next stop, so the last running total is the tour's cost.
    """
    table, cities = problem.table or SourceTable(), order.tolist()
    header, columns = list(table.header), []
    has_ids = False
    for index in range(len(header)):
        cells = table.column(index)
        has_ids = has_ids or all(cell.strip() == id_ for cell, id_ in zip(cells, problem.ids, strict=True))
        columns.append([cells[city] for city in cities])
    if not header and problem.points is not None:
        header = ["latitude", "longitude"] if problem.metric == Metric.HAVERSINE else list("xyz")
        header, columns = header[: problem.points.shape[1]], problem.points[order].T.tolist()
    legs = problem.legs(order).tolist() + [0] * (not problem.closed or problem.size == 1)
    if problem.has_integer_costs:
        legs = list(map(int, legs))
    totals = [*accumulate(legs[:-1]), problem.cost(order)]
    if not problem.closed and len(totals) > 1:
        totals[-2] = totals[-1]  # both are the whole cost, so they must round alike
    before = {"stop": range(1, problem.size + 1)} | ({} if has_ids else {"id": problem.tour_ids(order)})
    after = _time_columns(problem, order) | {"leg": legs, "total": totals}
    names = [*(_unused(name, header) for name in before), *header, *(_unused(name, header) for name in after)]
    return csv_bytes(chain([names], zip(*before.values(), *columns, *after.values(), strict=True)))


def _time_columns(problem: Problem, order: np.ndarray) -> dict[str, list[Any]]:
    """Return each stop's times, written as the windows are. They add up even once they are rounded."""
    if problem.windows is None:
        return {}
    notation, times = problem.windows.notation, problem.times(order)
    columns = (column[: problem.size].tolist() for column in (times.arrival, times.start, times.departure))
    arrival, start, departure = (list(map(notation.rounded, column)) for column in columns)
    return {
        "arrival": list(map(notation.moment, arrival)),
        "wait": [notation.duration(begins - arrives) for arrives, begins in zip(arrival, start, strict=True)],
        "departure": list(map(notation.moment, departure)),
    }


def _unused(name: str, header: list[str]) -> str:
    while name in map(str.casefold, header):
        name = "route_" + name
    return name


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
