"""Compile every kernel once on a node, so that no run pays for it out of its time limit."""

import contextlib
import functools
import os
import re
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from islands.compiled.cache import PACKAGE, cache_folder, fingerprint, processor_tag, source_of

DAY = 86400
UNUSED_DAYS = 90  # another version's kernels are deleted after this many days without use


def is_compiled() -> bool:
    if os.environ.get("ISLANDS_LAZY_COMPILE"):  # for developing kernels: each compiles on first use
        return True
    try:
        age = time.time() - _marker().stat().st_mtime
    except OSError:
        return False
    if age > DAY:
        with contextlib.suppress(OSError):
            _marker().touch()
    return True


def ensure_compiled(announce: Callable[[str], None] | None = None) -> float:
    """Compile whatever is not in the cache, and return the seconds taken (0 if nothing was missing)."""
    if is_compiled():
        return 0.0
    from filelock import FileLock

    from islands.compiled.compilers import compile_here, compile_side_by_side

    started, folder, announce = time.monotonic(), cache_folder(), announce or (lambda _: None)
    announce("Compiling the kernels for this machine. This happens once and takes up to a minute.")
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / f"{processor_tag()}.lock"))
        except (OSError, NotImplementedError):  # read-only, or a file system without locks
            if not os.access(folder, os.W_OK):
                announce(f"{folder} is read-only: set ISLANDS_CACHE_DIR to a folder that can keep them.")
                compile_here(kernel_modules())
                return time.monotonic() - started
        if not is_compiled():  # another process may have held the lock
            compile_side_by_side(kernel_modules())
            with contextlib.suppress(OSError):
                _marker().write_text("\n".join(f"{name}-{fingerprint(name)}" for name in kernel_modules()))
                _prune(folder)
    return time.monotonic() - started


@functools.cache
def kernel_modules() -> tuple[str, ...]:
    """List the modules that define kernels. They are searched as text, since importing them all is slow."""
    names = []
    for folder, _, files in os.walk(PACKAGE):
        package = folder[len(str(PACKAGE.parent)) :].strip(os.sep).replace(os.sep, ".")
        names += [
            f"{package}.{file[:-3]}".removesuffix(".__init__") for file in files if file.endswith(".py")
        ]
    marks = ("\n@kernel", "\n@inline_kernel")
    return tuple(name for name in sorted(names) if any(mark in source_of(name) for mark in marks))


def _marker() -> Path:
    """Return the path of the file that marks this version as compiled for this processor.

    The file lists the version's cache folders, and its modification time records the last use.
    """
    return cache_folder() / f"{fingerprint(*kernel_modules())}-{processor_tag()}.ready"


def _prune(folder: Path) -> None:
    def unused(path: Path) -> bool:
        return time.time() - path.stat().st_mtime > UNUSED_DAYS * DAY

    wanted: set[str] = set()
    for marker in folder.glob(f"{'?' * 16}-{'?' * 8}.ready"):
        if unused(marker):
            marker.unlink()
        else:
            wanted.update(marker.read_text().split())
    for path in folder.iterdir():
        if (
            re.fullmatch(r"islands\.[\w.]+-[0-9a-f]{16}", path.name)
            and path.name not in wanted
            and unused(path)
        ):
            shutil.rmtree(path)
