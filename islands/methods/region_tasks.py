"""What workers do for the search by regions. They keep nothing between tasks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from islands.backends.protocol import Reply, Worker
from islands.compiled import Cities, Flags
from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.config.schema import Config, IslandConfig, MigrationConfig
from islands.encoding.costs import tour_cost
from islands.encoding.encoding import Encoding
from islands.encoding.region import region_problem
from islands.formats.spec import ProblemSpec
from islands.local_search.kicks import iterated_search
from islands.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.methods.island_search import IslandSearch
from islands.tour.edit import difference, new_edit
from islands.tour.tour import new_tour

KICKS_A_CITY = 0.5


@dataclass(frozen=True)
class Region:
    cities: Cities  # in tour order
    leaves: Flags  # after which of them the tour goes outside
    seed: int


@dataclass(frozen=True)
class Improvement:
    """An edit, in the whole problem's numbering."""

    removed: Cities
    added: Cities
    gain: int
    children: int


class _OneWorker:
    """The backend of a search that runs inside a task."""

    workers = 1

    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def seconds_left(self) -> None:
        return None

    def call(self, tasks: Sequence[Callable[[Worker], Reply]]) -> list[Reply]:
        return [task(self._worker) for task in tasks]


def starting_tour(seed: int, worker: Worker) -> Cities:
    """The warm start or a nearest-neighbour tour, after local search."""
    encoding, rng = worker.encoding, stream(seed)
    order = np.empty(encoding.size, np.int32)
    if encoding.initial_order is None:
        nearest_neighbour_tour(new_walk(encoding.costs, encoding.neighbours, rng, 0.0), order)
    else:
        order[:] = encoding.initial_order
    iterated_search(encoding.costs, encoding.neighbours, order, rng, worker.halt, kicks=0)
    return order


def improve_regions(regions: list[Region], island: IslandConfig, worker: Worker) -> list[Improvement]:
    improvements = []
    for region in regions:
        if worker.halt.requested:
            break
        part = region_problem(worker.encoding, region.cities, region.leaves)
        assert part.initial_order is not None
        if island.population == 1:
            order, children = part.initial_order.copy(), int(KICKS_A_CITY * part.size)
            iterated_search(part.costs, part.neighbours, order, stream(region.seed), worker.halt, children)
        else:
            order, children = _breed(part, island, region.seed, worker.halt)
        edit = new_edit(part.size)
        difference(new_tour(part.initial_order, 0, False), new_tour(order, 0, False), edit)
        gain = tour_cost(part.costs, part.initial_order) - tour_cost(part.costs, order)
        removed, added = (part.user_index[edges[: edit.length]] for edges in (edit.removed, edit.added))
        improvements.append(Improvement(removed, added, gain, children))
    return improvements


def _breed(part: Encoding, island: IslandConfig, seed: int, halt: Halt) -> tuple[Cities, int]:
    config = Config(
        problem=ProblemSpec.model_validate({}),
        seed=seed,
        islands=(island,),
        migration=MigrationConfig(interval=5),
    )
    search, backend = IslandSearch(part, config), _OneWorker(Worker(part, halt))
    search.place(backend, None)
    epoch = search.step(backend)
    while not epoch.converged and not halt.requested:
        epoch = search.step(backend)
    return epoch.best.order, epoch.islands[0].children
