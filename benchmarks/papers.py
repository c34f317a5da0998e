"""Rerun the source papers' tables from configs/papers, and print ours beside theirs.

Kęsy and Domański's and Nagata and Kobayashi's need TSPLIB_DIR. All of it counts work, not time.
"""

import argparse
import csv
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np

import islands
from islands.compiled.halt import Halt
from islands.compiled.random import shuffle, stream
from islands.core.encoding.encoding import encode
from islands.core.tour.tour import has_edge, new_tour
from islands.crossover.mating import new_mating
from islands.crossover.registry import CROSSOVERS, bind_crossover

CONFIGS = Path(__file__).resolve().parent.parent / "configs" / "papers"
Rows = Iterator[list[Any]]


def run_all(name: str, runs: int, changes: dict[str, Any] | None = None) -> list[islands.Result]:
    def run(seed: int) -> islands.Result:
        return islands.run(CONFIGS / f"{name}.yaml", seed=seed, backend="local", workers=1, set=changes)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(run, range(1, runs + 1)))


def whitley(runs: int) -> Rows:
    yield ["cities", "paper's best", "our best", "paper's mean", "our mean", "difference"]
    for label, size, best, average, changes in (
        ("30", 30, 421, 437, None),
        ("36", 36, 36, 36, None),
        ("50", 50, 428, 439, None),
        ("75", 75, 545, 559, None),
        ("36, with twice the crosses", 36, 36, 36, {"stop.children": 11_200}),
        ("36, with `erx-enhanced`", 36, 36, 36, {"islands.0.crossover": "erx-enhanced"}),
    ):
        costs = [result.cost for result in run_all(f"whitley-{size}", runs, changes)]
        ours = mean(costs)
        yield [label, best, f"{min(costs):.4g}", average, f"{ours:.4g}", f"{ours / average - 1:+.1%}"]


def operators(runs: int) -> Rows:
    yield ["operator", "edges passed on, 30 cities", "50 cities", "best tour, 50 cities", "mean"]
    results = run_all("whitley-operators", runs)
    for number, island in enumerate(results[0].islands):
        costs = [result.islands[number]["best"] for result in results]
        shares = [f"{edges_passed_on(island['crossover'], size):.1%}" for size in (30, 50)]
        yield [island["crossover"], *shares, f"{min(costs):.0f}", f"{mean(costs):.0f}"]


def edges_passed_on(crossover: str, size: int, trials: int = 1000) -> float:
    """The share of a child's edges, the closing one included, that one of two random parents has."""
    rng, inherited = np.random.default_rng(1), 0
    encoding = encode(islands.Problem.from_points(rng.random((size, 2))))
    for trial in range(trials):
        parents = [new_tour(rng.permutation(size), 0, False) for _ in range(2)]
        mating = new_mating(encoding.costs, encoding.neighbours, stream(trial), parents)
        mating.second = 1
        bind_crossover(crossover, mating, encoding, alpha=1.0, merge="greedy").call()
        child = mating.child.order.tolist()
        for a, b in zip(child, child[1:] + child[:1], strict=True):
            inherited += any(has_edge(parent, a, b) for parent in parents)
    return inherited / (trials * size)


def line(runs: int) -> Rows:
    yield ["search", "paper", "our mean", "our best", "our worst"]
    runs = min(runs, 3)  # the paper has one
    results = run_all("whitley-line", runs)
    objective = results[0].instance.objective
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sampled = list(pool.map(lambda seed: best_at_random(objective, 100_000, seed), range(1, runs + 1)))
    bred = [result.cost for result in results]
    for name, paper, costs in (("50,000 recombinations", 0.168, bred), ("100,000 at random", 0.348, sampled)):
        over = [cost / objective.lower_limit() - 1 for cost in costs]
        yield [name, *(f"{share:.1%}" for share in (paper, mean(over), min(over), max(over)))]


def best_at_random(objective: Any, trials: int, seed: int) -> float:
    order, rng = np.arange(objective.size, dtype=np.int32), stream(seed)
    score, scores = objective.scorer(order, Halt()), []
    for _ in range(trials):
        shuffle(rng, order)
        scores.append(score.call())
    return objective.in_user_units(min(scores))


def kesy(runs: int) -> Rows:
    yield [
        "instance",
        "population",
        "paper's optimal runs",
        "ours",
        "paper's median trials",
        "ours",
        "our mean",
    ]
    printed = {
        "gr24": ((10, 72), (10, 245)),
        "bays29": ((10, 1574), (10, 824)),
        "gr48": ((2, 100_000), (1, 100_000)),
    }
    for name, halves in printed.items():
        for population, (optimal, trials) in zip((60, 120), halves, strict=True):
            results = run_all(f"kesy-{name}", runs, {"islands.0.population": population})
            found = sum(result.stop_reason == "target" for result in results)
            generations = median((result.epochs - 1) * result.config.migration.interval for result in results)
            row = [name, population, f"{optimal} of 10", f"{found} of {runs}", f"{trials:,}"]
            yield [*row, f"{generations:,.0f}", f"{mean(result.cost for result in results):.0f}"]


def nagata(runs: int) -> Rows:
    with Path(os.environ["TSPLIB_DIR"], "optima.csv").open() as file:
        optima = {Path(row["file"]).stem: float(row["optimum"]) for row in csv.DictReader(file)}
    both = [run_all(f"nagata-{kind}", runs) for kind in ("symmetric", "asymmetric")]
    yield ["operator", "merge", *(text for results in both for text in (results[0].problem, "optimal runs"))]
    for number, island in enumerate(both[0][0].config.islands):
        row = [island.crossover, island.merge if CROSSOVERS[island.crossover].makes_edits else ""]
        for results in both:
            gaps = [result.islands[number]["best"] / optima[result.problem] - 1 for result in results]
            row += [f"{mean(gaps):.2%}", f"{gaps.count(0)} of {runs}"]
        yield row


def main() -> None:
    tables = {table.__name__: table for table in (whitley, operators, line, kesy, nagata)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; default: all")
    parser.add_argument("--runs", type=int, default=10, help="seeds 1 to this (default: 10)")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"no table {unknown.pop()}; choose from {', '.join(tables)}")
    for name in options.tables or tables:
        print(f"\n## {name}\n")
        if name in ("kesy", "nagata") and not os.environ.get("TSPLIB_DIR"):
            print("Skipped: set TSPLIB_DIR.")
            continue
        for number, row in enumerate(tables[name](options.runs)):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("|" + "---|" * len(row))


if __name__ == "__main__":
    main()
