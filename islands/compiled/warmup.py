"""Compile every kernel once on a node, so that no run pays for it out of its time limit."""

import importlib
import os
import time
from collections.abc import Callable
from pathlib import Path

from islands.compiled.cache import PACKAGE, cache_folder, fingerprint, processor_tag, source_of
from islands.compiled.kernel import Kernel


def ensure_compiled(announce: Callable[[str], None] | None = None) -> float:
    """Compile whatever is not in the cache. Returns the seconds that took: 0 if nothing was missing."""
    if os.environ.get("ISLANDS_LAZY_COMPILE"):  # for work on the kernels: each compiles on first use
        return 0.0
    started = time.monotonic()
    modules = kernel_modules()
    marker = cache_folder() / f"{fingerprint(*modules)}-{processor_tag()}.ready"
    if marker.exists():
        return 0.0
    if announce:
        announce("Compiling the kernels for this machine. This happens once and takes up to a minute.")
    for name in modules:
        for value in vars(importlib.import_module(name)).values():
            if isinstance(value, Kernel):
                value.prepare()
    marker.touch()
    return time.monotonic() - started


def kernel_modules() -> list[str]:
    names = (
        ".".join(Path(path).relative_to(PACKAGE.parent).with_suffix("").parts)
        for path in PACKAGE.rglob("*.py")
    )
    return sorted(
        name for name in names if "\n@kernel" in source_of(name) or "\n@inline_kernel" in source_of(name)
    )
