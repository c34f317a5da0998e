"""The driver's side of one round of islands: it sums their tables and routes their migrants."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from islands.archipelago import worker_islands
from islands.archipelago.migration import destinations
from islands.archipelago.worker_islands import EpochInput, EpochOutput, IslandSpec
from islands.backends.protocol import Backend
from islands.encoding.encoding import Encoding
from islands.evolution.island import Tours
from islands.plan import MigrationPlan
from islands.tour.edge_table import entropy, new_edge_table

Item = TypeVar("Item")


def mix(elites: list[Tours]) -> Tours:
    """Take the first elite of the first sender, the second of the second, and so on."""
    sent = [tours[rank] for rank, tours in enumerate(elites)]
    return Tours(np.array([one.orders for one in sent]), np.array([one.costs for one in sent]))


class Coordinator:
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
        self.table = new_edge_table(encoding.size, encoding.costs.directed, tours)
        self.migrations: list[tuple[int, int, int]] = []
        shared_tours = tours if migration.shares_edge_table else None
        self._call(
            backend,
            specs,
            lambda share: partial(worker_islands.create_islands, share, shared_tours, elites, best),
        )

    def _call(self, backend: Backend, items: Sequence[Item], task: Callable[[dict[int, Item]], Any]) -> None:
        shares = [
            {k: items[k] for k in range(first, self._count, self._workers)} for first in range(self._workers)
        ]
        outputs: dict[int, EpochOutput] = {}
        for answer in backend.call([task(share) for share in shares]):
            outputs |= answer
        self.outputs = [outputs[number] for number in sorted(outputs)]
        rows = np.concatenate([output.changes for output in self.outputs])
        self._changes = self.table.add_and_net(rows)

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
            arrivals = self._arrivals(senders[number])
            moved, copies = (arrivals, None) if migration.mode == "move" else (None, arrivals)
            inputs.append(
                EpochInput(
                    finishing,
                    most_children[number],
                    moved,
                    immigrant if immigrant is not None and number == 0 else copies,
                )
            )
        changes = self._changes if migration.shares_edge_table else self._changes[:0]
        self._call(
            backend, inputs, lambda share: partial(worker_islands.advance, changes, share, generations, best)
        )

    def _arrivals(self, senders: list[int]) -> Tours | None:
        if len(set(senders)) < 2:
            return self.outputs[senders[0]].elites if senders else None
        return mix([self.outputs[sender].elites for sender in senders])

    def save(self, backend: Backend) -> list[tuple[Tours, int]]:
        saved: dict[int, tuple[Tours, int]] = {}
        for answer in backend.call([worker_islands.save_islands] * self._workers):
            saved |= answer
        return [saved[number] for number in range(self._count)]

    def entropy(self) -> float:
        """Return the edge entropy for each city. Its last digits would follow the table's layout."""
        return round(entropy(self.table) / self.table.size, 6)
