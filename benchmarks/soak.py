"""A long run on Ray with a worker killed at every interval: is a best lost, and does memory grow?"""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

ISLANDS = [sys.executable, "-m", "islands"]


def workers_of(driver: psutil.Process) -> list[psutil.Process]:
    found = []
    for child in driver.children(recursive=True):
        with suppress(psutil.Error):
            if " ".join(child.cmdline()).startswith("ray::RayWorker"):
                found.append(child)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--kill-every", type=float, default=60, help="seconds")
    parser.add_argument("--cities", type=int, default=1000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        generate = f"generate uniform {options.cities} --seed 1 --out cities.tsp --quiet"
        subprocess.run([*ISLANDS, *generate.split()], cwd=folder, check=True)
        # Rounds of one size: growing populations would hide a leak, or look like one.
        config = {
            "problem": {"file": "cities.tsp"},
            "islands": [{"crossover": each, "population": 40} for each in ("erx", "eax-rand", "eax-alpha")],
            "restarts": {"scales": [1] * 5000},
            "stop": {"time_limit": options.minutes * 60},
            "runtime": {"backend": "ray", "workers": 2},
        }
        (folder / "soak.yaml").write_text(json.dumps(config))
        run = ["run", "soak.yaml", "--seed", "1", "--out", "run", "--quiet"]
        driver = psutil.Popen([*ISLANDS, *run], cwd=folder, stdout=subprocess.DEVNULL)
        samples = disturb(driver, options.kill_every, options.minutes * 60)
        if driver.wait():
            sys.exit("the run failed")
        report(folder / "run", samples)


def disturb(driver: psutil.Popen, interval: float, seconds: float) -> list[tuple[float, float]]:
    """Before each kill, the resident MiB of the driver and of the largest worker."""
    samples, started, choose = [], time.monotonic(), random.Random(1).choice
    for kill in range(1, round(seconds / interval) + 1):
        time.sleep(max(0.0, started + (kill - 0.25) * interval - time.monotonic()))
        if driver.poll() is None and (workers := workers_of(driver)):
            largest = max(worker.memory_info().rss for worker in workers)
            samples.append((driver.memory_info().rss / 2**20, largest / 2**20))
            choose(workers).kill()
            print(
                f"kill {kill}: driver {samples[-1][0]:.0f} MiB, worker {samples[-1][1]:.0f} MiB", flush=True
            )
    return samples


def report(folder: Path, samples: list[tuple[float, float]]) -> None:
    lines = [json.loads(line) for line in (folder / "progress.jsonl").read_text().splitlines()]
    result = json.loads((folder / "result.json").read_text())
    bests = [line["best"] for line in lines]
    losses = sum("lost" in event for line in lines for event in line.get("events", []))
    print(f"{len(lines)} epochs in {result['seconds']:.0f} s; {len(samples)} kills, {losses} recoveries")
    print("no gap or repeat:", [line["epoch"] for line in lines] == list(range(1, len(lines) + 1)))
    print("no best lost:", bests == sorted(bests, reverse=True) and result["cost"] <= bests[-1])
    part = max(1, len(samples) // 6)
    for name, sizes in zip(("driver", "worker"), zip(*samples, strict=True), strict=True):
        first, last = statistics.mean(sizes[:part]), statistics.mean(sizes[-part:])
        print(f"{name}: {first:.0f} MiB in the first sixth, {last:.0f} in the last ({last / first - 1:+.1%})")


if __name__ == "__main__":
    main()
