"""What the driver needs from a backend, beyond what a search does."""

import threading
from collections.abc import Sequence
from typing import Protocol

from islands.backends.protocol import Backend, Worker
from islands.encoding.encoding import Encoding


class WorkerLost(Exception):
    """A worker died, hung or was cut off. The search must be placed again."""


class ManagedBackend(Backend, Protocol):
    can_fail: bool  # whether it may raise `WorkerLost`

    def start_workers(self, encoding: Encoding) -> None:
        """Get workers ready, in place of any that were lost. What they held before is gone."""

    def has_new_workers(self) -> bool:
        """Whether `start_workers` would now find more workers. Quick enough for every epoch."""

    def halt(self) -> None:
        """The run is over. From any thread, also during a call, and at once."""

    def close(self) -> None:
        """Let the workers go."""


def halt_after(seconds: float | None, workers: Sequence[Worker]) -> threading.Timer:
    """Start a timer that halts them. With `None` it never does."""
    timer = threading.Timer(max(seconds or 0.0, 0.0), halt, [workers])
    timer.daemon = True
    if seconds is not None:
        timer.start()
    return timer


def halt(workers: Sequence[Worker]) -> None:
    for worker in workers:
        worker.halt.requested = True
