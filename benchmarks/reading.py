"""Time and peak memory of reading each kind of file, at a usual size and at ten times that.

python benchmarks/reading.py [--scale S] [KIND ...]

Each file is read in a process of its own, and the time does not count that process's imports.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import openpyxl

from islands.formats.generate import generate

# Linux hands ru_maxrss down from the parent, so there the peak is taken from /proc.
PEAK = """
import pathlib, re, resource
status = pathlib.Path("/proc/self/status")
if status.exists():
    print(int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) * 1024)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
READER = """
import sys, time
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
if "shop" in sys.argv[1]:
    import islands.objectives.sequences.flow_shop
began = time.perf_counter()
assert load_problem(ProblemSpec(file=sys.argv[1])).description
print(time.perf_counter() - began)
"""


def places(count: int) -> Iterator[tuple[str, float, float]]:
    points = np.random.default_rng(1).uniform(-55, 55, (count, 2)).round(6).tolist()
    return ((f"stop {i}", north, east) for i, (north, east) in enumerate(points))


def square(cells: int, form: Callable[[float], object]) -> Iterator[list[object]]:
    """One random row, turned by a place each time: as slow to read as any, and quick to write."""
    side = math.isqrt(cells)
    row = [form(0), *map(form, np.random.default_rng(1).uniform(1, 10_000, side - 1).tolist())]
    return (row[side - i :] + row[: side - i] for i in range(side))


def lines(rows: Iterator[list[object]]) -> Iterator[str]:
    return (",".join(map(str, row)) + "\n" for row in rows)


def text(head: str, body: Callable[[int], Iterator[str]], foot: str = "") -> Callable[[Path, int], None]:
    def write(path: Path, size: int) -> None:
        with path.open("w") as stream:
            stream.write(head)
            stream.writelines(body(size))
            stream.write(foot)

    return write


def as_json(value: Callable[[int], object]) -> Callable[[Path, int], None]:
    return text("", lambda size: iter([json.dumps(value(size))]))


def wide(columns: int) -> Iterator[str]:
    yield "name,lat,lon" + "".join(f",week {i}" for i in range(columns)) + "\n"
    yield from (f"{name},{north},{east}" + ",12.5" * columns + "\n" for name, north, east in places(1000))


def workbook(path: Path, size: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("name", "lat", "lon"), *places(size)]:
        sheet.append(row)
    book.save(path)


def feature(name: str, north: float, east: float) -> object:
    point = {"type": "Point", "coordinates": [east, north]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": point}


def google(cells: int) -> object:
    rows = square(cells, lambda cost: {"status": "OK", "duration": {"value": int(cost)}})
    return {"status": "OK", "rows": [{"elements": row} for row in rows]}


def roads(count: int) -> Iterator[str]:
    rows = enumerate(square(count, int))
    return (f"p{a},p{b},{cost}\n" for a, row in rows for b, cost in enumerate(row) if a != b)


PLACEMARK = "<Placemark><name>{0}</name><Point><coordinates>{2},{1}</coordinates></Point></Placemark>\n"
WAYPOINT = '<wpt lat="{1}" lon="{2}"><name>{0}</name></wpt>\n'

# For each file: what it holds, the usual number of those, and how to write it.
KINDS: dict[str, tuple[str, int, Callable[[Path, int], None]]] = {
    "places.csv": (
        "CSV, named places",
        100_000,
        text("name,lat,lon\n", lambda n: lines(map(list, places(n)))),
    ),
    "pairs.csv": (
        "CSV, places with both coordinates in a cell",
        100_000,
        text("name,gps\n", lambda n: ('{},"{}, {}"\n'.format(*place) for place in places(n))),
    ),
    "wide.csv": ("CSV of 1,000 places, columns", 2_000, text("", wide)),
    "places.xlsx": ("Workbook, places", 10_000, workbook),
    "cities.tsp": ("TSPLIB, cities", 100_000, lambda path, n: generate("uniform", n, 1, path)),
    "places.gpx": (
        "GPX, places",
        20_000,
        text("<gpx>", lambda n: (WAYPOINT.format(*p) for p in places(n)), "</gpx>"),
    ),
    "places.kml": (
        "KML, places",
        20_000,
        text("<kml>", lambda n: (PLACEMARK.format(*p) for p in places(n)), "</kml>"),
    ),
    "places.geojson": (
        "GeoJSON, places",
        20_000,
        as_json(lambda n: {"type": "FeatureCollection", "features": [feature(*p) for p in places(n)]}),
    ),
    "records.json": (
        "JSON records, places",
        20_000,
        as_json(lambda n: [{"name": name, "lat": north, "lon": east} for name, north, east in places(n)]),
    ),
    "whole.csv": ("CSV matrix, whole numbers", 2_500_000, text("", lambda n: lines(square(n, int)))),
    "digits.csv": ("CSV matrix, numbers of 17 digits", 2_500_000, text("", lambda n: lines(square(n, repr)))),
    "half.csv": (
        "Half of a CSV matrix, cells in all",
        2_500_000,
        text("", lambda n: lines(row[: i + 1] for i, row in enumerate(square(n, int)))),
    ),
    "times.csv": (
        "CSV matrix, durations",
        250_000,
        text("", lambda n: lines(square(n, lambda minutes: "{}:{:02}".format(*divmod(int(minutes), 60))))),
    ),
    "matrix.atsp": (
        "TSPLIB matrix, cells",
        2_500_000,
        lambda path, n: generate("asymmetric", math.isqrt(n), 1, path),
    ),
    "roads.csv": ("CSV, roads", 100_000, text("from,to,km\n", roads)),
    "osrm.json": (
        "OSRM reply, costs",
        250_000,
        as_json(lambda n: {"code": "Ok", "durations": [*square(n, float)]}),
    ),
    "google.json": ("Google reply, costs", 25_000, as_json(google)),
    "shop.csv": (
        "Flow shop of 20 machines, jobs",
        5_000,
        text(
            ",".join(f"M{i}" for i in range(20)) + "\n", lambda n: lines([5 + i % 7] * 20 for i in range(n))
        ),
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--scale", type=float, default=1, help="Multiplies every size.")
    options = parser.parse_args()
    print("| file | count | size, MiB | seconds | peak memory, MiB |\n|---|---|---|---|---|")
    for name in options.kinds:
        title, usual, write = KINDS[name]
        measures = []
        for count in (int(usual * options.scale), int(10 * usual * options.scale)):
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, name), count)
                seconds, peak = subprocess.check_output([sys.executable, "-c", READER + PEAK, path]).split()
                megabytes = path.stat().st_size / 2**20
                measures.append(
                    [f"{count:,}", f"{megabytes:.1f}", f"{float(seconds):.2f}", str(int(peak) >> 20)]
                )
        print(f"| {title} | {' | '.join(map(' → '.join, zip(*measures, strict=True)))} |", flush=True)


if __name__ == "__main__":
    main()
