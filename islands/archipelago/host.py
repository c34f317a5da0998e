"""A worker's share of the islands. These tasks are all that runs on a worker, on either backend."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from islands.archipelago.backend import Worker
from islands.compiled import CityTable, Longs
from islands.compiled.random import Random
from islands.config.schema import IslandConfig
from islands.crossover.edge_table import EdgeTable, new_edge_table
from islands.evolution.island import Island, Tours


@dataclass(frozen=True)
class Founding:
    config: IslandConfig
    rng_state: int
    tours: Tours | None  # None to build new ones


@dataclass(frozen=True)
class Orders:
    """For one island's epoch."""

    crossover: Any
    replacements: Tours | None  # for its elites, which have moved on
    copies: Tours | None


@dataclass(frozen=True)
class Reply:
    changes: CityTable
    elites: Tours
    champion: Tours | None  # only if it beats the best that the driver knew
    costs: Longs
    children: int
    accepted: int


@dataclass(frozen=True)
class Host:
    islands: dict[int, Island]
    shared_table: EdgeTable | None
    elites: int

    def run(self, number: int, step: Callable[[Island], None], best: int) -> Reply:
        island = self.islands[number]
        island.genitor.children = island.genitor.accepted = 0
        step(island)
        changes = island.table.take_changes()
        if self.shared_table is not None:
            # The next island must see the table as the epoch began, as it would on another worker.
            self.shared_table.add_rows(changes, -1)
        counts = island.genitor.children, island.genitor.accepted
        return Reply(changes, island.elites(self.elites), island.champion(best), island.costs(), *counts)


def found_islands(
    foundings: dict[int, Founding], shared_tours: int | None, elites: int, best: int, worker: Worker
) -> dict[int, Reply]:
    """`shared_tours` is how many tours the shared table counts, or None if each island has its own."""
    worker.resident = None  # frees the last round's islands first
    encoding = worker.encoding

    def new_table(tours: int) -> EdgeTable:
        return new_edge_table(encoding.size, encoding.costs.directed, tours)

    host = worker.resident = Host({}, new_table(shared_tours) if shared_tours else None, elites)
    replies: dict[int, Reply] = {}
    for number, founding in foundings.items():
        if worker.halt.requested and replies and founding.tours is None:
            break
        table = host.shared_table or new_table(founding.config.population or 0)
        rng = Random(state=founding.rng_state)
        host.islands[number] = Island(encoding, founding.config, rng, table, worker.halt)

        def settle(island: Island, tours: Tours | None = founding.tours) -> None:
            island.populate() if tours is None else island.load(tours)

        replies[number] = host.run(number, settle, best)
    return replies


def advance(
    changes: CityTable, orders: dict[int, Orders], generations: int, best: int, worker: Worker
) -> dict[int, Reply]:
    host: Host = worker.resident
    if host.shared_table is not None:
        host.shared_table.add_rows(changes)
    replies = {}
    for number, given in orders.items():

        def step(island: Island, given: Orders = given) -> None:
            if given.replacements is not None:
                island.swap_elites(given.replacements, recount=host.shared_table is None)
            if given.copies is not None:
                island.take_copies(given.copies)
            island.evolve(given.crossover, generations)

        replies[number] = host.run(number, step, best)
    return replies


def save_islands(worker: Worker) -> dict[int, tuple[Tours, int]]:
    """Each island's tours and the state of its random stream."""
    host: Host = worker.resident
    return {
        number: (island.tours(), island.genitor.mating.rng.state) for number, island in host.islands.items()
    }
