"""The driver's side of one round of islands: it sums their tables and routes their migrants."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from islands.archipelago import host
from islands.archipelago.backend import Backend
from islands.archipelago.host import Founding, Orders, Reply
from islands.archipelago.migration import destinations
from islands.config.schema import Config
from islands.crossover.edge_table import entropy, new_edge_table
from islands.evolution.island import Tours
from islands.problem.encoding import Encoding

Item = TypeVar("Item")


def mix(elites: list[Tours]) -> Tours:
    """The first elite of the first sender, the second of the second, and so on."""
    sent = [tours[rank] for rank, tours in enumerate(elites)]
    return Tours(np.array([one.orders for one in sent]), np.array([one.costs for one in sent]))


class Fleet:
    def __init__(
        self,
        backend: Backend,
        encoding: Encoding,
        config: Config,
        foundings: list[Founding],
        elites: int,
        best: int,
    ) -> None:
        self._config, self._count, self._elites = config, len(foundings), elites
        self._hosts = min(backend.workers, len(foundings))
        tours = sum(founding.config.population or 0 for founding in foundings)
        self.table = new_edge_table(encoding.size, encoding.costs.directed, tours)
        self.migrations: list[tuple[int, int, int]] = []
        shared_tours = tours if config.sharing.edge_table else None
        self._call(
            backend, foundings, lambda share: partial(host.found_islands, share, shared_tours, elites, best)
        )

    def _call(self, backend: Backend, items: Sequence[Item], task: Callable[[dict[int, Item]], Any]) -> None:
        shares = [
            {k: items[k] for k in range(first, self._count, self._hosts)} for first in range(self._hosts)
        ]
        replies: dict[int, Reply] = {}
        for answer in backend.call([task(share) for share in shares]):
            replies |= answer
        self.replies = [replies[number] for number in sorted(replies)]
        rows = np.concatenate([reply.changes for reply in self.replies])
        self._changes = self.table.add_and_net(rows)

    def advance(
        self,
        backend: Backend,
        crossovers: list[Any],
        epoch: int,
        generations: int,
        best: int,
        guest: Tours | None,
    ) -> None:
        """Deliver the last epoch's elites, and a guest to the first island, and breed."""
        migration = self._config.migration
        routes = destinations(migration.topology, self._count, self._elites, self._config.seed or 0, epoch)
        senders = np.argsort(routes, axis=1).T.tolist() if routes else [[]] * self._count
        counts = Counter((sender, number) for number, row in enumerate(senders) for sender in row)
        self.migrations = [(*pair, tours) for pair, tours in sorted(counts.items())]
        orders = []
        for number, crossover in enumerate(crossovers):
            arrivals = self._arrivals(senders[number])
            moved, copies = (arrivals, None) if migration.mode == "move" else (None, arrivals)
            orders.append(Orders(crossover, moved, guest if guest is not None and number == 0 else copies))
        changes = self._changes if self._config.sharing.edge_table else self._changes[:0]
        self._call(backend, orders, lambda share: partial(host.advance, changes, share, generations, best))

    def _arrivals(self, senders: list[int]) -> Tours | None:
        if len(set(senders)) < 2:
            return self.replies[senders[0]].elites if senders else None
        return mix([self.replies[sender].elites for sender in senders])

    def save(self, backend: Backend) -> list[tuple[Tours, int]]:
        saved: dict[int, tuple[Tours, int]] = {}
        for answer in backend.call([host.save_islands] * self._hosts):
            saved |= answer
        return [saved[number] for number in range(self._count)]

    def entropy(self) -> float:
        """A city. Rounded, as the last digits follow the table's layout."""
        return round(entropy(self.table) / self.table.size, 6)
