"""The driver's side of one round of islands: it keeps their table and routes their migrants."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from islands.archipelago import worker_islands
from islands.archipelago.migration import destinations
from islands.archipelago.summing import summed, sums_in_a_tree
from islands.archipelago.worker_islands import EpochInput, IslandOutput
from islands.backends.protocol import Backend, Worker, as_it_is
from islands.encoding.encoding import Encoding
from islands.evolution.epoch import IslandSpec
from islands.evolution.island import Tours
from islands.plan import MigrationPlan
from islands.tour.edge_table import entropy_by_count
from islands.tour.shared_table import entropy, new_shared_table

Item = TypeVar("Item")
Task = Callable[[Worker], dict[int, IslandOutput]]
Wrap = Callable[[Any], Any]


class Coordinator:
    """Elites go from worker to worker by reference, and the table goes once to each node."""

    def __init__(
        self,
        backend: Backend,
        encoding: Encoding,
        migration: MigrationPlan,
        seed: int,
        specs: list[IslandSpec],
        best: int,
    ) -> None:
        self._migration, self._seed, self._count, elites = migration, seed, len(specs), migration.elites
        self._workers = min(backend.workers, len(specs))
        tours = sum(spec.plan.population for spec in specs)
        self.table = new_shared_table(encoding.size, encoding.costs.directed)
        self._entropy_of = entropy_by_count(tours)
        # An island that is alone counts every tour itself, which is faster.
        self._is_shared = migration.shares_edge_table and len(specs) > 1
        self.migrations: list[tuple[int, int, int]] = []
        shared_tours = tours if self._is_shared else None
        self._call(
            backend,
            specs,
            lambda share: partial(worker_islands.create_islands, share, shared_tours, elites, best),
        )

    def _call(self, backend: Backend, items: Sequence[Item], task: Callable[[dict[int, Item]], Task]) -> None:
        shares = [
            {k: items[k] for k in range(first, self._count, self._workers)} for first in range(self._workers)
        ]
        in_a_tree, wrap = sums_in_a_tree(backend, self._workers), backend.by_reference
        answers = backend.call(
            [partial(_run, task(share), wrap, wrap if in_a_tree else as_it_is) for share in shares]
        )
        outputs = {number: output for answer, _ in answers for number, output in answer.items()}
        self.outputs: list[IslandOutput] = [outputs[number] for number in sorted(outputs)]
        changes = [rows for _, rows in answers]
        for rows in [summed(backend, changes)] if in_a_tree else changes:
            self.table.add_rows(rows)

    def advance(
        self,
        backend: Backend,
        finishing: bool,
        epoch: int,
        generations: int,
        most_children: Sequence[int],
        best: int,
        immigrant: Tours | None,
    ) -> None:
        """Deliver the last epoch's elites, and `immigrant` to the first island, and breed."""
        migration = self._migration
        routes = destinations(migration.topology, self._count, migration.elites, self._seed, epoch)
        senders = np.argsort(routes, axis=1).T.tolist() if routes else [[]] * self._count
        counts = Counter((sender, number) for number, row in enumerate(senders) for sender in row)
        self.migrations = [(*pair, tours) for pair, tours in sorted(counts.items())]
        inputs = []
        for number in range(self._count):
            arrivals = [self.outputs[sender].elites for sender in senders[number]]
            moved, copies = (arrivals, []) if migration.mode == "move" else ([], arrivals)
            if immigrant is not None and number == 0:
                copies = [immigrant]
            inputs.append(EpochInput(finishing, most_children[number], moved, copies))
        table = backend.by_reference(self.table) if self._is_shared else None
        self._call(
            backend, inputs, lambda share: partial(worker_islands.advance, table, share, generations, best)
        )

    def save(self, backend: Backend) -> list[tuple[Tours, int]]:
        saved: dict[int, tuple[Tours, int]] = {}
        for answer in backend.call([worker_islands.save_islands] * self._workers):
            saved |= answer
        return [saved[number] for number in range(self._count)]

    def entropy(self) -> float | None:
        """Return the edge entropy for each city. Its last digits would follow the table's layout."""
        return round(entropy(self.table, self._entropy_of, 0, self.table.blocks) / self.table.size, 6)


def _run(task: Task, wrap_elites: Wrap, wrap_changes: Wrap, worker: Worker) -> tuple[Any, Any]:
    """Run a task, and take the table's changes out of its outputs, to be sent together."""
    outputs = task(worker)
    light = {
        number: replace(output, changes=output.changes[:0], elites=wrap_elites(output.elites))
        for number, output in outputs.items()
    }
    return light, wrap_changes(np.concatenate([output.changes for output in outputs.values()]))
