"""What workers do for the search by regions. They keep nothing between tasks."""

import time
from contextlib import suppress
from dataclasses import dataclass

from islands.backends.protocol import InlineBackend, Worker
from islands.compiled import Cities, Flags
from islands.compiled.halt import Halt, Halted
from islands.compiled.random import stream
from islands.encoding.costs import tour_cost
from islands.encoding.region import RegionProblem, region_problem
from islands.local_search.kicks import iterated_search, new_kicker
from islands.local_search.single_tour import single_tour
from islands.methods.budget import Budget
from islands.methods.island_search import IslandSearch
from islands.methods.population_search import PopulationSearch
from islands.objectives.tour_length import TourLength
from islands.params import regions as params
from islands.params.population import INTERVAL
from islands.plan import ArchipelagoPlan, IslandPlan, MigrationPlan, PopulationPlan, RestartPlan
from islands.shared_population.needs import unmet_needs_of_sharing
from islands.tour.edit import difference, new_edit
from islands.tour.tour import new_tour


@dataclass(frozen=True)
class Region:
    cities: Cities  # in tour order
    leaves: Flags  # after which of them the tour goes outside
    seed: int
    most_children: float


@dataclass(frozen=True)
class Improvement:
    """What a region gained: an edit, in the whole problem's numbering."""

    removed: Cities
    added: Cities
    gain: int
    children: int


def starting_tour(seed: int, warm_start: Cities | None, worker: Worker) -> Cities:
    return single_tour(worker.objective.encoding, stream(seed), worker.halt, start=warm_start)


def improve_regions(
    regions: list[Region], island: IslandPlan, seconds: float | None, worker: Worker
) -> list[Improvement]:
    """Improve each region in turn, or as many as there is time for."""
    improvements: list[Improvement] = []
    deadline = None if seconds is None else time.monotonic() + seconds
    with suppress(Halted):
        for region in regions:
            if not worker.halt.requested:
                improvements.append(_improve(region, island, deadline, worker))
    return improvements


def _improve(region: Region, island: IslandPlan, deadline: float | None, worker: Worker) -> Improvement:
    part = region_problem(worker.objective.encoding, region.cities, region.leaves)
    part.encoding.halt = worker.halt
    if island.population == 1:
        order, children = _kick(part, region, worker.halt)
    else:
        order, children = _breed(part, region, island, deadline, worker.halt)
    costs, edit = part.encoding.costs, new_edit(len(order))
    difference(new_tour(part.order, 0, False), new_tour(order, 0, False), edit)
    removed, added = (part.members[edges[: edit.length]] for edges in (edit.removed, edit.added))
    return Improvement(removed, added, tour_cost(costs, part.order) - tour_cost(costs, order), children)


def _kick(part: RegionProblem, region: Region, halt: Halt) -> tuple[Cities, int]:
    """Improve the region's one tour by iterated local search. Each kick counts as a child."""
    order, kicks = part.order.copy(), int(min(params.KICKS_A_CITY * len(part.order), region.most_children))
    iterated_search(new_kicker(part.encoding.neighbours, "3-opt", stream(region.seed), halt), order, kicks)
    return order, kicks


def _breed(
    part: RegionProblem, region: Region, island: IslandPlan, deadline: float | None, halt: Halt
) -> tuple[Cities, int]:
    """Breed one island on the region until it converges, and return its best tour and its children."""
    plan = (ArchipelagoPlan if unmet_needs_of_sharing(island) else PopulationPlan)(
        (island,),
        MigrationPlan("none", INTERVAL, elites=0, mode="move", shares_edge_table=True),
        RestartPlan(enabled=False, scales=(), largest_scale=1.0),
    )
    objective = TourLength(part.encoding)
    kind = PopulationSearch if plan.shares_memory else IslandSearch
    search = kind(objective, plan, region.seed, part.order)
    backend = InlineBackend(Worker(objective, halt))
    search.place(backend, None)
    epoch = search.step(backend, Budget())
    while not (epoch.converged or halt.requested) and (
        left := region.most_children - epoch.islands[0].children
    ):
        seconds = None if deadline is None else max(deadline - time.monotonic(), 0.0)
        epoch = search.step(backend, Budget(seconds, left))
    return epoch.best.order, epoch.islands[0].children
