"""Whole-process times that do not depend on the search: the compile, `--help`, and berlin52.

TSPLIB_DIR=... python benchmarks/startup.py
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(arguments: list[str], environment: dict[str, str]) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-m", "islands", *arguments]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    repeats = parser.parse_args().repeats
    if not os.environ.get("TSPLIB_DIR"):
        sys.exit("Set TSPLIB_DIR to the folder of the TSPLIB instances.")
    berlin52 = str(next(Path(os.environ["TSPLIB_DIR"]).rglob("berlin52.tsp*")))
    # An installed package has its bytecode on disk, so let a checkout write it too.
    unset = ("ISLANDS_LAZY_COMPILE", "PYTHONDONTWRITEBYTECODE")
    with tempfile.TemporaryDirectory() as cache:
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment["ISLANDS_CACHE_DIR"] = cache
        print(f"| command | median s | slowest s | target s |\n{'|---' * 4}|")
        for name, arguments, runs, target in (
            ("warmup, from an empty cache", ["warmup"], 1, 60),
            ("--help", ["--help"], repeats, 0.4),
            ("solve berlin52.tsp", ["solve", berlin52, "--json"], repeats, 2),
        ):
            times = [seconds(arguments, environment) for _ in range(runs)]
            print(f"| {name} | {statistics.median(times):.2f} | {max(times):.2f} | {target} |", flush=True)


if __name__ == "__main__":
    main()
