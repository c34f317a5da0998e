"""The time at which the command started. Time limits count from it."""

import os
import time

_process_start: float | None = None


def note_process_start() -> None:
    global _process_start
    _process_start = time.monotonic() - _interpreter_seconds()


def started() -> float:
    """Return when the command started, as a `time.monotonic` value."""
    return time.monotonic() if _process_start is None else _process_start


def _interpreter_seconds() -> float:
    # Use CPU time, since the age of the process would include a shell script that ended in `exec islands`.
    used = os.times()
    return min(used.user + used.system, 0.1)
