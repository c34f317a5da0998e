"""Workers as Ray actors, one to a CPU. They hold nothing that the driver cannot give them again."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from islands.archipelago import ray_watch
from islands.archipelago.backend import Reply, Worker
from islands.archipelago.clock import Clock
from islands.archipelago.hosting import WorkerLost
from islands.archipelago.ledger import Abandoned
from islands.archipelago.parcel import pack_task, unpack_reply
from islands.archipelago.ray_crew import Crew
from islands.archipelago.ray_session import Actor, Handle, RayFault, RaySession
from islands.archipelago.ray_watch import Patience, Watch
from islands.archipelago.ray_worker import Failure, pack_encoding
from islands.problem.encoding import Encoding

REVIEW_SECONDS = 1.0


class RayBackend:
    can_fail = True
    takes_parcels = True

    def __init__(
        self,
        session: RaySession,
        most: int,
        clock: Clock,
        note: Callable[[str], None],
        *,
        asks_for_all: bool,
        runs_user_code: bool,
    ) -> None:
        self._session, self._clock = session, clock
        self._crew = Crew(session, most, asks_for_all, note)
        self._patience = Patience(runs_user_code)
        self._review_due = 0.0
        self._halted = False
        self._placing = 0

    @property
    def workers(self) -> int:
        return len(self._crew.working)

    def seconds_left(self) -> float | None:
        return self._clock.seconds_left()

    def muster(self, encoding: Encoding) -> None:
        crew = self._crew
        if crew.problem is None:
            _ = encoding.neighbours  # found once, here, while Ray starts
            packed = pack_encoding(encoding)
            self._session.await_ready()
            crew.problem = self._session.put(packed)
        try:
            while not self._begin_again():
                pass
        except RayFault as fault:
            raise WorkerLost(str(fault)) from fault

    def has_newcomers(self) -> bool:
        if time.monotonic() >= self._review_due:
            self._crew.review()
            self._review_due = time.monotonic() + REVIEW_SECONDS
        return bool(self._crew.ready)

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        started, actors = time.monotonic(), self._crew.working[: len(tasks)]
        handles, bundles = [], []
        for actor, task in zip(actors, tasks, strict=True):
            packed, needed = pack_task(task, self._session.put)
            handle, bundle = self._session.send(actor, "perform", self._placing, packed, *needed)
            handles.append(handle)
            bundles.append(bundle)

        def unpack(index: int, packed: bytes) -> Any:
            reply = unpack_reply(packed, bundles[index])
            if isinstance(reply, Failure):
                raise reply.error
            return reply

        try:
            prompt = self._session.get_all(handles)
        except RayFault:
            prompt = None
        if prompt is None:
            replies = self._await(actors, handles, unpack, all_or_none=True)
        else:
            replies = [unpack(index, packed) for index, packed in enumerate(prompt)]
        self._patience.note_call(time.monotonic() - started)
        return replies

    def halt(self) -> None:
        self._halted = True

    def close(self) -> None:
        if not self._session.is_private:
            self._crew.disband()

    def _begin_again(self) -> bool:
        """Returns whether any worker is left. Those lost along with a node all show up here, at once."""
        self._crew.gather()
        self._placing += 1
        actors = self._crew.working
        handles = [self._session.send(actor, "begin", self._placing, self.seconds_left()) for actor in actors]
        self._await(actors, handles, lambda *_: None, all_or_none=False)
        return bool(self._crew.working)

    def _await(
        self, actors: list[Actor], handles: list[Handle], unpack: Callable[[int, Any], Any], all_or_none: bool
    ) -> list[Any]:
        """Dismisses each worker that dies or hangs. With `all_or_none`, the first raises `WorkerLost`."""
        replies: list[Any] = [None] * len(handles)
        pending = {handle: index for index, handle in enumerate(handles)}
        watches = [Watch(self._session, actor, self._patience) for actor in actors]
        pulse_due = time.monotonic() + ray_watch.PULSE_SECONDS
        while pending:
            if self._halted:
                raise Abandoned
            faults = {}
            for handle in self._session.wait(list(pending), 0.1, count=len(pending)):
                index = pending.pop(handle)
                try:
                    replies[index] = unpack(index, self._session.get(handle))
                except RayFault as fault:
                    faults[index] = str(fault)
            if time.monotonic() >= pulse_due:
                pulse_due = time.monotonic() + ray_watch.PULSE_SECONDS
                hangs = {index: hang for index in pending.values() if (hang := watches[index].hang())}
                pending = {handle: index for handle, index in pending.items() if index not in hangs}
                faults |= hangs
                if hangs and self._patience.runs_user_code:
                    self._patience.factor *= 2
            for index in faults:
                self._crew.dismiss(actors[index])
            if faults and all_or_none:
                raise WorkerLost(next(iter(faults.values())))
        return replies
