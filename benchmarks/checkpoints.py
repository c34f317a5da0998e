"""What one checkpoint costs, and its share of a run at the default interval."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from islands.objectives.registry import objective_of
from islands.planning.config.load import config_values, load_settings
from islands.planning.planner import make_plan
from islands.planning.resolved import resolved_config
from islands.problem.problem import Problem
from islands.running.storage.checkpoint import NEWEST, Checkpoint, write_checkpoint
from islands.running.storage.problem_state import problem_state
from islands.running.storage.stats import RecoveryPoint
from islands.search.protocol import Budget, make_search
from islands.workers.threads import ThreadBackend


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", type=int, nargs="*", default=[1000, 20_000, 1_000_000])
    print("   cities  method         MB  snapshot ms  write ms  share")
    for cities in parser.parse_args().cities:
        problem = Problem.from_points(np.random.default_rng(1).random((cities, 2)))
        asked = load_settings({"problem": {}, "seed": 1}).config()
        plan = make_plan(problem, asked, 2, None)
        config = resolved_config(asked, plan)
        objective, backend = objective_of(problem), ThreadBackend(2)
        search = make_search(objective, plan.search, plan.seed)
        backend.start_workers(objective)
        search.place(backend, None)
        search.step(backend, Budget())
        with tempfile.TemporaryDirectory(dir=".") as folder:
            started = time.perf_counter()
            point = RecoveryPoint(snapshot=search.snapshot(backend))
            taken = time.perf_counter()
            write_checkpoint(
                Path(folder), Checkpoint(problem_state(problem), config_values(config), point, None, 0)
            )
            written, size = time.perf_counter(), Path(folder, NEWEST).stat().st_size
        backend.close()
        print(
            f"{cities:9,}  {config.method:10} {size / 1e6:6.1f}  {(taken - started) * 1e3:11.0f}  "
            f"{(written - taken) * 1e3:8.0f}  {(written - started) / config.checkpoint.every:5.2%}"
        )


if __name__ == "__main__":
    main()
