"""How close the lower bound comes to TSPLIB's optima, and what it costs.

TSPLIB_DIR=... python benchmarks/bounds.py [--most 20000] [NAME ...]
python benchmarks/bounds.py --uniform 100000
"""

import argparse
import csv
import os
import resource
import statistics
import sys
import time
from pathlib import Path

import numpy as np

from islands.bounds.proof import lower_bound
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
from islands.problem.problem import Problem


def timed(problem: Problem) -> tuple[float, float]:
    started = time.perf_counter()
    return lower_bound(problem).value, time.perf_counter() - started


def over_tsplib(folder: Path, names: list[str], most: int) -> None:
    gaps: dict[str, list[float]] = {"symmetric": [], "asymmetric": []}
    print(f"{'instance':<10} {'bound':>10} {'optimum':>10} {'% below':>8} {'seconds':>8}")
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        name = Path(row["file"]).stem
        if names and name not in names:
            continue
        problem = load_problem(ProblemSpec(file=str(folder / row["file"])))
        if problem.size > most:
            continue
        optimum = int(row["optimum"])
        if name == "linhp318":  # listed as a path, without its fixed edge
            optimum = 45214
        bound, seconds = timed(problem)
        if bound > optimum:
            sys.exit(f"{name}: the bound {bound} is above the optimum {optimum}")
        gap = 100 * (1 - bound / optimum)
        gaps["asymmetric" if problem.directed else "symmetric"].append(gap)
        print(f"{name:<10} {bound:>10} {optimum:>10} {gap:>8.2f} {seconds:>8.2f}", flush=True)
    for kind, found in (gaps | {"all": gaps["symmetric"] + gaps["asymmetric"]}).items():
        if found:
            mean, median, worst = statistics.mean(found), statistics.median(found), max(found)
            print(f"{len(found)} {kind}: mean {mean:.2f}%, median {median:.2f}%, worst {worst:.2f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", help="instances; default: all")
    parser.add_argument("--most", type=int, default=100_000, help="skip instances with more cities")
    parser.add_argument("--uniform", type=int, metavar="N", help="N random points in place of TSPLIB")
    options = parser.parse_args()
    rng = np.random.default_rng(1)
    for warm_up in (Problem.from_points(rng.random((30, 2))), Problem.from_matrix(rng.random((30, 30)))):
        lower_bound(warm_up)
    if options.uniform:
        bound, seconds = timed(Problem.from_points(rng.random((options.uniform, 2))))
        print(f"{options.uniform} points: bound {bound / options.uniform**0.5:.4f}·√n in {seconds:.1f} s")
    elif folder := os.environ.get("TSPLIB_DIR"):
        over_tsplib(Path(folder), options.names, options.most)
    else:
        print("skipped: set TSPLIB_DIR")
        return
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB")


if __name__ == "__main__":
    main()
