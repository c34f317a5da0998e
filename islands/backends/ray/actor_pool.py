"""The actors of a run: those at work, and those that wait for a CPU or are getting ready."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from islands.backends.lifecycle import RunEnded
from islands.backends.ray.session import Actor, Handle, RayFault, RaySession
from islands.backends.ray.worker import RayWorker
from islands.errors import RunError
from islands.params.ray import (
    BUSY_CPU_NOTE_SECONDS,
    FAILED_STARTS,
    LONGEST_BLOCK_SECONDS,
    NO_CPU_FACTOR,
    NO_CPU_NOTE_SECONDS,
    NO_CPU_SECONDS,
    PREPARE_SECONDS,
    RETRY_SECONDS,
    STRAGGLER_SECONDS,
)


@dataclass
class _StartingActor:
    actor: Actor
    scheduled: Handle
    prepared: Handle


class ActorPool:
    def __init__(
        self, session: RaySession, most: int, asks_for_all: bool, note: Callable[[str], None]
    ) -> None:
        """With `asks_for_all`, actors are also requested that the cluster has no room for yet."""
        self._session, self._most, self._asks_for_all, self._note = session, most, asks_for_all, note
        self.problem: Handle = None
        self.working: list[Actor] = []
        self.ready: list[Actor] = []
        self._starting: list[_StartingActor] = []
        self._failed_starts = 0
        self._last_failure = ""
        self._retry_at = 0.0
        self._has_worked = False
        self._closed = False

    def review(self) -> None:
        """Take in the actors that have become ready, and ask for those still lacking. It does not wait."""
        if self._closed:
            raise RunEnded
        for starting in list(self._starting):
            if self._session.wait([starting.prepared], 0):
                self._starting.remove(starting)
                self._admit(starting)
        lacking = self._most - len(self.working) - len(self.ready) - len(self._starting)
        if lacking > 0 and not (self._asks_for_all or self._session.is_private):
            lacking -= max(0, self._most - max(1, self._session.cpus()))
        if time.monotonic() >= self._retry_at or not (self.working or self.ready):
            for _ in range(lacking):
                actor, send = self._session.start_actor(RayWorker, paired="perform"), self._session.send
                self._starting.append(
                    _StartingActor(actor, send(actor, "hello"), send(actor, "prepare", self.problem))
                )

    def gather(self) -> None:
        """Wait for at least one worker, and a little longer for the others that there is room for."""
        started, enough_at, noted = time.monotonic(), None, False
        room = len(self.working) + len(self.ready) + self._session.free_cpus()
        while True:
            self.review()
            count, now = len(self.working) + len(self.ready), time.monotonic()
            if count:
                enough_at = enough_at or now + STRAGGLER_SECONDS
                if not self._starting or count >= room or now >= enough_at or self.working:
                    break
            elif self._check_wait(now - started) and not noted:
                noted = True
                self._note("waiting for a free CPU on the Ray cluster")
            self._session.wait([starting.prepared for starting in self._starting], LONGEST_BLOCK_SECONDS)
        self.working, self.ready, self._has_worked = self.working + self.ready, [], True
        self._session.track_processes()

    def stop_actor(self, actor: Actor) -> None:
        self.working = [other for other in self.working if other is not actor]
        self._session.stop_actors([actor])

    def close(self) -> None:
        self._closed = True
        self._session.stop_actors(
            [*self.working, *self.ready, *(starting.actor for starting in self._starting)]
        )

    def _admit(self, starting: _StartingActor) -> None:
        try:
            self._session.get(starting.prepared)
        except RunError:
            raise
        except Exception as error:
            self._session.stop_actors([starting.actor])
            self._failed_starts += 1
            self._last_failure = (
                str(error) if isinstance(error, RayFault) else f"{type(error).__name__}: {error}"
            )
            if self._failed_starts >= FAILED_STARTS:
                self._retry_at = time.monotonic() + RETRY_SECONDS
            self._note(f"a worker could not start: {self._last_failure}")
        else:
            self._failed_starts = 0
            self.ready.append(starting.actor)

    def _check_wait(self, waited: float) -> bool:
        """Raise if no worker will come. Otherwise return whether the wait is for a CPU."""
        if self._failed_starts >= FAILED_STARTS * max(1, len(self._starting)):
            raise RunError(f"no Ray worker could start: {self._last_failure}")
        if waited > PREPARE_SECONDS:
            raise RunError(f"no Ray worker was ready after {waited:.0f} s")
        if self._session.wait([each.scheduled for each in self._starting], 0):
            return False
        if self._session.is_private:
            if waited > NO_CPU_FACTOR * NO_CPU_SECONDS:
                raise RunError(f"the private Ray has started no worker for {waited:.0f} s")
            return False
        if waited > NO_CPU_SECONDS * (NO_CPU_FACTOR if self._has_worked else 1):
            raise RunError(
                f"the Ray cluster has had no free CPU for {waited:.0f} s ({self._session.cpus()} in all); "
                "free one, add a node or use --backend local"
            )
        if waited <= NO_CPU_NOTE_SECONDS or self._session.free_cpus():
            return False
        return waited > BUSY_CPU_NOTE_SECONDS or not self._session.cpus()
