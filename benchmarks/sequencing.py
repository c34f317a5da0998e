"""The timed figures for sequencing: ERX's speed, Taillard's flow shops and a slow Python objective.

The flow shops need FLOWSHOP_DIR. Run it on a quiet machine with two cores or more.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean

import numpy as np

import islands
from islands.formats.flowshop import read_taillard

CONFIGS = Path(__file__).resolve().parent.parent / "configs" / "papers"


def erx(_: int) -> None:
    seconds = [
        islands.run(CONFIGS / "whitley-75.yaml", seed=seed, backend="local").seconds for seed in range(4)
    ]
    print(f"80,000 ERX recombinations, 75 cities: {mean(seconds[1:]):.2f} s")


def flowshop(instances: int) -> None:
    if not os.environ.get("FLOWSHOP_DIR"):
        print("Flow shops skipped: set FLOWSHOP_DIR.")
        return
    for name, limit, count in (("tai20_5", 5, 10), ("tai50_10", 30, instances)):
        path, gaps = Path(os.environ["FLOWSHOP_DIR"], f"{name}.txt"), []
        for number, instance in enumerate(read_taillard(path.read_text(), name)[:count], 1):
            options = f"--instance {number} --time-limit {limit} --seed 1 --json --quiet".split()
            output = subprocess.check_output([sys.executable, "-m", "islands", "solve", path, *options])
            gaps.append(json.loads(output)["cost"] / instance.upper_bound - 1)
        spread = f"{min(gaps):+.2%} to {max(gaps):+.2%}"
        print(f"{name}, {count} instances, {limit} s: {mean(gaps):+.2%} ({spread})", flush=True)


def slow_objective(order: np.ndarray) -> float:
    """A millisecond of processor time, with the interpreter's lock held."""
    until = time.thread_time() + 0.001
    while time.thread_time() < until:
        pass
    return np.abs(np.diff(order)).sum() + order[: len(order) // 2].sum()


def workers(_: int) -> None:
    whole, search = {}, {}
    for count in (1, 2):
        problem = islands.Problem.from_objective(slow_objective, 100)
        result = islands.solve(problem, epochs=10, seed=1, workers=count)
        # The run begins on threads, and has moved to Ray well before the second half of its epochs.
        whole[count] = result.seconds
        search[count] = result.history[-1]["seconds"] - result.history[4]["seconds"]
    print(
        f"1 ms objective, one worker against two: {search[1]:.1f} s and {search[2]:.1f} s for five epochs,",
        end=" ",
    )
    print(f"{search[1] / search[2]:.2f}×; {whole[1] / whole[2]:.2f}× with Ray's start-up")


def main() -> None:
    parts = {part.__name__: part for part in (erx, flowshop, workers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--instances", type=int, default=3, help="of the ten 50 × 10 flow shops (default: 3)")
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](options.instances)


if __name__ == "__main__":
    main()
