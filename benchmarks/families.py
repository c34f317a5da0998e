"""Each family of problems against LKH 3, with no option but the time limit. Run it with nothing else running.

    BENCHMARKS_DIR=... python benchmarks/families.py [FAMILY ...] [--lkh BINARY] [--seeds 3]

Gaps are per cent above the best known cost. A star marks the instances that the search was tuned on. A gap
of inf means that LKH had no tour in time.
"""

import argparse
import csv
import gzip
import json
import os
import shutil
import tempfile
import time
from pathlib import Path
from statistics import mean

import grouped
import numpy as np
import solvers

import islands

# The seconds that each gets.
OPEN_VLSI = dict.fromkeys(("xrb14233*", "fnc19402*", "fma21553*", "xrh24104*"), 60) | {
    "icx28698*": 180,
    "xib32892*": 180,
}
# The limits of the plot. The longest are run on one map only, as they take over an hour.
SHORT_LIMITS = 0.5, 1, 2, 5, 10, 30, 100
BUDGETS = dict.fromkeys(("E10k.0", "C31k.0", "E100k.0"), SHORT_LIMITS) | {
    "mona-lisa100K": (*SHORT_LIMITS, 300, 3600)
}


class Bench:
    def __init__(self, options, scratch):
        self.options, self.scratch, self.seeds = options, scratch, range(1, options.seeds + 1)
        folder = Path(os.environ["BENCHMARKS_DIR"])
        with (folder / "best-known.csv").open() as table:
            self.known = {
                Path(Path(row["file"]).stem).stem: (folder / row["file"], float(row["best"]))
                for row in csv.DictReader(table)
            }

    def unpacked(self, name):
        packed = self.known[name][0]
        (path := self.scratch / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
        return path

    def instance(self, name):
        """Return its file and its best known cost. The name may have a star."""
        return self.unpacked(name.rstrip("*")), self.known[name.rstrip("*")][1]

    def table(self, names, limits, peer=True):
        """`names` are those tuned on, with a star, and the others."""
        has_peer = peer and self.options.lkh
        heading(
            "instance", "seconds", "mean gap", "worst", "MiB", *["LKH: mean gap", "LKH: s"] * bool(has_peer)
        )
        for name in self.options.instances or names.split():
            path, best = self.instance(name)
            for seconds in self.options.seconds or limits:
                ours = [
                    solvers.islands("solve", path, "--seed", seed, "--time-limit", seconds)
                    for seed in self.seeds
                ]
                gaps = [100 * (run.cost / best - 1) for run in ours]
                cells = [name, f"{seconds:g}", f"{mean(gaps):.4f}", f"{max(gaps):.4f}"]
                cells += [f"{max(run.mebibytes for run in ours):.0f}"]
                if has_peer:
                    seeds = self.seeds[: self.options.peer_seeds]
                    runs = [solvers.lkh(self.options.lkh, path, seed, seconds) for seed in seeds]
                    cells += [f"{100 * (mean(run.cost for run in runs) / best - 1):.4f}"]
                    cells += [f"{mean(run.seconds for run in runs):.1f}"]
                row(*cells)


def heading(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def matrices(bench):
    names = "M1k.0* dc134* dc188* stilt316_10* ortec-b3635658-n458* atex5* "
    bench.table(names + "dc112 code253 crane316_10 stilt100_0 td316_10 ortec-9016f313-n201", (2, 10))


def short(bench):
    bench.table("E10k.0* C10k.0*", (2,))


def national(bench):
    bench.table("fi10639* it16862* xmc10150* bbz25234* kz9976 sw24978 xvb13584", (60,))


def large(bench):
    bench.table("E100k.0* C100k.0* ch71009", (100,))
    if not bench.options.instances:
        bench.table("E1M.0*", (600,), peer=False)


def records(bench, limits=OPEN_VLSI):
    """Costs are in units over the listed record. A run that ends below it is kept in the current folder."""
    heading("instance", "limit", "over the record, by seed", "mean gap", "found after: s", "MiB")
    for name in bench.options.instances or limits:
        path, best = bench.instance(name)
        target = ("--target", best) if bench.options.until_record else ()
        for seconds in bench.options.seconds or [limits[name]]:
            runs, found = [], []
            for seed in bench.seeds:
                out = bench.scratch / f"{path.stem}-{seconds:g}-{seed}"
                options = "--seed", seed, "--time-limit", seconds, "--out", out, *target
                runs.append(run := solvers.islands("solve", path, *options))
                lines = map(json.loads, (out / "progress.jsonl").read_text().splitlines())
                found.append(next(f"{line['seconds']:.0f}" for line in lines if line["best"] <= run.cost))
                if run.cost < best:
                    shutil.copytree(out, out.name)
            over = ", ".join(f"{run.cost - best:g}" for run in runs)
            gap, memory = mean(run.cost for run in runs) / best - 1, max(run.mebibytes for run in runs)
            row(name, f"{seconds:g}", over, f"{100 * gap:.4f}", ", ".join(found), f"{memory:.0f}")


def large_records(bench):
    records(bench, dict.fromkeys(("rbz43748", "fna52057", "dan59296", "sra104815", "mona-lisa100K"), 1800))


def merge(bench):
    """Each seed merges six tours of its own, which took two seconds each."""
    heading("instance", "gap of the best of six", "merged", "worst ratio", "seconds")
    for name in bench.options.instances or ("xrb14233*", "xvb13584*", "it16862*", "fi10639", "fnc19402*"):
        path, best = bench.instance(name)
        before, runs = [], []
        for seed in bench.seeds:
            outs = {k: bench.scratch / f"{path.stem}-{k}" for k in range(6 * seed, 6 * seed + 6)}
            solved = (
                ("solve", path, "--seed", k, "--time-limit", 2, "--out", out) for k, out in outs.items()
            )
            before.append(100 * (min(solvers.islands(*each).cost for each in solved) / best - 1))
            runs.append(solvers.islands("merge", path, *outs.values(), "--seed", seed))
        after = [100 * (run.cost / best - 1) for run in runs]
        worst = max(new / old if old else 0 for new, old in zip(after, before, strict=True))
        row(
            name,
            f"{mean(before):.4f}",
            f"{mean(after):.4f}",
            f"{worst:.2f}",
            f"{mean(run.seconds for run in runs):.1f}",
        )


def budget(bench):
    """From Python, with the kernels loaded, since a process takes longer than the first limits to start."""
    options, curves = bench.options, {}
    limits = {
        name: options.seconds or BUDGETS.get(name, SHORT_LIMITS) for name in options.instances or BUDGETS
    }
    columns = max(limits.values(), key=len)
    heading("instance", *(f"{seconds:g} s" for seconds in columns))
    for name, own in limits.items():
        problem, best = islands.load(bench.unpacked(name)), bench.known[name][1]
        islands.solve(problem, time_limit=2)
        costs = [
            mean(islands.solve(problem, seed=seed, time_limit=seconds).cost for seed in bench.seeds)
            for seconds in own
        ]
        curves[name] = [100 * (cost / best - 1) for cost in costs]
        row(name, *(f"{gap:.4f}" for gap in curves[name]), *[""] * (len(columns) - len(own)))
    if options.plot:
        plot_gaps(columns, curves, options.plot)


def plot_gaps(limits, curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="time limit, seconds", ylabel="% above the best known")
    axes.set_yscale("symlog", linthresh=0.001)
    axes.set_xticks(limits, [f"{seconds:g}" for seconds in limits])
    for name, gaps in curves.items():
        axes.plot(limits[: len(gaps)], gaps, marker="o", label=name)
    axes.legend()
    figure.savefig(path, dpi=90)


def flowshop(bench):
    bench.table("ta051* ta081* ta101* ta111* ta052 ta082 ta102 ta112", (30,), peer=False)


def groups(bench):
    """With no time limit. Costs are over a tour of the groups alone, with their cities in any order."""
    heading("kind", "groups", "size", "inside", "over the groups alone", "seconds", "LKH in 10 s")
    for kind in grouped.KINDS:
        for count, size in (1000, 2), (200, 10), (25, 200):
            for noise in 0, 2:
                problem, centres, members = grouped.generate(kind, count, size, noise, seed=1)
                alone = problem.cost(np.concatenate(members[islands.solve(centres, seed=1).order]))
                runs = [islands.solve(problem, seed=seed) for seed in bench.seeds]
                seconds, peer = mean(run.seconds for run in runs), ""
                if bench.options.lkh:
                    path = solvers.write_tsplib(problem, bench.scratch / "groups.tsp")
                    peer = f"{100 * (solvers.lkh(bench.options.lkh, path, 1, 10).cost / alone - 1):+.3f}"
                over = f"{100 * (max(run.cost for run in runs) / alone - 1):+.3f}"
                row(kind, count, size, "nearly equal" if noise else "equal", over, f"{seconds:.1f}", peer)


def calls(bench):
    """Uniform points, in a loop. LKH makes one run with its defaults, less the start of its process.

    The two take turns in blocks, so that a slow spell of the machine hits both.
    """
    heading("cities", "ms a call", "proven", "with solve_many", "LKH: ms", "ours shorter", "ours longer")
    rng, lkh = np.random.default_rng(1), bench.options.lkh

    def uniform(size):
        return grouped.on_a_grid(rng.integers(10**6, size=(size, 2)))

    def peer(problem):
        return solvers.lkh(lkh, solvers.write_tsplib(problem, bench.scratch / "a.tsp"), 1)

    idle = uniform(5)
    for size, count in (20, 1000), (50, 400), (100, 200):
        problems, results, runs, starts, seconds = [uniform(size) for _ in range(count)], [], [], [], 0.0
        islands.solve(problems[0])
        for block in (problems[k : k + 50] for k in range(0, count, 50)):
            began = time.perf_counter()
            results += [islands.solve(problem, seed=1) for problem in block]
            seconds += time.perf_counter() - began
            for problem in block if lkh else ():
                runs.append(peer(problem))
                starts.append(peer(idle).seconds)
        began = time.perf_counter()
        islands.solve_many(problems * 5, seed=1)
        cells = [size, f"{1e3 * seconds / count:.1f}"]
        cells += [f"{mean(result.stop_reason == 'optimal' for result in results):.0%}"]
        cells += [f"{1e3 * (time.perf_counter() - began) / (5 * count):.1f}"]
        if lkh:
            signs = np.sign([ours.cost - run.cost for ours, run in zip(results, runs, strict=True)])
            cells += [f"{1e3 * (mean(run.seconds for run in runs) - mean(starts)):.1f}"]
            cells += [sum(signs < 0), sum(signs > 0)]
        row(*cells)


FAMILIES = {
    family.__name__: family
    for family in (
        groups,
        matrices,
        calls,
        short,
        national,
        large,
        records,
        large_records,
        merge,
        budget,
        flowshop,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("families", nargs="*", default=list(FAMILIES), help=", ".join(FAMILIES))
    parser.add_argument("--lkh", type=Path, help="its binary")
    parser.add_argument("--instances", nargs="+", help="in place of each family's own")
    parser.add_argument("--seconds", type=float, nargs="+", help="in place of each family's own limits")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seeds", type=int, help="if LKH is to have fewer")
    parser.add_argument("--until-record", action="store_true", help="end a run once it equals the record")
    parser.add_argument("--plot", type=Path, help="a picture of gap against time limit, for `budget`")
    options = parser.parse_args()
    solvers.prepare(parser, options.families, FAMILIES, "BENCHMARKS_DIR")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.families:
            print(f"\n{name}")
            FAMILIES[name](Bench(options, Path(scratch)))


if __name__ == "__main__":
    main()
