"""The `islands` command."""

import atexit
import contextlib
import gc
import os
import sys
import time
from typing import NoReturn


def main() -> NoReturn:
    """Run the command as a whole process, which is tuned to start and end quickly."""
    from islands.cli import clock

    clock.note_process_start(time.monotonic())
    # Nothing here multiplies matrices, and each BLAS would start a thread a core on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make hundreds of thousands of objects that all live on, so collect seldom.
    gc.set_threshold(500_000, 10, 10)

    from islands.cli.app import invoke

    code = invoke(sys.argv[1:])
    # Taking the interpreter and LLVM apart object by object takes longer than a small search.
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):  # closed, and already answered for
            stream.flush()
    os._exit(code)
