"""Workers as Ray actors, one to a CPU or to a node. They hold nothing that the driver cannot send again."""

import time
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

from islands.compiled.warmup import EVERYTHING
from islands.objectives.base import Objective
from islands.params.ray import LONGEST_BLOCK_SECONDS, REVIEW_SECONDS, WAIT_FOR_WORKERS_SECONDS
from islands.workers.lifecycle import ManagedBackend, RunEnded, SecondsLeft, WorkerLost
from islands.workers.protocol import Reply, Tasks
from islands.workers.ray import watchdog
from islands.workers.ray.actor_pool import ActorPool
from islands.workers.ray.faults import RayFault
from islands.workers.ray.placement import PerCore, PerNode
from islands.workers.ray.session import Actor, Handle, RaySession
from islands.workers.ray.watchdog import Timeouts, Watchdog
from islands.workers.ray.worker import Failure
from islands.workers.remote_ref import RemoteRef, pack_task, to_bundle, unpack_reply


@dataclass
class _Sent:
    wait: Callable[[], list[Any]]
    replies: list[Any] | None = None


class RayBackend(ManagedBackend):
    can_fail = True

    def __init__(
        self,
        session: RaySession,
        most: int,
        seconds_left: SecondsLeft,
        note: Callable[[str], None],
        *,
        asks_for_all: bool,
        runs_user_code: bool,
        most_nodes: int | None = None,
        wait_for_workers: float = WAIT_FOR_WORKERS_SECONDS,
        kernels: Collection[str] = EVERYTHING,
    ) -> None:
        """Use at most `most` cores. With `most_nodes`, one worker has those of a node, on so many nodes.

        `kernels` are the patterns of the modules that a node compiles before it works.
        """
        self._session, self._seconds_left = session, seconds_left
        placement = (
            PerNode(session, most, asks_for_all, most_nodes)
            if most_nodes
            else PerCore(session, most, asks_for_all)
        )
        self._pool = ActorPool(session, placement, wait_for_workers, note, kernels)
        self._timeouts = Timeouts(runs_user_code)
        self._review_due = 0.0
        self._halted = False
        self._placement = 0
        self._sent = Counter[int]()  # tasks of each worker, since `begin`
        self._unanswered: list[_Sent] = []

    @property
    def by_reference(self) -> Callable[[Any], Any]:
        return RemoteRef

    @property
    def cores(self) -> list[int]:
        return self._pool.cores

    def start_workers(self, objective: Objective) -> None:
        pool = self._pool
        if pool.problem is None:
            self._session.start()
            _ = objective.encoding.neighbours  # found once, here, while Ray starts
            packed = to_bundle(objective, shares_arrays=objective.has_edge_costs)  # others' may be scratch
            self._session.await_ready()
            pool.problem = self._session.put(packed)
        try:
            while not self._begin_again():
                pass
        except RayFault as fault:
            raise WorkerLost(str(fault)) from fault

    def has_new_workers(self) -> bool:
        if time.monotonic() >= self._review_due:
            self._pool.review()
            self._review_due = time.monotonic() + REVIEW_SECONDS
        return self._pool.has_new_workers

    def call(self, tasks: Tasks[Reply]) -> dict[int, Reply]:
        return self.send(tasks)()

    def send(self, tasks: Tasks[Reply]) -> Callable[[], dict[int, Reply]]:
        working, handles, bundles = self._pool.working, [], []
        for index, task in tasks.items():
            packed, needed = pack_task(task, self._session.put)
            results = 1 + max(1, getattr(task, "references", 0))
            arguments = self._placement, self._sent[index], results, packed, *needed
            handle, *made = self._session.send_for_several(results, working[index], "perform", *arguments)
            self._sent[index] += 1
            handles.append(handle)
            bundles.append(made)

        sent = _Sent(partial(self._replies, [working[index] for index in tasks], handles, bundles))
        self._unanswered.append(sent)
        return lambda: dict(zip(tasks, self._answer(sent), strict=True))

    def _answer(self, sent: _Sent) -> list[Any]:
        """The workers run earlier tasks first, and would wait for ever for one that was lost."""
        while sent.replies is None:
            earliest = self._unanswered.pop(0)
            earliest.replies = earliest.wait()
        return sent.replies

    def _replies(self, actors: list[Actor], handles: list[Handle], bundles: list[Any]) -> list[Any]:
        def unpack(index: int, packed: bytes) -> Any:
            reply = unpack_reply(packed, bundles[index])
            if isinstance(reply, Failure):
                raise reply.error
            self.busy_seconds += reply[1]
            return reply[0]

        started = time.monotonic()
        try:
            prompt = self._session.get_all(handles)
        except RayFault:
            prompt = None
        if prompt is None:
            replies = self._await(actors, handles, unpack, all_or_none=True)
        else:
            replies = [unpack(index, packed) for index, packed in enumerate(prompt)]
        self._timeouts.note_call(time.monotonic() - started)
        return replies

    def halt(self) -> None:
        self._halted = True

    def close(self) -> None:
        if not self._session.is_private:
            self._pool.close()

    def _begin_again(self) -> bool:
        """Reset the workers, and return whether any is left. This finds all that were lost with a node."""
        self._pool.gather()
        self._placement, self._sent, self._unanswered = self._placement + 1, Counter(), []
        actors = self._pool.working
        handles = [
            self._session.send(actor, "begin", self._placement, self._seconds_left(), cores)
            for actor, cores in zip(actors, self._pool.cores, strict=True)
        ]
        self._await(actors, handles, lambda *_: None, all_or_none=False)
        return bool(self._pool.working)

    def _await(
        self, actors: list[Actor], handles: list[Handle], unpack: Callable[[int, Any], Any], all_or_none: bool
    ) -> list[Any]:
        """Wait for the replies, and stop each worker that dies or hangs.

        With `all_or_none`, the first raises `WorkerLost`.
        """
        replies: list[Any] = [None] * len(handles)
        pending = {handle: index for index, handle in enumerate(handles)}
        watchdogs = [Watchdog(self._session, actor, self._timeouts) for actor in actors]
        heartbeat_due = time.monotonic() + watchdog.HEARTBEAT_SECONDS
        while pending:
            if self._halted:
                raise RunEnded
            faults = {}
            for handle in self._session.wait(list(pending), LONGEST_BLOCK_SECONDS, count=len(pending)):
                index = pending.pop(handle)
                try:
                    replies[index] = unpack(index, self._session.get(handle))
                except RayFault as fault:
                    faults[index] = str(fault)
            if time.monotonic() >= heartbeat_due:
                heartbeat_due = time.monotonic() + watchdog.HEARTBEAT_SECONDS
                hangs = {index: hang for index in pending.values() if (hang := watchdogs[index].hang())}
                pending = {handle: index for handle, index in pending.items() if index not in hangs}
                faults |= hangs
                if hangs and self._timeouts.runs_user_code:
                    self._timeouts.factor *= 2
            for index in faults:
                self._pool.stop_actor(actors[index])
            if faults and all_or_none:
                raise WorkerLost(next(iter(faults.values())))
        return replies
