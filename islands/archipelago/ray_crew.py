"""The actors of a run: those at work, and those that wait for a CPU or are getting ready."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from islands.archipelago.ledger import Abandoned
from islands.archipelago.ray_session import Actor, Handle, RayFault, RaySession
from islands.archipelago.ray_worker import RayWorker
from islands.errors import RunError

NO_CPU_SECONDS = 30.0  # at the start; four times that once the run has had workers
PREPARE_SECONDS = 600.0  # to compile, and to fetch the problem
STRAGGLER_SECONDS = 5.0  # the rest join later
_FAILED_STARTS = 3
_RETRY_SECONDS = 60.0


@dataclass
class _Recruit:
    actor: Actor
    greeted: Handle
    prepared: Handle


class Crew:
    def __init__(
        self, session: RaySession, most: int, asks_for_all: bool, note: Callable[[str], None]
    ) -> None:
        """With `asks_for_all`, actors are also requested that the cluster has no room for yet."""
        self._session, self._most, self._asks_for_all, self._note = session, most, asks_for_all, note
        self.problem: Handle = None
        self.working: list[Actor] = []
        self.ready: list[Actor] = []
        self._recruits: list[_Recruit] = []
        self._failed_starts = 0
        self._last_failure = ""
        self._hire_after = 0.0
        self._has_worked = False
        self._disbanded = False

    def review(self) -> None:
        """Without waiting: take in the recruits that are ready, and ask for those still lacking."""
        if self._disbanded:
            raise Abandoned
        for recruit in list(self._recruits):
            if self._session.wait([recruit.prepared], 0):
                self._recruits.remove(recruit)
                self._admit(recruit)
        lacking = self._most - len(self.working) - len(self.ready) - len(self._recruits)
        if lacking > 0 and not (self._asks_for_all or self._session.is_private):
            lacking -= max(0, self._most - max(1, self._session.cpus()))
        if time.monotonic() >= self._hire_after or not (self.working or self.ready):
            for _ in range(lacking):
                actor, send = self._session.hire(RayWorker, paired="perform"), self._session.send
                self._recruits.append(
                    _Recruit(actor, send(actor, "hello"), send(actor, "prepare", self.problem))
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
                if not self._recruits or count >= room or now >= enough_at or self.working:
                    break
            elif self._check_hope(now - started) and not noted:
                noted = True
                self._note("waiting for a free CPU on the Ray cluster")
            self._session.wait([recruit.prepared for recruit in self._recruits], 0.2)
        self.working, self.ready, self._has_worked = self.working + self.ready, [], True
        self._session.note_processes()

    def dismiss(self, actor: Actor) -> None:
        self.working = [other for other in self.working if other is not actor]
        self._session.dismiss([actor])

    def disband(self) -> None:
        self._disbanded = True
        self._session.dismiss([*self.working, *self.ready, *(recruit.actor for recruit in self._recruits)])

    def _admit(self, recruit: _Recruit) -> None:
        try:
            self._session.get(recruit.prepared)
        except RunError:
            raise
        except Exception as error:
            self._session.dismiss([recruit.actor])
            self._failed_starts += 1
            self._last_failure = (
                str(error) if isinstance(error, RayFault) else f"{type(error).__name__}: {error}"
            )
            if self._failed_starts >= _FAILED_STARTS:
                self._hire_after = time.monotonic() + _RETRY_SECONDS
            self._note(f"a worker could not start: {self._last_failure}")
        else:
            self._failed_starts = 0
            self.ready.append(recruit.actor)

    def _check_hope(self, waited: float) -> bool:
        """Raise if no worker will come. Returns whether the wait is for a CPU."""
        if self._failed_starts >= _FAILED_STARTS * max(1, len(self._recruits)):
            raise RunError(f"no Ray worker could start: {self._last_failure}")
        if waited > PREPARE_SECONDS:
            raise RunError(f"no Ray worker was ready after {waited:.0f} s")
        if self._session.wait([each.greeted for each in self._recruits], 0):
            return False
        if self._session.is_private:
            if waited > 4 * NO_CPU_SECONDS:
                raise RunError(f"the private Ray has started no worker for {waited:.0f} s")
            return False
        if waited > NO_CPU_SECONDS * (4 if self._has_worked else 1):
            raise RunError(
                f"the Ray cluster has had no free CPU for {waited:.0f} s ({self._session.cpus()} in all); "
                "free one, add a node or use --backend local"
            )
        return waited > 2 and not self._session.free_cpus() and (waited > 10 or not self._session.cpus())
