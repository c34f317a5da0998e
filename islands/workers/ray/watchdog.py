"""Notices a worker that hangs, which Ray itself never does."""

import time
from dataclasses import dataclass, field

from islands.params.ray import (
    HEARTBEAT_SECONDS,
    NO_REPLY_CALLS,
    NO_REPLY_SECONDS,
    SILENT_CALLS,
    SILENT_SECONDS,
)
from islands.workers.ray.faults import RayFault
from islands.workers.ray.session import Actor, Handle, RaySession


@dataclass
class Timeouts:
    """How long a call may take. A slow worker mistaken for a hung one gets twice as long next time."""

    runs_user_code: bool
    longest_call: float = 0.0
    calls: int = 0
    factor: float = 1.0

    def note_call(self, seconds: float) -> None:
        self.longest_call = max(self.longest_call, seconds)
        self.calls += 1

    def silent_limit(self) -> float:
        # The user's code may wait on something for long, or hold the GIL. A kernel does neither.
        return self.factor * max(SILENT_SECONDS, SILENT_CALLS * self.longest_call * self.runs_user_code)

    def no_reply_limit(self) -> float:
        if not self.runs_user_code or self.calls < 3:  # placement, the starting tours and an epoch
            return float("inf")
        return self.factor * max(NO_REPLY_SECONDS, NO_REPLY_CALLS * self.longest_call)


@dataclass
class Watchdog:
    """Watches one worker during one call."""

    session: RaySession
    actor: Actor
    timeouts: Timeouts
    started: float = field(default_factory=time.monotonic)
    _silent: float = 0.0
    _checked_at: float = field(default_factory=time.monotonic)
    _heartbeat: Handle = None
    _reading: int | None = None

    def hang(self) -> str | None:
        """Say how the worker has hung, if it has. Call this every `HEARTBEAT_SECONDS`."""
        now = time.monotonic()
        # A gap is time for which this process was itself stopped, or the machine asleep.
        step = min(now - self._checked_at, 2 * HEARTBEAT_SECONDS)
        self.started += now - self._checked_at - step
        self._silent, self._checked_at = self._silent + step, now
        if self._heartbeat is None or self._read_heartbeat():
            self._heartbeat = self.session.send(self.actor, "heartbeat")
        if self._silent > self.timeouts.silent_limit():
            return f"it hung, with no sign of life for {self._silent:.0f} s"
        if now - self.started > self.timeouts.no_reply_limit():
            return f"it hung, with no reply after {now - self.started:.0f} s"
        return None

    def _read_heartbeat(self) -> bool:
        if not self.session.wait([self._heartbeat], 0):
            return False
        try:
            reading = self.session.get(self._heartbeat)
        except RayFault:
            return True
        if reading != self._reading:
            self._reading, self._silent = reading, 0.0
        return True
