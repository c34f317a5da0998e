"""The driver's side of a round: it sends the nodes their tasks, and passes on what they send each other."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from islands.compiled import Cities, CityTable, Longs
from islands.core.tour.shared_table import Changes, summed
from islands.params.ray import FAN_IN
from islands.search.archipelago.layout import Layout, Outputs, Reply, Schedule
from islands.search.archipelago.node import Node
from islands.search.archipelago.packing import PackedChanges, PackedTour, packed_changes
from islands.workers.protocol import Backend, Tasks, Worker

Step = Callable[[Node], Reply]


@dataclass(frozen=True)
class _Task:
    """A step of one node. What it sends to other nodes goes by reference, and not through the driver."""

    step: Step
    node: int
    references: int
    by_reference: Callable[[Any], Any]
    driver_sums_changes: bool
    new_round: Layout | None

    def __call__(self, worker: Worker) -> Reply:
        if self.new_round:
            worker.resident = None  # frees the last round's tours first
            worker.resident = Node(worker, self.new_round, self.node)
        reply = self.step(worker.resident)
        changes = reply.changes if self.driver_sums_changes else self.by_reference(reply.changes)
        emigrants = {to: self.by_reference(sent) for to, sent in reply.emigrants.items()}
        return replace(reply, changes=changes, emigrants=emigrants)


class Coordinator:
    """What an epoch sends is due `turns` epochs later. So with two, it travels while the next one breeds."""

    last: Outputs

    def __init__(self, backend: Backend, layout: Layout, neighbours: CityTable) -> None:
        self._backend, self.layout, self._neighbours = backend, layout, neighbours
        self._nodes = sorted(set(layout.homes))
        # So many nodes would take longer to fetch each other's changes than the driver takes to sum them.
        self._sums_changes = len(self._nodes) > FAN_IN
        self._changes: defaultdict[int, list[Any]] = defaultdict(list)  # by the epoch that they are due
        self._emigrants: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)  # by that epoch and node
        self._sent: list[tuple[Schedule, Callable[[], dict[int, Reply]]]] = []

    @property
    def under_way(self) -> list[Schedule]:
        """The epochs that have been sent, but not received."""
        return [schedule for schedule, _ in self._sent]

    @property
    def next_epoch(self) -> int:
        return self.last.schedule.epoch + len(self._sent) + 1

    def populate(self, best: int) -> Outputs:
        schedule = self._no_breeding(0, best)
        return self._start(schedule, dict.fromkeys(self._nodes, partial(Node.populate, schedule=schedule)))

    def send(self, schedule: Schedule) -> None:
        """Start `next_epoch`. As many can be under way as there are turns."""
        epoch = schedule.epoch
        breed = partial(Node.breed, schedule=schedule, changes=self._changes[epoch])
        steps = {
            node: partial(breed, arrivals=self._emigrants.pop((epoch, node), [])) for node in self._nodes
        }
        self._sent.append((schedule, self._backend.send(self._tasks(steps, [epoch + self.layout.turns]))))

    def receive(self) -> Outputs:
        """Wait for the earliest epoch that is under way."""
        schedule, wait = self._sent.pop(0)
        del self._changes[schedule.epoch]
        return self._collect(schedule, wait(), due=schedule.epoch + self.layout.turns)

    def cross(self, start: PackedTour, island: int, seed: int, most_children: int) -> Outputs:
        """Improve `start` with the tours of this island's node, which stay as they are."""
        step = partial(Node.cross, start=start, island=island, seed=seed, most_children=most_children)
        [reply] = self._backend.call(self._tasks({self.layout.homes[island]: step}, [])).values()
        outputs = self.last.islands_at_rest
        outputs[island] = replace(
            reply.islands[0], costs=outputs[island].costs, entropy=outputs[island].entropy
        )
        return replace(self.last, islands=outputs, best=reply.best)

    def save(self) -> tuple[CityTable, Changes]:
        """Return the tours after the last epoch that was received, and the changes that are on their way."""
        epoch, first = self.last.schedule.epoch, self._nodes[0]
        on_the_way = self._changes.get(epoch + 2, [])
        saved = self._backend.call(
            {node: partial(_save, epoch, on_the_way if node == first else []) for node in self._nodes}
        )
        parts = [orders for orders, _ in saved.values()]
        return parts[0] if len(parts) == 1 else np.concatenate(parts), saved[first][1]

    def sample(self, count: int) -> list[tuple[int, Cities]]:
        """Return the costs and orders of the best tour and of others on its island, evenly spread by rank."""
        island = int(np.argmin([each.costs.min() for each in self.last.islands]))
        costs, node = self.last.islands[island].costs, self.layout.homes[island]
        chosen = np.argsort(costs, kind="stable")[:: max(1, len(costs) // count)][:count]
        orders = self._backend.call(
            {node: partial(_sample, self.last.schedule.epoch, island, chosen.tolist())}
        )
        return list(zip(costs[chosen].tolist(), np.array(orders[node]), strict=True))

    def load(
        self, epoch: int, best: int, orders: CityTable, costs: Longs | None, on_the_way: Changes
    ) -> Outputs:
        """Go on from what `save` returned after that epoch. Without `costs`, the tours are scored."""
        schedule, wrap, steps = self._no_breeding(epoch, best), self._backend.by_reference, dict[int, Step]()
        home_of_tour = np.repeat(self.layout.homes, [island.population for island in self.layout.islands])
        for node in self._nodes:
            own = slice(*np.searchsorted(home_of_tour, [node, node + 1]))
            known = None if costs is None else costs[own]
            steps[node] = partial(Node.load, schedule=schedule, orders=wrap(orders[own]), costs=known)
        outputs = self._start(schedule, steps)
        if len(on_the_way):  # the nodes have counted them with the tours, an epoch too soon
            self._changes[epoch + 1].append(self._for_nodes(on_the_way * np.array([1, 1, -1], np.int32)))
            self._changes[epoch + 2].append(self._for_nodes(on_the_way))
        return outputs

    def _no_breeding(self, epoch: int, best: int) -> Schedule:
        return Schedule(epoch, best, [0] * len(self.layout.islands), [0] * len(self.layout.islands))

    def _for_nodes(self, changes: Changes) -> Any:
        return self._backend.by_reference([packed_changes(changes, self._neighbours)])

    def _tasks(self, steps: Mapping[int, Step], due: Iterable[int], starts: bool = False) -> Tasks[Reply]:
        """`due` are the epochs whose emigrants the steps send, in a value for each node that they go to."""
        layout, homes = self.layout, self.layout.homes
        links = {(homes[a], homes[b], epoch) for epoch in due for a, b, _ in layout.migrations(epoch)}
        sent = Counter(source for source, target, _ in links if source != target)
        shared = self._backend.by_reference, self._sums_changes, layout if starts else None
        return {node: _Task(step, node, sent[node] + 1, *shared) for node, step in steps.items()}

    def _start(self, schedule: Schedule, steps: dict[int, Step]) -> Outputs:
        due = range(schedule.epoch + 1, schedule.epoch + self.layout.turns + 1)
        return self._collect(schedule, self._backend.call(self._tasks(steps, due, starts=True)), due[0])

    def _collect(self, schedule: Schedule, replies: dict[int, Reply], due: int) -> Outputs:
        changes = [reply.changes for reply in replies.values()]
        self._changes[due] += (
            [self._for_nodes(_summed(changes, self._neighbours))] if self._sums_changes else changes
        )
        for reply in replies.values():
            for to, emigrants in reply.emigrants.items():
                self._emigrants[to].append(emigrants)
        islands = [output for reply in replies.values() for output in reply.islands]
        found = min(
            (each.best for each in replies.values() if each.best), key=lambda one: one[:2], default=None
        )
        self.last = Outputs(schedule, islands, found, replies[self._nodes[0]].entropy)
        return self.last


def _summed(changes: Sequence[list[PackedChanges]], neighbours: CityTable) -> Changes:
    return summed([each.rows(neighbours) for sent in changes for each in sent])


def _sample(epoch: int, island: int, chosen: list[int], worker: Worker) -> CityTable:
    node: Node = worker.resident
    return node.save(epoch, [node.held.places[island].start + k for k in chosen])


def _save(epoch: int, changes: Sequence[list[PackedChanges]], worker: Worker) -> tuple[CityTable, Changes]:
    return worker.resident.save(epoch), _summed(changes, worker.objective.encoding.neighbours.city)
