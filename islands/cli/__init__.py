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
    # Nothing here multiplies matrices, and each BLAS would start one thread per core on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for pydantic's plugins reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    _collect_garbage_later()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that cannot be encoded must not lose the result
        sys.stdout.reconfigure(errors="backslashreplace")

    from islands.cli.app import invoke

    code = invoke(sys.argv[1:])
    # Skip the normal shutdown: tearing down the interpreter and LLVM takes longer than a small search.
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        # The stream may be closed, which `invoke` has already handled.
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(code)


def _collect_garbage_later() -> None:
    """Turn off garbage collection during start-up.

    Imports create hundreds of thousands of long-lived objects, and scanning them would waste time.
    """

    def start() -> None:
        gc.freeze()
        gc.enable()

    gc.disable()
    timer = threading.Timer(_START_UP_SECONDS, start)
    timer.daemon = True
    timer.start()
