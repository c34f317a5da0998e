"""Compile kernels in child processes, because Numba compiles on one core and never frees its memory."""

import contextlib
import importlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from islands.compiled.cache import PACKAGE, cache_folder, reached_from, source_of
from islands.compiled.entry_points import entry_points
from islands.compiled.halt import Halt, Halted

MOST_PROCESSES = 4  # each takes a few hundred megabytes
_HALT_SECONDS = 0.2  # between two looks at the halt flag
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from islands.compiled.compilers import serve; serve()"


def compile_here(modules: Iterable[str]) -> None:
    """Compile those of the modules' kernels that Python or a hook calls, in this process."""
    for module in modules:
        _compile(module, *entry_points()[module])


def _compile(module: str, *kernels: str) -> None:
    for kernel in kernels:
        getattr(importlib.import_module(module), kernel).prepare()


def serve() -> None:
    """For each line of standard input, compile the module and kernels that it names, and answer."""
    import gc

    gc.set_threshold(200_000, 50, 100)
    for line in sys.stdin:
        _compile(*line.split())
        print(flush=True)


def compile_side_by_side(modules: Sequence[str], on_progress: Callable[[float], None], halt: Halt) -> None:
    """Compile the modules' kernels in parallel child processes, or in this process if that fails.

    `on_progress` is told the share that is done, going by the length of the modules' source.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(cores, MOST_PROCESSES, len(modules))
    try:
        with ThreadPoolExecutor(count) as threads, contextlib.ExitStack() as stack:
            done, whole = 0, sum(len(source_of(name)) for name in modules)
            for name in _hand_out(modules, [_start(stack) for _ in range(count)], threads, halt):
                done += len(source_of(name))
                on_progress(done / whole)
    except OSError:  # a child could not start, or it failed and compiling here will show the error
        compile_here(modules)


def _start(stack: contextlib.ExitStack) -> "subprocess.Popen[bytes]":
    process = subprocess.Popen(
        [sys.executable, *["-O"] * sys.flags.optimize, "-c", _SERVE, *sys.path, str(PACKAGE.parent)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        start_new_session=True,  # or Ctrl-C would end it first, which would look like its failure
        env=os.environ | {"ISLANDS_CACHE_DIR": str(cache_folder()), "OPENBLAS_NUM_THREADS": "1"},
    )
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def _hand_out(
    modules: Sequence[str], idle: "list[subprocess.Popen[bytes]]", threads: ThreadPoolExecutor, halt: Halt
) -> Iterator[str]:
    """Give the modules to idle processes, and yield each once it is done. Those that call most go first."""
    ready = sorted(
        modules, key=lambda name: sum(len(source_of(each)) for each in reached_from(name) & set(modules))
    )
    busy: dict[Future[None], tuple[str, subprocess.Popen[bytes]]] = {}
    while ready or busy:
        while ready and idle:
            name, process = ready.pop(), idle.pop()
            busy[threads.submit(_ask, process, name, entry_points()[name])] = name, process
        if halt.requested:
            raise Halted
        for finished in wait(busy, _HALT_SECONDS, return_when=FIRST_COMPLETED).done:
            finished.result()
            name, process = busy.pop(finished)
            idle.append(process)
            yield name


def _ask(process: "subprocess.Popen[bytes]", module: str, kernels: list[str]) -> None:
    assert process.stdin and process.stdout
    process.stdin.write(f"{' '.join([module, *kernels])}\n".encode())
    if not process.stdout.readline():
        raise ChildProcessError(f"compiling {module} failed")
