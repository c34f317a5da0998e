"""The limits of this process's control groups, which is how containers, Slurm and systemd set them."""

import functools
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

PROC = Path("/proc/self")


def limits(controller: str, *files: str) -> list[list[int]]:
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
