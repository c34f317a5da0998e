"""Millions of uniform points in a square of side 1,000,000. Run it with nothing else running.

    python benchmarks/very_large.py CITIES SECONDS [--parquet] [--folder DIR] [-- OPTIONS OF SOLVE]

The expected optimum is that of ten million points, 2,253,040,309, and grows with the root of the size.
The written tour is costed again here, with NumPy alone.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

SIDE, TEN_MILLION = 1_000_000, 2_253_040_309


def write_points(path, points):
    if path.suffix == ".npy":
        return np.save(path, points)
    import pyarrow.parquet

    return pyarrow.parquet.write_table(pyarrow.table({"x": points[:, 0], "y": points[:, 1]}), path)


def watched(command, run):
    """Return the command's seconds, and the peak bytes of one process, of them all, and on disk."""
    began, process, peaks = time.monotonic(), psutil.Popen(command, stdout=subprocess.DEVNULL), np.zeros(3)
    while process.poll() is None:
        with suppress(psutil.Error, OSError, StopIteration):
            family = [process, *process.children(recursive=True)]
            one, together = (
                max(map(most_resident, family)),
                sum(each.memory_full_info().pss for each in family),
            )
            peaks = np.maximum(peaks, [one, together, sum(path.stat().st_size for path in run.rglob("*"))])
        with suppress(psutil.TimeoutExpired):
            process.wait(1)
    return time.monotonic() - began, *peaks


def most_resident(process):
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cities", type=int)
    parser.add_argument("seconds", type=float)
    parser.add_argument("options", nargs="*")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--parquet", action="store_true")
    parser.add_argument("--folder", help="for the input and the run, if the temporary folder is too small")
    given = parser.parse_intermixed_args()
    points = np.random.default_rng(given.seed).random((given.cities, 2)) * SIDE
    with tempfile.TemporaryDirectory(dir=given.folder) as scratch:
        file, run = Path(scratch, "points.parquet" if given.parquet else "points.npy"), Path(scratch, "run")
        write_points(file, points)
        options = "--time-limit", given.seconds, "--seed", given.seed, "--out", run, "--write", "order.npy"
        command = [sys.executable, "-m", "islands", "solve", file, *options, *given.options]
        seconds, one, together, disk = watched(list(map(str, command)), run)
        order, result = np.load(run / "order.npy"), json.loads((run / "result.json").read_text())
        lines = [json.loads(line) for line in (run / "progress.jsonl").read_text().splitlines()]
    assert np.bincount(order, minlength=len(points)).tolist().count(1) == len(points) == len(order)
    length = np.hypot(*(np.diff(axis[np.append(order, order[0])]) for axis in points.T)).sum()
    assert abs(length / result["cost"] - 1) < 1e-9
    spans = np.diff([0, *(line["seconds"] for line in lines)])
    working = result["islands"][0]["seconds"] / lines[-1]["workers"]
    figures = {
        "cities": f"{given.cities:,}",
        "limit": f"{given.seconds:g}",
        "seconds": f"{seconds:.0f}",
        "gap": f"{100 * (length / (TEN_MILLION * (given.cities / 1e7) ** 0.5) - 1):.3f}",
        "busy": f"{np.average([line['busy'] for line in lines], weights=spans):.1%}",
        "busy, of the whole command": f"{working / seconds:.1%}",
        "MiB, largest process": f"{one / 2**20:,.0f}",
        "MiB in all": f"{together / 2**20:,.0f}",
        "GB of disk": f"{disk / 1e9:.2f}",
    }
    print(
        *(f"| {' | '.join(row)} |" for row in (figures, ["---"] * len(figures), figures.values())), sep="\n"
    )


if __name__ == "__main__":
    main()
