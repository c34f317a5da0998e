"""What this process can use: its cores, its memory, and a Ray that the caller has started."""

import functools
import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_RAY_MEMORY_THRESHOLD = 0.95  # Ray's default
PROC = Path("/proc/self")


def usable_cores() -> int:
    """Count the cores that this process may run on, within the quotas of its cgroup and those above it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = (*_limits("cpu", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min([cores, *(math.ceil(quota / period) for quota, period in quotas)])


def usable_memory() -> int:
    """Return the machine's memory in bytes, or less if this process's cgroup or one above it allows less."""
    files = "memory.max", "memory.high", "memory.limit_in_bytes"
    return min([_physical_memory(), *(limit for name in files for [limit] in _limits("memory", name))])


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


def _limits(controller: str, *files: str) -> list[list[int]]:
    """Return the numbers in `files`, for this process's own cgroup and each ancestor that sets them."""
    return _recent_limits(PROC, controller, files, int(time.monotonic()))


@functools.lru_cache(maxsize=16)
def _recent_limits(proc: Path, controller: str, files: tuple[str, ...], _second: int) -> list[list[int]]:
    """Limits can change, but reading them for every call would take longer than solving a small problem."""
    return list(_read_limits(proc, controller, files))


def _read_limits(proc: Path, controller: str, files: tuple[str, ...]) -> Iterator[list[int]]:
    for folder in _folders(proc, controller):
        with suppress(OSError, ValueError):  # no limit is `max` in version 2, and -1 or huge in version 1
            numbers = [int(word) for name in files for word in (folder / name).read_text().split()]
            if numbers and min(numbers) > 0:
                yield numbers


@functools.cache
def _folders(proc: Path, controller: str) -> tuple[Path, ...]:
    folders: list[Path] = []
    with suppress(OSError, ValueError):
        groups: dict[str, PurePosixPath] = {}  # version 2 has one, which names no controller
        for line in (proc / "cgroup").read_text().splitlines():
            _, names, path = line.split(":", 2)
            groups |= dict.fromkeys(names.split(","), PurePosixPath(path))
        for line in (proc / "mountinfo").read_text().splitlines():
            mount, _, system = line.partition(" - ")
            kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
            name = "" if kind == "cgroup2" else controller
            if name in groups and (kind == "cgroup2" or (kind == "cgroup" and controller in options)):
                # A container's mount may show only a part of the tree.
                root, point = mount.split()[3:5]
                own = groups[name].relative_to(root) if groups[name].is_relative_to(root) else PurePosixPath()
                folders += [Path(point, each) for each in (own, *own.parents)]
    return tuple(folders)
