"""What this process can use: its cores, its memory, and a Ray that the caller has started."""

import math
import os
import sys
from contextlib import suppress

from islands.workers import cgroups

_RAY_MEMORY_THRESHOLD = 0.95  # Ray's default


def usable_cores() -> int:
    """Count the cores that this process may run on, within the quotas of its cgroup and those above it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = (
        *cgroups.limits("cpu", "cpu.max"),
        *cgroups.limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"),
    )
    return min([cores, *(math.ceil(quota / period) for quota, period in quotas)])


def usable_memory() -> int:
    """Return the machine's memory in bytes, or less if this process's cgroup or one above it allows less."""
    files = "memory.max", "memory.high", "memory.limit_in_bytes"
    return min([_physical_memory(), *(limit for name in files for [limit] in cgroups.limits("memory", name))])


def ray_memory_share() -> float:
    """Return the share of a node's memory above which Ray's memory monitor kills workers.

    It is read from this process's environment, which a private Ray inherits and a cluster usually shares.
    """
    if os.environ.get("RAY_memory_monitor_refresh_ms") == "0":  # noqa: SIM112 - Ray's spelling
        return 1.0
    with suppress(KeyError, ValueError):
        if 0 < (share := float(os.environ["RAY_memory_usage_threshold"])) <= 1:  # noqa: SIM112
            return share
    return _RAY_MEMORY_THRESHOLD


def _physical_memory() -> int:
    # Every plan asks, and importing psutil would add 1% to a small run.
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    import psutil

    return int(psutil.virtual_memory().total)


def caller_runs_ray() -> bool:
    return hasattr(sys.modules.get("ray"), "is_initialized") and sys.modules["ray"].is_initialized()


def callers_cpus() -> int:
    """Return the CPUs of the Ray task or actor that this runs in, which count as at least one, or else 0."""
    if not caller_runs_ray():
        return 0
    ray = sys.modules["ray"]
    context = ray.get_runtime_context()
    if context.worker.mode != ray.WORKER_MODE:
        return 0
    return max(1, int(context.get_assigned_resources().get("CPU", 0)))


def default_workers() -> int:
    """Return the cores that a run takes on this machine unless it is told how many."""
    return callers_cpus() or usable_cores()
