"""What one checkpoint costs, and its share of a run at the default interval."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import islands
from islands.running.driver.epoch_loop import EpochLoop
from islands.running.driver.writer import RunWriter
from islands.running.storage.checkpoint import NEWEST


def timing(kind, name):
    """Return a list that gets the seconds of each call of that method."""
    real, seconds = getattr(kind, name), []

    def timed(*given):
        started = time.perf_counter()
        real(*given)
        seconds.append(time.perf_counter() - started)

    setattr(kind, name, timed)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", type=int, nargs="*", default=[1000, 20_000, 2_000_000])
    snapshots, writes = timing(EpochLoop, "_take_recovery_point"), timing(RunWriter, "save_checkpoint")
    print("   cities  method         MB  snapshot ms  write ms  share")
    for cities in parser.parse_args().cities:
        snapshots.clear()
        writes.clear()
        with tempfile.TemporaryDirectory(dir=".") as folder:
            points = np.random.default_rng(1).random((cities, 2))
            config = islands.solve(points, seed=1, epochs=1, backend="local", out=folder).config
            size, taken, written = Path(folder, NEWEST).stat().st_size, max(snapshots), max(writes[1:])
        print(
            f"{cities:9,}  {config.method:10} {size / 1e6:6.1f}  {taken * 1e3:11.0f}  "
            f"{written * 1e3:8.0f}  {(taken + written) / config.checkpoint.every:5.2%}"
        )


if __name__ == "__main__":
    main()
