"""The extra files that are written beside a result's tour: routes, maps and schedules."""

from itertools import accumulate, chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from islands.formats.csv_text import csv_bytes
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.schedule import Scheduler
from islands.problem.source_table import SourceTable


def extra_names(problem: Problem) -> list[str]:
    """Return the names of the files that `extra_files` makes for this problem."""
    if not problem.has_edge_costs:
        return ["schedule.csv"] if isinstance(problem.objective, Scheduler) else []
    if problem.metric == Metric.HAVERSINE:
        return ["route.csv", "route.geojson", "route.gpx"]
    has_more_to_say = problem.table is not None or problem.windows or isinstance(problem.ids[0], str)
    return ["route.csv"] if has_more_to_say else []


def extra_files(problem: Problem, order: ArrayLike) -> dict[str, bytes]:
    cities, files = np.asarray(order), {}
    if not problem.has_edge_costs:
        return {name: schedule_csv(problem, cities) for name in extra_names(problem)}
    if extra_names(problem):
        files["route.csv"] = route_csv(problem, cities)
    if problem.metric == Metric.HAVERSINE:
        from islands.formats.maps import geojson_bytes, gpx_bytes

        files |= {"route.geojson": geojson_bytes(problem, cities), "route.gpx": gpx_bytes(problem, cities)}
    return files


def schedule_csv(problem: Problem, order: ArrayLike) -> bytes:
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
