"""Us and the peers, in turn, on one machine. Run it with nothing else running.

    TSPLIB_DIR=... python benchmarks/speed.py [SUITE ...] [--ga-eax BINARY] [--lkh BINARY] [--plot FILE]

A peer that is not there is left out: GA-EAX and LKH need their binaries, and `fast-tsp` its package.
"""

import argparse
import csv
import importlib.util
import json
import math
import os
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, mean

import solvers

ROOT = Path(__file__).resolve().parent.parent
TRIO = ROOT / "configs/archipelago.yaml"


class Bench:
    def __init__(self, options):
        self.options, self.rows = options, []
        folder = Path(os.environ["TSPLIB_DIR"])
        with (folder / "optima.csv").open() as table:
            self.known = {
                Path(row["file"]).stem: (folder / row["file"], int(row["optimum"]))
                for row in csv.DictReader(table)
            }
        # The listed figure leaves out the fixed edge.
        self.known["linhp318"] = self.known["linhp318"][0], 45214

    def instances(self, *defaults):
        return self.options.instances or defaults

    def seeds(self, default):
        return range(1, (self.options.seeds or default) + 1)

    def ours(self, name, seeds, *arguments, label="islands"):
        path = self.known[name][0]
        runs = [solvers.islands("solve", path, "--seed", seed, *arguments) for seed in seeds]
        return self.report(name, label, runs)

    def report(self, name, solver, runs, reference=None):
        gaps = [100 * (run.cost / (reference or self.known[name][1]) - 1) for run in runs]
        row = {
            "instance": name,
            "solver": solver,
            "runs": len(runs),
            "optimal": sum(gap == 0 for gap in gaps),
            "gap": mean(gaps),
            "worst": max(gaps),
            "seconds": mean(run.seconds for run in runs),
            "slowest": max(run.seconds for run in runs),
            "cpu": mean(run.cpu_seconds for run in runs),
            "MiB": max(run.mebibytes for run in runs),
        }
        if not self.rows:
            print("| " + " | ".join(row) + " |\n" + "|---" * len(row) + "|")
        digits = {"gap": 4, "worst": 4, "MiB": 0}
        cells = [
            f"{value:.{digits.get(key, 1)}f}" if isinstance(value, float) else str(value)
            for key, value in row.items()
        ]
        print("| " + " | ".join(cells) + " |", flush=True)
        self.rows.append(row)
        if self.options.log:
            with self.options.log.open("a") as log:
                print(json.dumps(row), file=log)
        return row


def convergence(bench):
    """No limit, against GA-EAX."""
    ratios, excess = defaultdict(list), defaultdict(list)
    for name in bench.instances("pcb3038", "fnl4461", "rl5915", "rl5934", "usa13509"):
        seeds = bench.seeds(3)
        rows = [bench.ours(name, seeds), bench.ours(name, seeds, "--workers", 1, label="islands, 1 worker")]
        if bench.options.ga_eax:
            trials = bench.options.peer_seeds or len(seeds)
            peer = bench.report(
                name, "GA-EAX", solvers.ga_eax(bench.options.ga_eax, bench.known[name][0], trials)
            )
            for row in rows:
                ratios[row["solver"]].append(peer["seconds"] / row["seconds"])
                excess[row["solver"]].append(row["gap"] - peer["gap"])
    for solver, values in ratios.items():
        print(f"{solver}: {geometric_mean(values):.1f}× as fast, gap {mean(excess[solver]):+.4f} points")


def short(bench):
    """5 and 20 s, against fast-tsp."""
    for name in bench.instances("pr1002", "u2152", "fnl4461"):
        for seconds in (5, 20):
            bench.ours(name, bench.seeds(1), "--time-limit", seconds)
            if importlib.util.find_spec("fast_tsp"):
                bench.report(name, "fast-tsp", [solvers.fast_tsp(bench.known[name][0], seconds)])


def minute(bench):
    """60 s, against LKH."""
    for name in bench.instances("fnl4461", "rl11849", "d18512"):
        bench.ours(name, bench.seeds(1), "--time-limit", 60)
        if lkh := bench.options.lkh:
            bench.report(name, "LKH", [solvers.lkh(lkh, bench.known[name][0], k, 60) for k in bench.seeds(1)])


def clustered(bench):
    """Time to come within 0.05%, with 120 s allowed. The target only stops the run."""
    for name in bench.instances("fl1577", "fl3795", "u2319", "d2103", "pla7397"):
        bench.ours(name, bench.seeds(3), "--time-limit", 120, "--target", int(bench.known[name][1] * 1.0005))


def asymmetric(bench):
    """Time to the optimum, with 10 s allowed."""
    for name in bench.instances(*(name for name, (path, _) in bench.known.items() if path.suffix == ".atsp")):
        bench.ours(name, bench.seeds(10), "--time-limit", 10, "--target", bench.known[name][1])


def small(bench):
    """One run with no options, on every instance of up to 1,000 cities."""
    sizes = {name: int("".join(filter(str.isdigit, name))) for name in bench.known}
    rows = [
        bench.ours(name, bench.seeds(1)) for name in bench.instances(*(n for n in sizes if sizes[n] <= 1000))
    ]
    print(f"optimal in {sum(row['optimal'] for row in rows)} of {sum(row['runs'] for row in rows)} runs")


def trio(bench):
    """The three islands of configs/archipelago.yaml against a plain solve, on threads and to convergence."""
    for name in bench.instances("pr2392", "fnl4461", "rl5934", "pla7397"):
        command = "run", TRIO, "--problem", bench.known[name][0], "--backend", "local"
        plain = bench.ours(name, bench.seeds(3))
        runs = [solvers.islands(*command, "--seed", seed) for seed in bench.seeds(3)]
        three = bench.report(name, "three islands", runs)
        print(f"{three['cpu'] / plain['cpu']:.2f}× the processor time, {_shares(runs)}")


def trio_on_ray(bench):
    """The same three on Ray, for 30 s."""
    for name in bench.instances("rl11849", "usa13509", "brd14051"):
        command = "run", TRIO, "--problem", bench.known[name][0], "--time-limit", 30
        bench.report(name, "three islands", [solvers.islands(*command, "--seed", k) for k in bench.seeds(1)])


def _shares(runs):
    """Each island's per cent of the accepted children, of the gain and of the time."""
    parts = []
    for key in ("accepted", "gain", "seconds"):
        sums = [sum(run.result["islands"][k][key] for run in runs) for k in range(3)]
        parts.append(f"{key} {'/'.join(f'{100 * each / sum(sums):.1f}' for each in sums)}")
    return ", ".join(parts)


def large(bench):
    """pla85900 and a million uniform points, for ten minutes each or `--seconds`."""
    limit = "--time-limit", bench.options.seconds or 600
    for name in bench.instances("pla85900", "1000000"):
        _uniform(bench, int(name), *limit) if name.isdigit() else bench.ours(name, bench.seeds(1), *limit)


def growth(bench):
    """Reading, set-up and the first local optimum, at three sizes."""
    for size in bench.instances("10000", "100000", "1000000"):
        _uniform(bench, int(size), "--set", "method=regions", "--epochs", 1, "--backend", "local")


def _uniform(bench, size, *arguments):
    """The gap is over 0.7132·√(n·area), the expected optimum."""
    from islands.formats.generate import generate

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "uniform.tsp")
        generate("uniform", size, 1, path)
        points = solvers.read(path).points
        expected = 0.7132 * math.sqrt(size * (points.max(axis=0) - points.min(axis=0)).prod())
        runs = [solvers.islands("solve", path, "--seed", seed, *arguments) for seed in bench.seeds(1)]
    bench.report(f"uniform{size}", "islands", runs, expected)


def plot(rows, path):
    from matplotlib.figure import Figure

    peers = {"GA-EAX": "s", "LKH": "^", "fast-tsp": "D"}
    names = list(dict.fromkeys(row["instance"] for row in rows if row["solver"] in peers))
    figure = Figure(figsize=(10, 2.7 * math.ceil(len(names) / 4)), layout="constrained")
    handles = {}
    for k, name in enumerate(names):
        axes = figure.add_subplot(
            math.ceil(len(names) / 4), 4, k + 1, title=name, xscale="log", xlim=(1, 1000)
        )
        axes.set_yscale("symlog", linthresh=0.001)
        axes.set_ylim(-0.0003, 3)
        for colour, (solver, marker) in enumerate({"islands": "o", **peers}.items()):
            points = [
                (row["seconds"], row["gap"])
                for row in rows
                if (row["instance"], row["solver"]) == (name, solver)
            ]
            if points:
                handles[solver] = axes.scatter(*zip(*points, strict=True), marker=marker, color=f"C{colour}")
    figure.supxlabel("wall seconds")
    figure.supylabel("% above optimal")
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=4)
    figure.savefig(path, dpi=90)


SUITES = {
    suite.__name__: suite
    for suite in (convergence, short, minute, clustered, asymmetric, small, trio, trio_on_ray, large, growth)
}


def main():
    listing = "\n".join(f"  {name:12} {suite.__doc__}" for name, suite in SUITES.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"suites:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suites", nargs="*", default=list(SUITES))
    parser.add_argument("--ga-eax", type=Path, help="its binary")
    parser.add_argument("--lkh", type=Path, help="its binary")
    parser.add_argument("--instances", nargs="+", help="in place of each suite's own")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--peer-seeds", type=int, help="for GA-EAX, which is slow")
    parser.add_argument("--seconds", type=float, help="the limit of the large suite")
    parser.add_argument("--log", type=Path, help="a file to add the rows to; the plot then shows all of them")
    parser.add_argument("--plot", type=Path, help="a picture of gap against time")
    options = parser.parse_args()
    solvers.prepare(parser, options.suites, SUITES, "TSPLIB_DIR")
    bench = Bench(options)
    for name in options.suites:
        print(f"\n{name}: {SUITES[name].__doc__}")
        SUITES[name](bench)
    if options.plot:
        plot(
            list(map(json.loads, options.log.read_text().splitlines())) if options.log else bench.rows,
            options.plot,
        )


if __name__ == "__main__":
    main()
