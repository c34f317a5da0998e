"""Which actors a run should ask for next: one for each CPU, or one for each node.

Inside a Ray task or actor, the caller's own CPUs lie idle while it waits for the run. Actors that ask for no
CPU use them, so the run goes on even when its callers hold every CPU of the cluster.
"""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from islands.params.ray import PREPARE_SECONDS, SCHEDULE_SECONDS, SETTLE_SECONDS
from islands.workers.ray.cpu_wait import Demand
from islands.workers.ray.session import RaySession


@dataclass(frozen=True)
class Slot:
    """Where an actor goes, and what it holds there."""

    cpus: int  # that it asks Ray for
    cores: int  # that its tasks may keep busy
    node: str | None = None  # or any
    is_reservation: bool = False  # it only holds more CPUs for the worker that is on that node already


class PerCore:
    """Actors with one CPU each. Those that Ray has no room for wait, which an autoscaler sees as demand."""

    def __init__(self, session: RaySession, most: int, asks_for_all: bool) -> None:
        """With `asks_for_all`, CPUs are also requested that the cluster does not have yet."""
        self._session, self._most, self._asks_for_all = session, most, asks_for_all

    def next_slots(self, held: Sequence[Slot], starting: Sequence[Slot]) -> list[Slot]:
        count, most = len(held) + len(starting), self._most
        if count < most and not (self._asks_for_all or self._session.is_private):
            most = min(most, max(1, self._session.cpus()))
        on_callers = Slot(cpus=0, cores=1, node=self._session.callers_node)
        slots = [on_callers] * (self._session.callers_cpus - [*held, *starting].count(on_callers))
        return (slots + [Slot(cpus=1, cores=1)] * (most - count))[: max(0, most - count)]

    def gives_up(self, slot: Slot, waited: float) -> bool:
        """Whether to withdraw the request for an actor that has not started after so many seconds."""
        return False

    def close(self) -> None:
        pass


class PerNode:
    """One actor on a node, with the node's free CPUs, on as few nodes as possible."""

    def __init__(self, session: RaySession, most: int, asks_for_all: bool, most_nodes: int) -> None:
        self._session, self._most, self._asks_for_all = session, most, asks_for_all
        self._most_nodes = most_nodes
        self._demand = Demand(session)
        self._settled_at = 0.0
        self._misses: Counter[str | None] = Counter()  # requests that were withdrawn, by node

    def next_slots(self, held: Sequence[Slot], starting: Sequence[Slot]) -> list[Slot]:
        lacking = self._most - sum(slot.cores for slot in (*held, *starting))
        if lacking <= 0 or time.monotonic() < self._settled_at:
            return []
        if self._session.is_private:
            return [Slot(lacking, lacking)]
        slots, free = [], self._session.free_cpus_by_node()
        if (node := self._session.callers_node) and all(slot.cpus for slot in (*held, *starting)):
            slots = [Slot(cpus=0, cores=min(lacking, self._session.callers_cpus), node=node)]
            lacking -= slots[0].cores
        if self._demand.is_stated and (any(free.values()) or self._demand.is_met()):
            self._demand.withdraw()  # its tasks may still hold some of the new CPUs
            self._settled_at = time.monotonic() + SETTLE_SECONDS
            return slots
        if not any(free.values()):
            self._demand.state(lacking if self._asks_for_all else int(not (held or starting or slots)))
        for slot in starting:  # Ray's count of what is free there may not include it yet
            free.pop(str(slot.node), None)
        room = self._most_nodes - len({slot.node for slot in (*held, *starting, *slots)})
        return slots + self._fill(lacking, free, {slot.node for slot in (*held, *slots)}, room)

    def gives_up(self, slot: Slot, waited: float) -> bool:
        """Others may have taken the node's CPUs first. Its start may also be slow, so the patience grows."""
        patience = min(SCHEDULE_SECONDS * 2 ** self._misses[slot.node], PREPARE_SECONDS)
        if slot.node is None or not slot.cpus or waited < patience:
            return False
        self._misses[slot.node] += 1
        return True

    def close(self) -> None:
        self._demand.withdraw()

    def _fill(self, lacking: int, free: dict[str, int], in_use: set[str | None], room: int) -> list[Slot]:
        slots = []
        for node in sorted(free, key=lambda node: (node not in in_use, self._misses[node], -free[node])):
            if (cpus := min(lacking, free[node])) and (node in in_use or room > 0):
                slots.append(Slot(cpus, cpus, node, is_reservation=node in in_use))
                lacking, room = lacking - cpus, room - (node not in in_use)
        return slots
