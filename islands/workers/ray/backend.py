"""Workers as Ray actors, one to a CPU or to a node. They hold nothing that the driver cannot send again."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from islands.compiled.warmup import EVERYTHING
from islands.objectives.base import Objective
from islands.params.ray import LONGEST_BLOCK_SECONDS, REVIEW_SECONDS, WAIT_FOR_WORKERS_SECONDS
from islands.workers.lifecycle import ManagedBackend, RunEnded, SecondsLeft, WorkerLost, in_order
from islands.workers.protocol import Reply, Task, Tasks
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
        self._review_due = self._heartbeat_due = 0.0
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

    def start_workers(self, objective: Objective | None) -> None:
        pool = self._pool
        if pool.problem is None:
            self._session.start()
            _ = objective and objective.encoding.neighbours  # found once, here, while Ray starts
            # The arrays of an objective without edge costs may be scratch.
            packed = to_bundle(objective, shares_arrays=bool(objective and objective.has_edge_costs))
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
        working = self._pool.working
        results = [self._start(index, working[index], task) for index, task in tasks.items()]
        sent = _Sent(partial(self._replies, [working[index] for index in tasks], results))
        self._unanswered.append(sent)
        return lambda: dict(zip(tasks, self._answer(sent), strict=True))

    def stream(self, tasks: Iterable[Task[Reply]]) -> Iterator[Reply]:
        working, pending, sent = self._pool.working, dict[Handle, Watchdog](), dict[Handle, Any]()

        def start(index: int, task: Task[Reply]) -> None:
            handle, *bundles = self._start(index, working[index], task)
            pending[handle] = Watchdog(self._session, working[index], self._timeouts)
            sent[handle] = index, bundles, time.monotonic()

        def finished() -> dict[int, Reply]:
            replies = dict[int, Reply]()
            while not replies:
                for handle, packed in self._poll(pending, 1, all_or_none=True):
                    index, bundles, began = sent.pop(handle)
                    replies[index] = self._unpacked(packed, bundles)
                    self._timeouts.note_call(time.monotonic() - began)
            return replies

        return in_order(tasks, len(working), start, finished)

    def _start(self, index: int, actor: Actor, task: Task[Reply]) -> list[Handle]:
        """Send a task, and return the handles of its reply and of that reply's bundles."""
        packed, needed = pack_task(task, self._session.put)
        results = 1 + max(1, getattr(task, "references", 0))
        arguments = self._placement, self._sent[index], results, packed, *needed
        self._sent[index] += 1
        return self._session.send_for_several(results, actor, "perform", *arguments)

    def _unpacked(self, packed: bytes, bundles: list[Handle]) -> Any:
        reply = unpack_reply(packed, bundles)
        if isinstance(reply, Failure):
            raise reply.error
        self.busy_seconds += reply[1]
        return reply[0]

    def _answer(self, sent: _Sent) -> list[Any]:
        """The workers run earlier tasks first, and would wait for ever for one that was lost."""
        while sent.replies is None:
            earliest = self._unanswered.pop(0)
            earliest.replies = earliest.wait()
        return sent.replies

    def _replies(self, actors: list[Actor], results: list[list[Handle]]) -> list[Any]:
        started, bundles = time.monotonic(), {handle: rest for handle, *rest in results}
        try:
            prompt = self._session.get_all(list(bundles))
        except RayFault:
            prompt = None
        if prompt is None:
            answers = self._await(dict(zip(bundles, actors, strict=True)), all_or_none=True)
        else:
            answers = zip(bundles, prompt, strict=True)
        replies = {handle: self._unpacked(packed, bundles[handle]) for handle, packed in answers}
        self._timeouts.note_call(time.monotonic() - started)
        return [replies[handle] for handle in bundles]

    def halt(self) -> None:
        self._halted = True

    def close(self) -> None:
        if not self._session.is_private:
            self._pool.close()

    def _begin_again(self) -> bool:
        """Reset the workers, and return whether any is left. This finds all that were lost with a node."""
        self._pool.gather()
        self._placement, self._sent, self._unanswered = self._placement + 1, Counter(), []
        actors = {
            self._session.send(actor, "begin", self._placement, self._seconds_left(), cores): actor
            for actor, cores in zip(self._pool.working, self._pool.cores, strict=True)
        }
        list(self._await(actors, all_or_none=False))
        return bool(self._pool.working)

    def _await(self, actors: dict[Handle, Actor], all_or_none: bool) -> Iterator[tuple[Handle, Any]]:
        """Yield each call's reply as it comes."""
        pending = {handle: Watchdog(self._session, actor, self._timeouts) for handle, actor in actors.items()}
        while pending:
            yield from self._poll(pending, len(pending), all_or_none)

    def _poll(
        self, pending: dict[Handle, Watchdog], count: int, all_or_none: bool
    ) -> Iterator[tuple[Handle, Any]]:
        """Wait a moment for so many of the calls, and yield those that are done, which leave `pending`.

        A worker that has died or hangs is stopped. With `all_or_none`, that raises `WorkerLost`.
        """
        if self._halted:
            raise RunEnded
        faults, session = {}, self._session
        done = session.wait(list(pending), LONGEST_BLOCK_SECONDS, count)
        for handle in session.wait(list(pending), 0, len(pending)) if 0 < len(done) < len(pending) else done:
            try:
                yield handle, session.get(handle)
                del pending[handle]
            except RayFault as fault:
                faults[handle] = str(fault)
        if time.monotonic() >= self._heartbeat_due:
            self._heartbeat_due = time.monotonic() + watchdog.HEARTBEAT_SECONDS
            hangs = {handle: hang for handle, each in pending.items() if (hang := each.hang())}
            faults = hangs | faults
            if hangs and self._timeouts.runs_user_code:
                self._timeouts.factor *= 2
        for handle in faults:
            self._pool.stop_actor(pending.pop(handle).actor)
        if faults and all_or_none:
            raise WorkerLost(next(iter(faults.values())))
