"""Which backend hosts a run, and on how many workers."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from islands.config.schema import Config
from islands.problem.problem import Problem
from islands.problem.user_code import UserCode, is_reference

RAY_WORTHY_SECONDS = 120.0  # a run that repays Ray's start-up, by outliving a lost worker
_RAY_START_SECONDS = 10.0  # a shorter time limit would go mostly on it


def usable_cores() -> int:
    """Those that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(
                int, " ".join(Path("/sys/fs/cgroup", name).read_text() for name in names).split()
            )
            if quota > 0:
                return max(1, min(cores, math.ceil(quota / period)))
    return cores


def caller_runs_ray() -> bool:
    return hasattr(sys.modules.get("ray"), "is_initialized") and sys.modules["ray"].is_initialized()


def uses_cluster(config: Config) -> bool:
    """Whether the run goes on a Ray that is already there."""
    return config.runtime.backend != "local" and (config.runtime.address is not None or caller_runs_ray())


def choose_backend(problem: Problem, config: Config, seconds_left: float | None) -> str:
    """For a planned run on this machine."""
    from islands.planning.planner import expected_seconds

    code = user_code(problem, config)
    if config.runtime.backend != "auto":
        return config.runtime.backend
    if config.method == "exact" or (seconds_left is not None and seconds_left < _RAY_START_SECONDS):
        return "local"
    if code:  # Python holds the GIL, so only processes run it side by side
        return "ray" if config.runtime.workers != 1 and all(part.can_be_sent() for part in code) else "local"
    return "ray" if expected_seconds(problem, config) >= RAY_WORTHY_SECONDS else "local"


def user_code(problem: Problem, config: Config) -> list[UserCode]:
    crossovers = [each for island in config.islands for each in (island.crossover, island.finish) if each]
    code = [UserCode(each) for each in crossovers if callable(each) or is_reference(each)]
    return [*code, problem.objective.code] if getattr(problem.objective, "kind", None) == "python" else code


def most_workers(config: Config) -> int:
    """More than these would have nothing to do."""
    if config.method == "islands":
        return sum(island.count for island in config.islands)
    return (config.regions.batch or 1) if config.method == "regions" else 1
