"""Compile kernels once on a node and ahead of their use, so that no run pays for it out of its time limit."""

import contextlib
import fnmatch
import functools
import os
import re
import shutil
import time
from collections.abc import Callable, Collection
from pathlib import Path

from islands.compiled.cache import all_modules, cache_folder, fingerprint, processor_tag, reached_from
from islands.compiled.entry_points import kernel_modules
from islands.compiled.halt import Halt

EVERYTHING = ("*",)
DAY = 86400
UNUSED_DAYS = 90  # another version's kernels are deleted after this many days without use
_PROGRESS_STEP = 0.2  # of the work, between two lines of progress
_known: set[str] = set()  # the modules that this process has found compiled


def is_compiled() -> bool:
    """Whether every kernel is in the cache."""
    return not _missing(kernel_modules())


def lacks(patterns: Collection[str]) -> bool:
    """Whether any of these modules has yet to be compiled."""
    return bool(_missing(matching(frozenset(patterns))))


def ensure_compiled(
    announce: Callable[[str], None] | None = None,
    patterns: Collection[str] = EVERYTHING,
    halt: Halt | None = None,
    purpose: str = "this run",
) -> float:
    """Compile what is not in the cache, and return the seconds taken (0 if nothing was missing).

    `patterns` picks modules by their names within the package, as in `tour.*`, with all that they import.
    A halt raises `Halted`.
    """
    if not (modules := _missing(matching(frozenset(patterns)))):
        return 0.0
    from filelock import FileLock

    from islands.compiled.compilers import compile_here, compile_side_by_side

    started, folder, announce = time.monotonic(), cache_folder(), announce or (lambda _: None)
    what = "everything" if patterns == EVERYTHING else f"what {purpose} needs"
    announce(f"Compiling {what} for this machine. This happens only once.")
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / f"{processor_tag()}.lock"))
        except (OSError, NotImplementedError):  # read-only, or a file system without locks
            if not os.access(folder, os.W_OK):
                announce(f"{folder} is read-only: set ISLANDS_CACHE_DIR to a folder that can keep them.")
                compile_here(modules)
                _known.update(modules)
                return time.monotonic() - started
        if modules := _missing(modules):  # another process may have held the lock
            compile_side_by_side(modules, _progress_lines(announce), halt or Halt())
            _known.update(modules)
            with contextlib.suppress(OSError):
                with _marker().open("a") as file:
                    file.write("".join(f"\n{name}-{fingerprint(name)}" for name in modules))
                _prune(folder)
    return time.monotonic() - started


@functools.cache
def matching(patterns: frozenset[str]) -> tuple[str, ...]:
    """Return the modules of kernels that are loaded when those that match are imported."""
    roots = {name for each in patterns for name in fnmatch.filter(all_modules(), f"islands.{each}")}
    return tuple(sorted(reached_from(*roots, at_import=True).intersection(kernel_modules())))


def _missing(modules: tuple[str, ...]) -> tuple[str, ...]:
    # The variable is for developing kernels: each then compiles on first use.
    if _known.issuperset(modules) or os.environ.get("ISLANDS_LAZY_COMPILE"):
        return ()
    with contextlib.suppress(OSError):
        _known.update(line.rpartition("-")[0] for line in _marker().read_text().split())
        if time.time() - _marker().stat().st_mtime > DAY:
            _marker().touch()
    return tuple(name for name in modules if name not in _known)


def _progress_lines(announce: Callable[[str], None]) -> Callable[[float], None]:
    started, shown = time.monotonic(), 0.0

    def show(share: float) -> None:
        nonlocal shown
        if share >= shown + _PROGRESS_STEP or share == 1:
            announce(f"  {share:.0%} compiled, after {time.monotonic() - started:.0f} s")
            shown = share

    return show


def _marker() -> Path:
    """Return the path of the file that says what of this version is compiled for this processor.

    The file lists the cache folders of those modules, and its modification time records the last use.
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
