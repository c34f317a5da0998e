"""Record the package versions and the hardware that a run used."""

import contextlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from islands import __version__

PACKAGES = ("numpy", "numba", "scipy", "ray")


@cache
def environment() -> dict[str, Any]:
    return {
        "hardware": {
            "host": platform.node(),
            "cpu": _processor(),
            "cores": psutil.cpu_count(),
            "memory_gib": round(psutil.virtual_memory().total / 2**30, 1),
            "system": platform.platform(),
        },
        "versions": {"python": platform.python_version(), "islands": __version__}
        | {package: _version(package) for package in PACKAGES},
    }


def _processor() -> str:
    with contextlib.suppress(OSError):
        if model := re.search(r"(?m)^model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
