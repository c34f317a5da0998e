"""The actors of a run: those at work, and those that wait for a CPU or are getting ready."""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from islands.errors import RunError
from islands.params import ray as params
from islands.workers.lifecycle import RunEnded
from islands.workers.ray.cpu_wait import CpuWait
from islands.workers.ray.faults import RayFault
from islands.workers.ray.placement import PerCore, PerNode, Slot
from islands.workers.ray.reservation import Reservation
from islands.workers.ray.session import Actor, Handle, RaySession
from islands.workers.ray.versions import OtherVersion, check_version
from islands.workers.ray.worker import RayWorker


@dataclass(eq=False)
class _Member:
    actor: Actor
    slot: Slot
    scheduled: Handle
    prepared: Handle
    asked_at: float = field(default_factory=time.monotonic)
    scheduled_at: float | None = None


class ActorPool:
    def __init__(
        self,
        session: RaySession,
        placement: PerCore | PerNode,
        wait_for_workers: float,
        note: Callable[[str], None],
        kernels: Collection[str],
    ) -> None:
        self._kernels = kernels
        self._session, self._placement, self._note = session, placement, note
        self._cpu_wait = CpuWait(session, wait_for_workers, note)
        self.problem: Handle = None
        self._working: list[_Member] = []
        self._ready: list[_Member] = []
        self._starting: list[_Member] = []
        self._failed_starts = 0
        self._last_failure = ""
        self._retry_at = 0.0
        self._closed = False
        self._lock = threading.Lock()  # so that no actor is asked for after `close`

    @property
    def working(self) -> list[Actor]:
        return [member.actor for member in self._working if not member.slot.is_reservation]

    @property
    def cores(self) -> list[int]:
        """The cores of each working actor, with those that are reserved for it."""
        slots = [member.slot for member in self._working]
        reserved = [slot for slot in slots if slot.is_reservation]
        return [
            slot.cores + sum(more.cores for more in reserved if more.node == slot.node)
            for slot in slots
            if not slot.is_reservation
        ]

    @property
    def has_new_workers(self) -> bool:
        return bool(self._ready)

    def review(self) -> None:
        """Take in the actors that have become ready, and ask for those still lacking. It does not wait."""
        if self._closed:
            raise RunEnded
        for member in list(self._starting):
            self._look_at(member)
        held = [member.slot for member in self._working + self._ready]
        if time.monotonic() >= self._retry_at or not held:
            for slot in self._placement.next_slots(held, [member.slot for member in self._starting]):
                self._start_actor(slot)

    def gather(self) -> None:
        """Wait for at least one worker, and a little longer for the others that there is room for."""
        started, enough_at = time.monotonic(), None
        room = (self._cores_held() or self._session.callers_cpus) + self._session.free_cpus()
        self._cpu_wait.reset()
        while True:
            self.review()
            count, now = self._cores_held(), time.monotonic()
            if count:
                enough_at = enough_at or now + params.STRAGGLER_SECONDS
                if not self._starting or count >= room or now >= enough_at or self._working:
                    break
            else:
                self._check_wait(now - started)
            if awaited := [member.prepared for member in self._starting if not member.slot.is_reservation]:
                self._session.wait(awaited, params.LONGEST_BLOCK_SECONDS)
            else:
                time.sleep(params.LONGEST_BLOCK_SECONDS)
        self._working, self._ready = self._working + self._ready, []
        self._session.track_processes()

    def stop_actor(self, actor: Actor) -> None:
        """Stop a working actor, and free the CPUs that were reserved for it."""
        members = self._members()
        [lost] = [member for member in members if member.actor is actor]
        reserved = [each for each in members if each.slot.is_reservation and each.slot.node == lost.slot.node]
        self._stop([lost, *reserved])

    def close(self) -> None:
        with self._lock:
            self._closed = True
        self._session.stop_actors([member.actor for member in self._members()])
        self._placement.close()

    def _members(self) -> list[_Member]:
        return self._working + self._ready + self._starting

    def _cores_held(self) -> int:
        return sum(member.slot.cores for member in self._working + self._ready)

    def _start_actor(self, slot: Slot) -> None:
        session = self._session
        with self._lock:
            if self._closed:
                raise RunEnded
            if slot.is_reservation:
                actor = session.start_actor(Reservation, slot.cpus, slot.node)
                scheduled = prepared = session.send(actor, "hello")
            else:
                actor = session.start_actor(RayWorker, slot.cpus, slot.node)
                scheduled = session.send(actor, "hello")
                prepared = session.send(actor, "prepare", self.problem, self._kernels)
            self._starting.append(_Member(actor, slot, scheduled, prepared))

    def _stop(self, members: Sequence[_Member]) -> None:
        self._session.stop_actors([member.actor for member in members])
        self._working, self._ready, self._starting = (
            [member for member in group if member not in members]
            for group in (self._working, self._ready, self._starting)
        )

    def _look_at(self, member: _Member) -> None:
        if member.scheduled_at is None and self._session.wait([member.scheduled], 0):
            member.scheduled_at = time.monotonic()
        if member.scheduled_at is None:
            if self._placement.gives_up(member.slot, time.monotonic() - member.asked_at):
                self._stop([member])
        elif self._session.wait([member.prepared], 0) and self._can_be_used(member.slot):
            self._admit(member)

    def _can_be_used(self, slot: Slot) -> bool:
        return not slot.is_reservation or slot.node in {
            each.slot.node for each in self._working + self._ready
        }

    def _admit(self, member: _Member) -> None:
        try:
            if not member.slot.is_reservation:
                check_version(self._session.get(member.scheduled))
            self._session.get(member.prepared)
        except OtherVersion as error:
            self._turn_away(member, str(error))
        except RayFault as fault:
            self._turn_away(member, str(fault), counts=not fault.is_node_lost)
        except RunError:
            raise
        except Exception as error:
            self._turn_away(member, f"{type(error).__name__}: {error}")
        else:
            self._failed_starts = 0
            self._ready.append(member)
            self._starting.remove(member)

    def _turn_away(self, member: _Member, cause: str, counts: bool = True) -> None:
        self._stop([member])
        self._failed_starts += counts
        self._last_failure = cause
        if self._failed_starts >= params.FAILED_STARTS:
            self._retry_at = time.monotonic() + params.RETRY_SECONDS
        self._note(f"a worker could not start: {cause}")

    def _check_wait(self, waited: float) -> None:
        """Raise if no worker will come."""
        if self._failed_starts >= params.FAILED_STARTS * max(1, len(self._starting)):
            raise RunError(f"no Ray worker could start: {self._last_failure}")
        if scheduled := [member.scheduled_at for member in self._starting if member.scheduled_at]:
            self._cpu_wait.reset()
            if time.monotonic() - max(scheduled) > params.PREPARE_SECONDS:
                raise RunError(f"no Ray worker was ready after {params.PREPARE_SECONDS:.0f} s")
        elif not self._session.is_private:
            self._cpu_wait.check()
        elif waited > params.START_SECONDS:
            raise RunError(f"the private Ray has started no worker for {waited:.0f} s")
