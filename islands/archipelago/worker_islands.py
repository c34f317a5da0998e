"""A worker's share of the islands. These tasks are all that runs on a worker, on either backend."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from islands.backends.protocol import Worker
from islands.compiled import CityTable
from islands.compiled.random import Random
from islands.evolution.epoch import EpochOutput, IslandSpec
from islands.evolution.island import Island, Tours
from islands.tour.edge_table import EdgeTable, new_edge_table
from islands.tour.shared_table import SharedTable, new_shared_table


@dataclass(frozen=True)
class EpochInput:
    """What one island is given for an epoch."""

    finishing: bool
    most_children: int
    # It takes the first tour of the first of these senders' elites, the second of the second, and so on.
    replacements: list[Tours]  # for its own elites, which have moved on
    copies: list[Tours]


@dataclass(frozen=True)
class IslandOutput(EpochOutput):
    changes: CityTable
    elites: Tours


@dataclass(frozen=True)
class WorkerIslands:
    islands: dict[int, Island]
    shared_view: EdgeTable | None  # holds one island's changes at a time, over the shared table
    elites: int

    def run(self, number: int, step: Callable[[Island], None], best: int) -> IslandOutput:
        island = self.islands[number]
        island.genitor.children = island.genitor.accepted = 0
        step(island)
        counts = island.genitor.children, island.genitor.accepted
        changes, elites = island.table.take_changes(), island.elites(self.elites)
        return IslandOutput(island.incumbent(best), island.costs(), *counts, changes, elites)


def create_islands(
    specs: dict[int, IslandSpec], shared_tours: int | None, elites: int, best: int, worker: Worker
) -> dict[int, IslandOutput]:
    """`shared_tours` is how many tours the shared table counts, or None if each island has its own."""
    worker.resident = None  # frees the last round's islands first
    shape = worker.objective.encoding.size, worker.objective.encoding.costs.directed
    view = new_edge_table(*shape, shared_tours, new_shared_table(*shape)) if shared_tours else None
    resident = worker.resident = WorkerIslands({}, view, elites)
    outputs: dict[int, IslandOutput] = {}
    for number, spec in specs.items():
        if worker.halt.requested and outputs and spec.tours is None:
            break
        table = view or new_edge_table(*shape, spec.plan.population)
        rng = Random(state=spec.rng_state)
        resident.islands[number] = Island(worker.objective, spec.plan, rng, table, worker.halt)

        def initialise(island: Island, spec: IslandSpec = spec) -> None:
            island.populate() if spec.tours is None else island.load(spec.tours, spec.rescore)

        outputs[number] = resident.run(number, initialise, best)
    if view:
        view.release()  # whole tours took far more room than an epoch's changes will
    return outputs


def advance(
    table: SharedTable | None, inputs: dict[int, EpochInput], generations: int, best: int, worker: Worker
) -> dict[int, IslandOutput]:
    resident: WorkerIslands = worker.resident
    if table and resident.shared_view:
        resident.shared_view.shared = table
    outputs = {}
    for number, given in inputs.items():

        def step(island: Island, given: EpochInput = given) -> None:
            if given.replacements:
                island.swap_elites(_one_from_each(given.replacements), recount=table is None)
            if given.copies:
                island.take_copies(_one_from_each(given.copies))
            island.evolve(generations, given.finishing, given.most_children)

        outputs[number] = resident.run(number, step, best)
    return outputs


def _one_from_each(elites: list[Tours]) -> Tours:
    sent = [tours[rank] for rank, tours in enumerate(elites)]
    return Tours(np.array([one.orders for one in sent]), np.array([one.costs for one in sent]))


def save_islands(worker: Worker) -> dict[int, tuple[Tours, int]]:
    """Return each island's tours and the state of its random stream."""
    resident: WorkerIslands = worker.resident
    return {
        number: (island.tours(), island.genitor.mating.rng.state)
        for number, island in resident.islands.items()
    }
