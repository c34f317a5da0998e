"""The `islands` command."""

import atexit
import contextlib
import gc
import io
import os
import sys
import threading
from typing import NoReturn

from islands.cli import clock

_START_UP_SECONDS = 2.0


def main() -> NoReturn:
    """Run the command as a whole process, which is tuned to start and end quickly."""
    clock.note_process_start()
    # Nothing here multiplies matrices, and each BLAS would start a thread a core on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for pydantic's plugins reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    _collect_garbage_later()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the locale lacks must not cost the result
        sys.stdout.reconfigure(errors="backslashreplace")

    from islands.cli.app import invoke

    code = invoke(sys.argv[1:])
    # Taking the interpreter and LLVM apart object by object takes longer than a small search.
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):  # closed, and already answered for
            stream.flush()
    os._exit(code)


def _collect_garbage_later() -> None:
    """Imports make hundreds of thousands of objects that all live on, and need not be looked through."""

    def start() -> None:
        gc.freeze()
        gc.enable()

    gc.disable()
    timer = threading.Timer(_START_UP_SECONDS, start)
    timer.daemon = True
    timer.start()
