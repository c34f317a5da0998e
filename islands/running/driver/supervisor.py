"""The caller's thread during a run. It saves, takes signals, and ends the run on time in every case.

The search has a thread of its own because Python takes no signal inside a kernel, and because a kernel,
a user's objective or a call to Ray may take longer than a time limit or a SIGTERM allows.
"""

import contextvars
import math
import threading
import time
from contextlib import suppress
from queue import Empty, Queue

import numpy as np

from islands.compiled.halt import Halted
from islands.display import LONGEST_ERROR
from islands.errors import RunError
from islands.params.run import STOP_GRACE_SECONDS, TICK_SECONDS, USER_CODE_GRACE_SECONDS
from islands.running.driver.clock import NO_FIRST_COST
from islands.running.driver.epoch_loop import EpochLoop
from islands.running.driver.observer import Caller, Progress
from islands.running.driver.outcome import infeasible, make_result
from islands.running.driver.result import Result, StopReason
from islands.running.driver.state import RunState
from islands.running.driver.writer import RunWriter
from islands.workers.lifecycle import ManagedBackend, RunEnded


def _is_true(answer: object) -> bool:
    """A callback may return something by accident, as `lambda now: log.write(...)` does."""
    return isinstance(answer, bool | np.bool_) and bool(answer)


class Supervisor:
    def __init__(
        self, state: RunState, backend: ManagedBackend, writer: RunWriter | None, caller: Caller
    ) -> None:
        self._state, self._backend, self._writer = state, backend, writer
        self._callback, self._signals = caller.callback, caller.signals
        self._loop = EpochLoop(state, backend, writer, caller.observer)
        # Not a SimpleQueue, whose timed wait never ends if a signal is handled past its deadline.
        self._inbox: Queue[Progress | None] = Queue()
        self._answered = threading.Semaphore(0)
        self._reason: StopReason | None = None
        self._error: BaseException | None = None
        self._ended = self._is_called_off = False
        self._give_up_at = math.inf
        context = contextvars.copy_context()
        self._thread = threading.Thread(
            target=context.run, args=[self._search], name="islands-search", daemon=True
        )

    def run(self) -> Result:
        """Start the search thread, watch it until the run is over, and return the result."""
        if self._signals:
            self._signals.deferred = True
        try:
            if self._state.is_brief() and not (self._callback or self._signals):
                self._search()
            else:
                self._thread.start()
                self._watch()
        finally:
            self._state.close()
            self._answered.release()
            self._loop.halt()
            self._backend.halt()
        return self._deliver(self._conclude())

    def join(self) -> None:
        """Wait for the run's threads to end, once its backend is closed.

        Kernels look at their halt flag. The user's code does not, so a long call of it is left behind.
        """
        deadline = time.monotonic() + USER_CODE_GRACE_SECONDS
        for thread in (self._thread, self._loop.bound_thread, *self._backend.threads()):
            if thread.is_alive():
                thread.join(max(0.0, deadline - time.monotonic()) if self._state.plan.user_code else None)

    def _search(self) -> None:
        try:
            self._reason = self._loop.run(self._wait_for_callback if self._callback else None)
        except (RunEnded, Halted):
            pass
        except BaseException as error:
            if not self._state.stop_requested and not self._state.closed:
                self._error = error
        self._ended = True
        self._inbox.put(None)

    def _wait_for_callback(self, progress: Progress) -> None:
        self._inbox.put(progress)
        self._answered.acquire()

    def _watch(self) -> None:
        while not self._ended and not self._is_out_of_patience():
            try:
                self._tick()
            except BaseException as error:  # Ctrl-C from Python, or the callback's own
                if self._state.stop_requested and isinstance(error, KeyboardInterrupt):
                    raise
                self._error = error
                self._request_stop()
                self._answered.release()

    def _tick(self) -> None:
        progress = None
        with suppress(Empty):
            progress = self._inbox.get(timeout=TICK_SECONDS)
        if self._signals and self._signals.received:
            self._request_stop()
        if progress and self._callback:
            if not self._state.stop_requested and _is_true(self._callback(progress)):
                self._is_called_off = True
                self._request_stop()
            self._answered.release()
        if self._state.clock.is_up() and self._state.incumbent() is not None:
            self._loop.halt()  # like the workers, it may then still hand in what it has
        if self._writer and not (self._ended or self._state.stop_requested or self._state.clock.is_up()):
            self._writer.write_due()

    def _request_stop(self) -> None:
        self._state.stop_requested = True
        self._give_up_at = min(self._give_up_at, time.monotonic() + STOP_GRACE_SECONDS)

    def _is_out_of_patience(self) -> bool:
        if time.monotonic() >= self._give_up_at:
            return True
        if self._state.incumbent() is not None:
            return self._state.clock.is_overdue()
        if self._state.objective.user_code and self._state.clock.has_no_grace_left():
            self._error = RunError(NO_FIRST_COST)
            return True
        return False

    def _conclude(self) -> Result | None:
        state = self._state
        if self._writer:  # the result, the log and the checkpoint all end at one epoch
            state.stats = state.recovery_point.stats
        state.history.cut(state.stats.epochs)
        unfinished: StopReason = "interrupted" if state.stop_requested or self._error else "time_limit"
        if self._is_called_off and self._reason == "converged":
            self._reason = "interrupted"
        result = None
        try:
            if self._writer and state.problem.is_very_large:  # its result takes long, and a kill may follow
                self._writer.save_checkpoint()
            result = make_result(state, self._reason or unfinished)
        finally:
            if self._writer:
                result = self._writer.finish(result, self._failure(result))
        return result

    def _failure(self, result: Result | None) -> str | None:
        """Say why the run has no result to write, if it has none."""
        if self._error is not None and not isinstance(self._error, KeyboardInterrupt):
            return (str(self._error) or type(self._error).__name__)[:LONGEST_ERROR]
        if result is None and self._state.stop_requested:
            return "it was interrupted before it had a feasible tour"
        return None if result else "no feasible tour was found"

    def _deliver(self, result: Result | None) -> Result:
        if self._error is not None:
            vars(self._error)["result"] = result
            raise self._error
        if result is None:
            raise KeyboardInterrupt if self._signals and self._signals.received else infeasible(self._state)
        return result
