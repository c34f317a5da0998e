"""The worker's side of the Ray backend, and the bytes that pass between the two sides."""

import ctypes
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from islands.backends.lifecycle import halt, halt_after
from islands.backends.protocol import Worker
from islands.backends.ray.private import block_stop_signals
from islands.backends.remote_ref import pack_reply, unpack_task
from islands.compiled.warmup import ensure_compiled
from islands.errors import RunError
from islands.objectives.base import Objective
from islands.params.ray import SHARED_ARRAY_BYTES

TEAM_THREAD = "islands-team"
"""How the name begins of each thread that a task starts to share its work."""


def pack_objective(objective: Objective) -> tuple[bytes, list[np.ndarray]]:
    """Pickle the objective with its large cost arrays apart, so that a node's workers share one copy."""
    large: list[np.ndarray] = []

    def is_inline(buffer: pickle.PickleBuffer) -> bool:
        if not objective.has_edge_costs or buffer.raw().nbytes < SHARED_ARRAY_BYTES:  # others may be scratch
            return True
        large.append(np.frombuffer(buffer.raw(), np.uint8))
        return False

    return cloudpickle.dumps(objective, protocol=5, buffer_callback=is_inline), large


def _unpack_objective(head: bytes, large: Sequence[np.ndarray]) -> Objective:
    # Kernels are compiled only for arrays that are marked writable. None writes to the costs.
    views = [(ctypes.c_char * len(array)).from_address(array.ctypes.data) for array in large]
    return pickle.loads(head, buffers=views)


class RayWorker:
    """One actor. `hello` and `heartbeat` answer on a second thread, beside a task."""

    _worker: Worker

    def __init__(self) -> None:
        self._busy = threading.Lock()
        self._timer = halt_after(None, [])
        self._thread: int | None = None
        self._placement = 0

    def hello(self) -> None:
        """Return at once, which shows that the actor has a CPU and that this package is on its node."""

    def prepare(self, packed: tuple[bytes, list[np.ndarray]]) -> None:
        block_stop_signals(False)
        ensure_compiled(None)
        self._packed = packed  # keeps the store's memory mapped
        self._worker = Worker(_unpack_objective(*packed))

    def begin(self, placement: int, seconds_left: float | None, cores: int) -> None:
        """Drop the task under way, if any, and all that the search kept here."""
        self._timer.cancel()
        halt([self._worker])
        with self._busy:
            self._worker, self._placement = Worker(self._worker.objective, cores=cores), placement
            self._timer = halt_after(seconds_left, [self._worker])

    def perform(self, placement: int, task: bytes, *bundles: bytes) -> tuple[bytes, bytes]:
        """Run a task. Plain pickles go both ways, as arrays from Ray's own would be read-only."""
        with self._busy:
            if placement != self._placement:  # sent before a fault, and overtaken by `begin`
                return b"", b""
            self._thread = threading.get_native_id()
            block_stop_signals(False)  # either of the two threads may run a task
            try:
                return pack_reply(unpack_task(task, bundles)(self._worker))
            except (Exception, SystemExit) as error:
                return _pack_error(error), b""
            finally:
                self._thread = None

    def heartbeat(self) -> int:
        """Return a number that changes whenever the task, or a thread of its team, has run at all."""
        thread = self._thread
        if thread is None or sys.platform != "linux":
            return time.monotonic_ns()
        team = [each.native_id for each in threading.enumerate() if each.name.startswith(TEAM_THREAD)]
        return sum(_processor_time(each) for each in (thread, *team) if each)


def _processor_time(native_id: int) -> int:
    """Read Linux's clock for a thread. `pthread_getcpuclockid` may crash on one that has just ended."""
    with suppress(OSError):
        return time.clock_gettime_ns(~native_id << 3 | 6)
    return 0


class Failure:
    """A task's own error, which is not tried again."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


def _pack_error(error: BaseException) -> bytes:
    error.add_note("In the worker:\n" + "".join(traceback.format_exception(error)).rstrip())
    try:
        packed: Any = cloudpickle.dumps(Failure(error))
        pickle.loads(packed)
    except Exception:
        return cloudpickle.dumps(Failure(RunError(f"{type(error).__name__}: {error}")))
    return packed
