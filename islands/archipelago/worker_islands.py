"""A worker's share of the islands. These tasks are all that runs on a worker, on either backend."""

from collections.abc import Callable
from dataclasses import dataclass

from islands.backends.protocol import Worker
from islands.compiled import CityTable, Longs
from islands.compiled.random import Random
from islands.evolution.island import Island, Tours
from islands.plan import IslandPlan
from islands.tour.edge_table import EdgeTable, new_edge_table


@dataclass(frozen=True)
class IslandSpec:
    plan: IslandPlan
    rng_state: int
    tours: Tours | None  # None to build new ones
    rescore: bool = False  # whether the costs that come with `tours` may be out of date


@dataclass(frozen=True)
class EpochInput:
    """What one island is given for an epoch."""

    finishing: bool
    most_children: int
    replacements: Tours | None  # for its elites, which have moved on
    copies: Tours | None


@dataclass(frozen=True)
class EpochOutput:
    changes: CityTable
    elites: Tours
    incumbent: Tours | None  # only if it beats the best that the driver knew
    costs: Longs
    children: int
    accepted: int


@dataclass(frozen=True)
class WorkerIslands:
    islands: dict[int, Island]
    shared_table: EdgeTable | None
    elites: int

    def run(self, number: int, step: Callable[[Island], None], best: int) -> EpochOutput:
        island = self.islands[number]
        island.genitor.children = island.genitor.accepted = 0
        step(island)
        changes = island.table.take_changes()
        if self.shared_table is not None:
            # The next island must see the table as the epoch began, as it would on another worker.
            self.shared_table.add_rows(changes, -1)
        counts = island.genitor.children, island.genitor.accepted
        return EpochOutput(
            changes, island.elites(self.elites), island.incumbent(best), island.costs(), *counts
        )


def create_islands(
    specs: dict[int, IslandSpec], shared_tours: int | None, elites: int, best: int, worker: Worker
) -> dict[int, EpochOutput]:
    """`shared_tours` is how many tours the shared table counts, or None if each island has its own."""
    worker.resident = None  # frees the last round's islands first
    encoding = worker.objective.encoding

    def new_table(tours: int) -> EdgeTable:
        return new_edge_table(encoding.size, encoding.costs.directed, tours)

    resident = worker.resident = WorkerIslands({}, new_table(shared_tours) if shared_tours else None, elites)
    outputs: dict[int, EpochOutput] = {}
    for number, spec in specs.items():
        if worker.halt.requested and outputs and spec.tours is None:
            break
        table = resident.shared_table or new_table(spec.plan.population)
        rng = Random(state=spec.rng_state)
        resident.islands[number] = Island(worker.objective, spec.plan, rng, table, worker.halt)

        def initialise(island: Island, spec: IslandSpec = spec) -> None:
            island.populate() if spec.tours is None else island.load(spec.tours, spec.rescore)

        outputs[number] = resident.run(number, initialise, best)
    return outputs


def advance(
    changes: CityTable, inputs: dict[int, EpochInput], generations: int, best: int, worker: Worker
) -> dict[int, EpochOutput]:
    resident: WorkerIslands = worker.resident
    if resident.shared_table is not None:
        resident.shared_table.add_rows(changes)
    outputs = {}
    for number, given in inputs.items():

        def step(island: Island, given: EpochInput = given) -> None:
            if given.replacements is not None:
                island.swap_elites(given.replacements, recount=resident.shared_table is None)
            if given.copies is not None:
                island.take_copies(given.copies)
            island.evolve(generations, given.finishing, given.most_children)

        outputs[number] = resident.run(number, step, best)
    return outputs


def save_islands(worker: Worker) -> dict[int, tuple[Tours, int]]:
    """Return each island's tours and the state of its random stream."""
    resident: WorkerIslands = worker.resident
    return {
        number: (island.tours(), island.genitor.mating.rng.state)
        for number, island in resident.islands.items()
    }
