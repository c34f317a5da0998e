"""The driver's side of a round: it sends the nodes their tasks, and passes on what they send each other."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from islands.archipelago.layout import IslandOutput, Layout, Reply, Schedule
from islands.archipelago.node import Node
from islands.backends.protocol import Backend, Worker
from islands.compiled import Cities, CityTable, Longs
from islands.params.ray import FAN_IN
from islands.tour.shared_table import Changes, summed


@dataclass(frozen=True)
class Outputs:
    """What all the nodes report of an epoch."""

    schedule: Schedule
    islands: list[IslandOutput]
    best: tuple[int, int, Cities] | None  # cost, island and order, if it beats `Schedule.best`
    entropy: float | None

    @property
    def children(self) -> int:
        return sum(island.children for island in self.islands)

    @property
    def accepted(self) -> int:
        return sum(island.accepted for island in self.islands)

    @property
    def lowest_cost(self) -> int:
        return min(int(island.costs.min()) for island in self.islands)


class Coordinator:
    """What an epoch sends is due `turns` epochs later. With two turns, it travels while the next one breeds."""

    last: Outputs

    def __init__(self, backend: Backend, layout: Layout) -> None:
        self._backend, self.layout = backend, layout
        self._nodes = range(max(layout.homes) + 1)
        self._changes: defaultdict[int, list[Any]] = defaultdict(list)  # by the epoch that they are due
        self._emigrants: defaultdict[int, dict[int, Any]] = defaultdict(dict)  # by that epoch and by node
        self._sent: list[tuple[Schedule, Callable[[], list[Reply | None]]]] = []

    @property
    def under_way(self) -> list[Schedule]:
        """The epochs that have been sent, but not received."""
        return [schedule for schedule, _ in self._sent]

    @property
    def next_epoch(self) -> int:
        """The first that has not been sent."""
        return self.last.schedule.epoch + len(self._sent) + 1

    def populate(self, best: int) -> Outputs:
        schedule = Schedule(0, best)
        return self._start(schedule, [partial(Node.populate, schedule=schedule) for _ in self._nodes])

    def load(
        self, schedule: Schedule, orders: CityTable, costs: Longs | None, on_the_way: Changes
    ) -> Outputs:
        """Go on from what `save` returned after the schedule's epoch. Without `costs`, the tours are scored."""
        sizes = np.bincount(self.layout.homes, [island.population for island in self.layout.islands])
        ends, steps = np.cumsum([0, *sizes]).astype(int), []
        for node in self._nodes:
            own = slice(ends[node], ends[node + 1])
            given = self._backend.by_reference(orders[own])
            steps.append(
                partial(
                    Node.load, schedule=schedule, orders=given, costs=None if costs is None else costs[own]
                )
            )
        outputs = self._start(schedule, steps)
        if len(on_the_way):
            self._changes[schedule.epoch + 1].append(
                self._backend.by_reference(on_the_way * np.int32([1, 1, -1]))
            )
            self._changes[schedule.epoch + 2].append(self._backend.by_reference(on_the_way))
        return outputs

    def send(self, schedule: Schedule) -> None:
        """Start `next_epoch`, which may be as many ahead of the last that was received as there are turns."""
        layout, changes = self.layout, self._changes[schedule.epoch]
        senders = defaultdict(set)
        for move in layout.moves(schedule.epoch):
            senders[layout.homes[move.target]].add(layout.homes[move.source])
        emigrants, steps = self._emigrants.pop(schedule.epoch, {}), []
        for node in self._nodes:
            arrivals = [emigrants[sender] for sender in senders[node] - {node}]
            steps.append(partial(Node.breed, schedule=schedule, changes=changes, arrivals=arrivals))
        self._sent.append((schedule, self._backend.send([partial(_run, step, self._wrap) for step in steps])))

    def receive(self) -> Outputs:
        """Wait for the earliest epoch that was sent."""
        schedule, wait = self._sent.pop(0)
        del self._changes[schedule.epoch]
        return self._collect(schedule, wait(), schedule.epoch + self.layout.turns)

    def merge(self, schedule: Schedule, island: int, children: int) -> Outputs:
        """Improve the outsider with all that this island's node has to offer it. The tours stay as they are."""
        tasks = [partial(_merge, schedule, island, children)] * (self.layout.homes[island] + 1)
        reply = self._backend.call(tasks)[-1]
        assert reply
        outputs = [IslandOutput(each.costs, each.entropy) for each in self.last.islands]
        outputs[island] = replace(
            reply.islands[0], costs=outputs[island].costs, entropy=outputs[island].entropy
        )
        return Outputs(self.last.schedule, outputs, reply.best, self.last.entropy)

    def save(self) -> tuple[CityTable, Changes]:
        """Return the tours after the last epoch that was received, and its changes if they are not yet due."""
        epoch = self.last.schedule.epoch
        tasks = [
            partial(_save, epoch, self._changes.get(epoch + 2, []) if node == 0 else [])
            for node in self._nodes
        ]
        orders, changes = zip(*self._backend.call(tasks), strict=True)
        parts = [part for part in orders if part is not None]
        return parts[0] if len(parts) == 1 else np.concatenate(parts), changes[0]

    @property
    def _wrap(self) -> tuple[Callable[[Any], Any], bool]:
        return self._backend.by_reference, len(self._nodes) <= FAN_IN

    def _start(self, schedule: Schedule, steps: Sequence[Callable[[Node], Reply]]) -> Outputs:
        tasks = [partial(_create, self.layout, node, step, self._wrap) for node, step in enumerate(steps)]
        return self._collect(schedule, self._backend.call(tasks), schedule.epoch + 1)

    def _collect(self, schedule: Schedule, answers: list[Reply | None], due: int) -> Outputs:
        replies = {node: reply for node, reply in enumerate(answers) if reply}
        changes = [rows for reply in replies.values() for rows in reply.changes]
        # So many nodes would take longer to fetch each other's changes than the driver takes to sum them.
        self._changes[due] += (
            changes if len(self._nodes) <= FAN_IN else [self._backend.by_reference(summed(changes))]
        )
        for node, reply in replies.items():
            for epoch, emigrants in reply.emigrants.items():
                self._emigrants[epoch][node] = emigrants
        found = [reply.best for reply in replies.values() if reply.best]
        self.last = Outputs(
            schedule,
            [output for reply in replies.values() for output in reply.islands],
            min(found, key=lambda best: best[:2], default=None),
            next(iter(replies.values())).entropy,
        )
        return self.last


Wrap = tuple[Callable[[Any], Any], bool]


def _create(
    layout: Layout, number: int, step: Callable[[Node], Reply], wrap: Wrap, worker: Worker
) -> Reply | None:
    worker.resident = None  # frees the last round's first
    worker.resident = Node(worker, layout, number) if number in layout.homes else None
    return _run(step, wrap, worker)


def _run(step: Callable[[Node], Reply], wrap: Wrap, worker: Worker) -> Reply | None:
    if worker.resident is None:
        return None
    reply, (by_reference, wraps_changes) = step(worker.resident), wrap
    return replace(
        reply,
        changes=[by_reference(rows) for rows in reply.changes] if wraps_changes else reply.changes,
        emigrants={epoch: by_reference(sent) for epoch, sent in reply.emigrants.items()},
    )


def _merge(schedule: Schedule, island: int, children: int, worker: Worker) -> Reply | None:
    return (
        worker.resident.merge(schedule, island, children)
        if worker.resident and island in worker.resident.islands
        else None
    )


def _save(epoch: int, changes: list[Changes], worker: Worker) -> tuple[CityTable | None, Changes]:
    return worker.resident and worker.resident.orders(epoch), summed(changes)
