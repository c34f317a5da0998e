"""The size of `islands report`'s page, and its time, at 100,000 cities and 100,000 epochs.

Both runs are real. The limits are 5 MB and 10 s. Usage: python benchmarks/report_size.py [--scale 0.01]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def islands(*arguments: object) -> dict:
    command = [sys.executable, "-m", "islands", *map(str, arguments), "--json", "--quiet"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def measure(name: str, cities: int, epochs: int, island: dict, scratch: Path) -> None:
    problem, config, folder = scratch / f"{name}.tsp", scratch / f"{name}.yaml", scratch / name
    islands("generate", "uniform", cities, "--seed", 1, "--out", problem)
    values = {"problem": {"file": str(problem)}, "islands": [island], "migration": {"interval": 1}}
    values["restarts"] = {"enabled": False}  # they would grow the populations
    config.write_text(json.dumps(values))
    run = islands("run", config, "--seed", 1, "--epochs", epochs, "--backend", "local", "--out", folder)
    started = time.perf_counter()
    size = islands("report", folder)["bytes"]
    seconds = time.perf_counter() - started
    tours = island["count"] * island["population"]
    print(f"{cities:>8,} {run['epochs']:>8,} {tours:>6} {size / 1e6:>6.2f} {seconds:>8.1f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="A share of the full sizes.")
    large = int(100_000 * parser.parse_args().scale)
    print(f"{'cities':>8} {'epochs':>8} {'tours':>6} {'MB':>6} {'seconds':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        # Two epochs in, the tours still differ everywhere: the most that the edge map has to draw.
        measure("cities", large, 2, {"crossover": "eax-single", "count": 2, "population": 20}, Path(scratch))
        measure(
            "epochs",
            50,
            large,
            {"crossover": "ox", "count": 3, "population": 4, "mutation_rate": 0.5},
            Path(scratch),
        )


if __name__ == "__main__":
    main()
