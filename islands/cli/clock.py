"""When the command started, which is where a time limit counts from."""

import os
import time

_process_start: float | None = None


def note_process_start() -> None:
    global _process_start
    _process_start = time.monotonic() - _interpreter_seconds()


def started() -> float:
    """On the clock of `time.monotonic`."""
    return time.monotonic() if _process_start is None else _process_start


def _interpreter_seconds() -> float:
    # The age of the process would also count a shell script that ended in `exec islands`.
    used = os.times()
    return min(used.user + used.system, 0.1)
