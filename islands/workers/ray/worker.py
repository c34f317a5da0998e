"""The worker's side of the Ray backend, and the bytes that pass between the two sides."""

import gc
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import cloudpickle

from islands.compiled.warmup import ensure_compiled
from islands.errors import RunError
from islands.workers.lifecycle import halt_after
from islands.workers.protocol import Worker
from islands.workers.ray.private import block_stop_signals
from islands.workers.ray.versions import own_version
from islands.workers.remote_ref import Bundle, Packed, from_bundle, pack_reply, unpack_task


class RayWorker:
    """One actor. `hello` and `heartbeat` answer on another thread, beside a task."""

    _worker: Worker

    def __init__(self) -> None:
        self._busy = threading.Condition()
        self._timer = halt_after(None, None)
        self._thread: int | None = None
        self._placement = self._performed = 0

    def hello(self) -> str:
        """Return the version of this package on the node. The answer also shows that the actor has a CPU."""
        return own_version()

    def prepare(self, objective: Bundle, kernels: Collection[str]) -> None:
        block_stop_signals(False)
        ensure_compiled(None, kernels)
        self._worker = Worker(from_bundle(objective))
        gc.freeze()  # or a collection would hold up an epoch, to go through all that has been imported

    def begin(self, placement: int, seconds_left: float | None, cores: int) -> None:
        """Drop the task under way, if any, and all that the search kept here."""
        self._timer.cancel()
        self._worker.halt.requested = True
        with self._busy:
            self._worker.team.close()
            self._worker, self._placement = Worker(self._worker.given, cores=cores), placement
            self._timer, self._performed = halt_after(seconds_left, self._worker), 0
            self._busy.notify_all()

    def perform(self, placement: int, number: int, results: int, task: bytes, *bundles: Bundle) -> list[Any]:
        """Return a task's reply and its bundles. Ray must know beforehand how many results there are."""
        reply, made = self._in_turn(placement, number, task, bundles)
        return [reply, *made, *[None] * (results - 1 - len(made))]

    def _in_turn(self, placement: int, number: int, task: bytes, bundles: Sequence[Bundle]) -> Packed:
        """Plain pickles go both ways, as arrays from Ray's own would be read-only."""
        with self._busy:
            self._busy.wait_for(lambda: placement != self._placement or number == self._performed)
            if placement != self._placement:  # sent before a fault, and overtaken by `begin`
                return b"", []
            self._thread = threading.get_native_id()
            block_stop_signals(False)  # any of the threads may run a task
            try:
                return pack_reply(self._worker.timed(unpack_task(task, bundles)))
            except (Exception, SystemExit) as error:
                return _pack_error(error), []
            finally:
                self._thread, self._performed = None, number + 1
                self._busy.notify_all()

    def heartbeat(self) -> int:
        """Return a number that changes whenever the task, or a thread of its team, has run at all."""
        thread = self._thread
        if thread is None or sys.platform != "linux":
            return time.monotonic_ns()
        team = [each.native_id for each in self._worker.team.threads]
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
