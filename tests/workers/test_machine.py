"""The limits that a process finds, on made-up trees of control groups."""

import os

import pytest

from islands.workers import machine

GIB = 1 << 30
V2 = "30 23 0:26 / {}/v2 rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = (
    "33 32 0:30 {root} {{0}}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    "34 32 0:31 {root} {{0}}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "36 32 0:33 {root} {{0}}/memory rw - cgroup cgroup rw,memory"
)
CASES = {
    "a Slurm job's limit is on an ancestor": (
        "0::/slurm/job_7/step_0",
        V2,
        {
            "v2/slurm/job_7/memory.max": 3 * GIB,
            "v2/slurm/job_7/cpu.max": "250000 100000",
            "v2/slurm/job_7/step_0/memory.max": "max",
            "v2/slurm/job_7/step_0/cpu.max": "max 100000",
            "v2/slurm/job_8/memory.max": GIB,
        },
        (3, 3 * GIB),
    ),
    "the lowest of systemd's limits holds": (
        "0::/user.slice/run.scope",
        V2,
        {
            "v2/user.slice/memory.max": 8 * GIB,
            "v2/user.slice/cpu.max": "400000 100000",
            "v2/user.slice/run.scope/memory.high": 2 * GIB,
            "v2/user.slice/run.scope/cpu.max": "10000 100000",
        },
        (1, 2 * GIB),
    ),
    "a container has its own root": ("0::/", V2, {"v2/memory.max": GIB, "v2/cpu.max": "2 1"}, (2, GIB)),
    "version 1 has a tree for each controller": (
        "4:memory:/slurm/job_7\n3:cpuset:/other\n2:cpu,cpuacct:/batch\n0::/",
        V1.format(root="/"),
        {
            "memory/memory.limit_in_bytes": 9223372036854771712,
            "memory/slurm/job_7/memory.limit_in_bytes": 5 * GIB,
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/batch/cpu.cfs_quota_us": 600000,
            "cpu/batch/cpu.cfs_period_us": 100000,
        },
        (6, 5 * GIB),
    ),
    "a container sees a part of the tree": (
        "4:memory:/docker/abc/inner",
        V1.format(root="/docker/abc"),
        {"memory/memory.limit_in_bytes": 4 * GIB, "memory/inner/memory.limit_in_bytes": GIB},
        (16, GIB),
    ),
    "there are no cgroups": ("", "", {}, (16, 64 * GIB)),
}


@pytest.mark.parametrize(("groups", "mounts", "files", "expected"), CASES.values(), ids=CASES)
def test_the_limits_of_the_own_cgroup_and_its_ancestors(
    monkeypatch, tmp_path, groups, mounts, files, expected
):
    for name, value in (files | {"cgroup": groups, "mountinfo": mounts.format(tmp_path)}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    monkeypatch.setattr(machine, "PROC", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(machine, "_physical_memory", lambda: 64 * GIB)
    assert (machine.usable_cores(), machine.usable_memory()) == expected


@pytest.mark.parametrize(
    ("threshold", "refresh", "share"),
    [("", "", 0.95), ("0.8", "250", 0.8), ("0.8", "0", 1), ("80", "", 0.95)],
)
def test_the_share_of_memory_that_ray_allows(monkeypatch, threshold, refresh, share):
    monkeypatch.setenv("RAY_memory_usage_threshold", threshold)
    monkeypatch.setenv("RAY_memory_monitor_refresh_ms", refresh)
    assert machine.ray_memory_share() == share
