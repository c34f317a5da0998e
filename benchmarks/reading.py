"""Time and peak memory of reading large files, each in a process of its own.

python benchmarks/reading.py [--rows N] [--side N]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from islands.formats.generate import generate

# Linux hands ru_maxrss down from the parent, so there the peak is taken from /proc.
READER = """
import pathlib, re, resource, sys
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
problem = load_problem(ProblemSpec(file=sys.argv[1]))
assert problem.description and problem.size == int(sys.argv[2])
status = pathlib.Path("/proc/self/status")
if status.exists():
    print(int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) * 1024)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def write_matrix(path: Path, side: int, pattern: str) -> None:
    """One random row, turned by a place each time: as slow to read as any, and quick to write."""
    cells = [pattern % cost for cost in np.random.default_rng(1).uniform(1, 10_000, side).tolist()]
    with path.open("w") as stream:
        stream.writelines(",".join(cells[row:] + cells[:row]) + "\n" for row in range(side))


def files(folder: Path, rows: int, side: int) -> Iterator[tuple[str, Path, int]]:
    places = np.random.default_rng(1).uniform(-80, 80, (rows, 2)).tolist()
    with (path := folder / "places.csv").open("w") as stream:
        stream.write("name,lat,lon\n")
        stream.writelines(f"stop {i},{north:.6f},{east:.6f}\n" for i, (north, east) in enumerate(places))
    yield f"CSV, {rows:,} named places", path, rows
    generate("uniform", rows, 1, path := folder / "cities.tsp")
    yield f"TSPLIB, {rows:,} cities", path, rows
    for name, pattern in (("whole numbers", "%d"), ("17 digits", "%.17g")):
        write_matrix(path := folder / "matrix.csv", side, pattern)
        yield f"CSV matrix, {side:,} × {side:,}, {name}", path, side
    generate("asymmetric", side, 1, path := folder / "matrix.atsp")
    yield f"TSPLIB matrix, {side:,} × {side:,}", path, side


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--side", type=int, default=5_000)
    options = parser.parse_args()
    print("| file | size, MiB | seconds | peak memory, MiB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, path, size in files(Path(folder), options.rows, options.side):
            began = time.perf_counter()
            peak = int(subprocess.check_output([sys.executable, "-c", READER, path, str(size)]))
            seconds = time.perf_counter() - began
            print(f"| {name} | {path.stat().st_size >> 20} | {seconds:.1f} | {peak >> 20} |", flush=True)
            path.unlink()


if __name__ == "__main__":
    main()
