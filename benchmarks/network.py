"""The whole command on a large road network with `--revisit` and `--stops`, beside SciPy's Dijkstra alone.

python benchmarks/network.py [--nodes N] [--stops K] [--seeds S]
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay

TIMED_SEARCHES = 40
"""Dijkstra alone is timed from this many stops, and scaled up to all of them."""


def grid(nodes: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    number = np.arange(math.isqrt(nodes) ** 2).reshape(math.isqrt(nodes), -1)
    tails = np.r_[number[:, :-1].ravel(), number[:-1].ravel()]
    return tails, np.r_[number[:, 1:].ravel(), number[1:].ravel()], rng.integers(50, 200, len(tails))


def triangles(nodes: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    points = rng.uniform(0, 100_000, (nodes, 2))
    corners = Delaunay(points).simplices
    ends = np.sort(np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()]))
    tails, heads = np.unique(ends, axis=0).T
    return tails, heads, np.hypot(*(points[tails] - points[heads]).T).round(1) + 1


def lanes(nodes: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A spanning tree and some more roads, so that there are dead ends and three roads a node."""
    tails, heads, costs = triangles(nodes, rng)
    tree = minimum_spanning_tree(csr_array((costs, (tails, heads)), shape=(nodes, nodes)))
    kept = (tree[tails, heads] > 0) | (rng.random(len(tails)) < 0.25)
    return tails[kept], heads[kept], costs[kept]


def measure(kind, nodes: int, count: int, seed: int, folder: Path) -> tuple[float, float, int]:
    rng = np.random.default_rng(seed)
    tails, heads, costs = kind(nodes, rng)
    stops, size = rng.choice(heads.max() + 1, count, replace=False), heads.max() + 1
    rows = list(zip(tails.tolist(), heads.tolist(), costs.tolist(), strict=True))
    shuffled = ("{},{},{}\n".format(*rows[i]) for i in rng.permutation(len(rows)))
    (folder / "roads.csv").write_text("from,to,metres\n" + "".join(shuffled))
    (folder / "stops.txt").write_text("\n".join(map(str, stops)))
    command = [sys.executable, "-m", "islands", "solve", "roads.csv", "--revisit", "--stops", "stops.txt"]
    began = time.perf_counter()
    process = subprocess.Popen([*command, "--out", "run", "--quiet"], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    assert status == 0
    result, cost_of = json.loads((folder / "run/result.json").read_text()), {row[:2]: row[2] for row in rows}
    walked = sum(cost_of[min(step), max(step)] for step in pairwise(map(int, result["walk"])))
    assert math.isclose(walked, result["cost"]) and len(result["tour"]) == count
    graph = csr_array(
        (np.r_[costs, costs] * 1.0, (np.r_[tails, heads], np.r_[heads, tails])), shape=(size, size)
    )
    began = time.perf_counter()
    dijkstra(graph, indices=stops[:TIMED_SEARCHES])
    return seconds, (time.perf_counter() - began) * count / min(count, TIMED_SEARCHES), usage.ru_maxrss >> 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=200_000)
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| network | seconds, mean | seconds, worst | over Dijkstra alone | peak memory, MiB |")
    print("|---|---|---|---|---|")
    for kind in (lanes, grid, triangles):
        runs = []
        for seed in range(1, options.seeds + 1):
            with tempfile.TemporaryDirectory() as folder:
                runs.append(measure(kind, options.nodes, options.stops, seed, Path(folder)))
        ours, alone, peaks = np.array(runs).T
        figures = f"{ours.mean():.0f} | {ours.max():.0f} | {ours.sum() / alone.sum():.2f} | {peaks.max():.0f}"
        print(f"| {kind.__name__} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
