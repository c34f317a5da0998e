"""What more cores give. Run it with nothing else running.

    python benchmarks/scaling.py SUITE FILE [FILE ...] [--seeds N] [--earlier CHECKOUT]

The suites whose names begin with `model` use critical_path.py. The others time whole processes in turn.
"""

import argparse
import json
import os
import sys
from pathlib import Path
from statistics import mean

import solvers

HERE = Path(__file__).resolve().parent

# The time of the search leaves out the first epoch, before whose end come reading and loading the kernels.
SOLVE = """
import json, sys, psutil, islands

first, loads = {}, {}
def note(progress):
    now = {each.id: each.user_time + each.system_time for each in psutil.Process().threads()}
    first.update(now if progress.epoch == 1 else {})
    loads.update({thread: seconds - first.get(thread, 0) for thread, seconds in now.items()})

options = json.loads(sys.argv[2])
result = islands.solve(sys.argv[1], callback=note if options["workers"] > 2 else None, **options)
print(json.dumps({
    "cost": result.cost,
    "tour": hash(tuple(result.order.tolist())),
    "search": result.history[-1]["seconds"] - result.history[0]["seconds"] if result.history else 0,
    "loads": sorted(loads.values())[-options["workers"]:],
}))
"""


def timed(path, checkout=None, **options):
    prefix = ["env", f"PYTHONPATH={checkout}"] if checkout else []
    command = [*prefix, sys.executable, "-P", "-c", SOLVE, path, json.dumps({"backend": "local"} | options)]
    output, *used = solvers.measure(command)
    return json.loads(output) | dict(zip(("seconds", "cpu", "MiB"), used, strict=True))


def modelled(path, keywords=None, **options):
    """`keywords` are those of `solve`, and `options` those of the model."""
    words = [word for key, value in options.items() for word in (f"--{key.replace('_', '-')}", value)]
    words += [f"--set={key}={json.dumps(value)}" for key, value in (keywords or {}).items()]
    return json.loads(solvers.measure([sys.executable, HERE / "critical_path.py", path, "--json", *words])[0])


def in_turn(seeds, **variants):
    """Run every variant on each seed before the next seed, and return each variant's runs."""
    rounds = [{name: run(seed) for name, run in variants.items()} for seed in seeds]
    return {name: [each[name] for each in rounds] for name in variants}


def average(runs, key):
    return mean(run[key] for run in runs)


def above(runs, others):
    return f"{100 * (average(runs, 'cost') / average(others, 'cost') - 1):+.4f}%"


def cores(path, seeds, options):
    """No time limit, on 1, 2 and 32 threads, and on 2 with an earlier version."""
    variants = {str(n): lambda seed, n=n: timed(path, seed=seed, workers=n) for n in (1, 2, 32)}
    if options.earlier:
        variants["earlier"] = lambda seed: timed(path, options.earlier, seed=seed, workers=2)
    runs = in_turn(seeds, **variants)
    loads = [load / mean(run["loads"]) for run in runs["32"] for load in run["loads"]]
    row = {
        "s on 2": f"{average(runs['2'], 'seconds'):.1f}",
        "search, 1 over 2": f"{average(runs['1'], 'search') / average(runs['2'], 'search'):.2f}",
        "processor, 32 over 2": f"{average(runs['32'], 'cpu') / average(runs['2'], 'cpu'):.2f}",
        "a thread over the mean": f"{min(loads):.2f} to {max(loads):.2f}",
        "same tour": len({tuple(run["tour"] for run in runs[n]) for n in ("1", "2", "32")}) == 1,
    }
    if options.earlier:
        row["time over earlier"] = (
            f"{average(runs['2'], 'seconds') / average(runs['earlier'], 'seconds'):.2f}"
        )
        row["cost against earlier"] = above(runs["2"], runs["earlier"])
    yield row


def backends(path, seeds, options):
    """Ray against threads on two cores."""
    runs = in_turn(
        seeds,
        local=lambda seed: timed(path, seed=seed, workers=2),
        ray=lambda seed: timed(path, seed=seed, workers=2, backend="ray"),
    )
    yield {
        "threads s": f"{average(runs['local'], 'seconds'):.1f}",
        "Ray s": f"{average(runs['ray'], 'seconds'):.1f}",
        "search ratio": f"{average(runs['ray'], 'search') / average(runs['local'], 'search'):.3f}",
        "same tour": [run["tour"] for run in runs["ray"]] == [run["tour"] for run in runs["local"]],
    }


def memory(path, seeds, options):
    """The peak memory of three epochs. Memory that Ray's processes share counts once."""
    for backend in ("local", "ray"):
        peaks = {n: timed(path, seed=1, workers=n, epochs=3, backend=backend)["MiB"] for n in (2, 32)}
        yield {"backend": backend} | {f"MiB on {n}": f"{peak:.0f}" for n, peak in peaks.items()}


def doubling(path, seeds, options):
    """Twice the workers against twice the time, from one worker and `--seconds`."""
    yield _doubling(seeds, 1, options.seconds, lambda s, n, t: timed(path, seed=s, workers=n, time_limit=t))


def model_doubling(path, seeds, options):
    """The same from each of `--cores`, with `--seconds` for every one of them."""
    for count in options.cores:
        yield _doubling(
            seeds, count, options.seconds, lambda s, n, t: modelled(path, seed=s, cores=n, time_limit=t)
        )


def _doubling(seeds, count, seconds, solve):
    runs = in_turn(
        seeds,
        base=lambda seed: solve(seed, count, seconds),
        workers=lambda seed: solve(seed, 2 * count, seconds),
        time=lambda seed: solve(seed, count, 2 * seconds),
    )
    return {
        "from": f"{count} for {seconds:g} s",
        "cost": f"{average(runs['base'], 'cost'):.0f}",
        "twice the workers": above(runs["workers"], runs["base"]),
        "twice the time": above(runs["time"], runs["base"]),
    }


def model_check(path, seeds, options):
    """The model against the clock, on the cores that there are."""
    for count in range(1, min(len(os.sched_getaffinity(0)), 2) + 1):
        runs = in_turn(
            seeds,
            timed=lambda seed, count=count: timed(path, seed=seed, workers=count),
            model=lambda seed, count=count: modelled(path, seed=seed, cores=count),
        )
        yield {"cores": count} | {f"{name} s": f"{average(runs[name], 'seconds'):.2f}" for name in runs}


def model(path, seeds, options):
    """No time limit, on each of `--cores` in one node."""
    for count in options.cores:
        runs = [modelled(path, seed=seed, cores=count) for seed in seeds]
        yield {
            "cores": count,
            "one core s": f"{average(runs, 'one_core_seconds'):.1f}",
            "critical path s": f"{average(runs, 'seconds'):.2f}",
            "efficiency": f"{average(runs, 'efficiency'):.0%}",
        }


def main():
    listed = cores, backends, memory, doubling, model, model_check, model_doubling
    suites = {suite.__name__.replace("_", "-"): suite for suite in listed}
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name}: {suite.__doc__}" for name, suite in suites.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suite", choices=suites)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--earlier", help="a checkout of another version, for `cores`")
    parser.add_argument("--cores", type=int, nargs="+", default=[8, 32])
    parser.add_argument("--seconds", type=float, default=5)
    options, has_heading = parser.parse_args(), False
    for path in options.files:
        for row in suites[options.suite](path, range(1, options.seeds + 1), options):
            if not has_heading:
                print(f"| instance | {' | '.join(row)} |\n" + "|---" * (len(row) + 1) + "|")
                has_heading = True
            print(f"| {path.name.split('.')[0]} | {' | '.join(map(str, row.values()))} |", flush=True)


if __name__ == "__main__":
    main()
