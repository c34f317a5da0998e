"""Compile kernels in child processes, because Numba compiles on one core and never frees its memory."""

import contextlib
import functools
import graphlib
import importlib
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from islands.compiled.cache import PACKAGE, cache_folder, source_of
from islands.compiled.kernel import Kernel

MOST_PROCESSES = 4  # each takes a few hundred megabytes
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from islands.compiled.compilers import serve; serve()"


def compile_here(modules: Iterable[str]) -> None:
    """Compile the modules' kernels in this process."""
    for name in modules:
        for value in list(vars(importlib.import_module(name)).values()):
            if isinstance(value, Kernel) and value.py_func.__module__ == name:
                value.prepare()


def serve() -> None:
    """Compile each module named on standard input, and answer with an empty line."""
    import gc

    gc.set_threshold(200_000, 50, 100)
    for line in sys.stdin:
        compile_here([line.strip()])
        print(flush=True)


def compile_side_by_side(modules: Sequence[str]) -> None:
    """Compile the modules' kernels in parallel child processes, or in this process if that fails."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(cores, MOST_PROCESSES)
    try:
        with ThreadPoolExecutor(count) as threads, contextlib.ExitStack() as stack:
            _hand_out(modules, [_start(stack) for _ in range(count)], threads)
    except OSError:  # a child could not start, or it failed and compiling here will show the error
        compile_here(modules)


def _start(stack: contextlib.ExitStack) -> "subprocess.Popen[bytes]":
    process = subprocess.Popen(
        [sys.executable, *["-O"] * sys.flags.optimize, "-c", _SERVE, *sys.path, str(PACKAGE.parent)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        env=os.environ | {"ISLANDS_CACHE_DIR": str(cache_folder()), "OPENBLAS_NUM_THREADS": "1"},
    )
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def _hand_out(
    modules: Sequence[str], idle: "list[subprocess.Popen[bytes]]", threads: ThreadPoolExecutor
) -> None:
    """Give the modules to idle processes, each after the modules that it imports.

    In any other order, the imported kernels would be compiled twice.
    """
    needs = {name: _reached_from(name) & set(modules) for name in modules}
    waiting = {name: sum(len(source_of(m)) for m in modules if name in {m, *needs[m]}) for name in modules}
    graph = graphlib.TopologicalSorter(needs)
    graph.prepare()
    ready: list[str] = []
    busy: dict[Future[None], tuple[str, subprocess.Popen[bytes]]] = {}
    while graph.is_active():
        ready = sorted([*ready, *graph.get_ready()], key=waiting.__getitem__)
        while ready and idle:
            name, process = ready.pop(), idle.pop()
            busy[threads.submit(_ask, process, name)] = name, process
        for finished in wait(busy, return_when=FIRST_COMPLETED).done:
            finished.result()
            name, process = busy.pop(finished)
            graph.done(name)
            idle.append(process)


def _ask(process: "subprocess.Popen[bytes]", module: str) -> None:
    assert process.stdin and process.stdout
    process.stdin.write(f"{module}\n".encode())
    if not process.stdout.readline():
        raise ChildProcessError(f"compiling {module} failed")


@functools.cache
def _reached_from(module: str) -> frozenset[str]:
    reached: set[str] = set()
    pending = [module]
    while pending:
        found = set(re.findall(r"(?m)^from (islands[\w.]*) import", source_of(pending.pop()))) - reached
        reached |= found
        pending += found
    return frozenset(reached - {module})
