"""What workers do for the search by regions. They keep nothing between tasks."""

import time
from contextlib import suppress
from dataclasses import dataclass

from islands.compiled import Cities, Flags
from islands.compiled.halt import Halt, Halted
from islands.compiled.random import stream
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.region import RegionProblem, region_problem
from islands.core.tour.edit import difference, new_edit
from islands.core.tour.tour import new_tour
from islands.objectives.tour.length import TourLength
from islands.operators.local_search.kicks import iterated_search, new_kicker
from islands.operators.local_search.single_tour import single_tour
from islands.params import regions as params
from islands.params.cooling import INTERVAL
from islands.plan import ArchipelagoPlan, IslandPlan, MigrationPlan, RestartPlan
from islands.search.archipelago.search import IslandSearch
from islands.search.breeding.needs import can_be_cooled
from islands.search.protocol import Budget
from islands.workers.protocol import InlineBackend, Worker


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
    seconds: float  # of processor time


def starting_tour(seed: int, warm_start: Cities | None, worker: Worker) -> Cities:
    return single_tour(worker.objective.encoding, stream(seed), worker.halt, start=warm_start)


def improve_regions(
    island: IslandPlan, seconds: float | None, regions: dict[int, Region], worker: Worker
) -> dict[int, Improvement]:
    """Improve the regions, a core each, or as many as there is time for."""
    improvements: dict[int, Improvement] = {}
    deadline, numbers = None if seconds is None else time.monotonic() + seconds, list(regions)

    def improve(k: int) -> None:
        with suppress(Halted):
            if not worker.halt.requested:
                improvements[numbers[k]] = _improve(regions[numbers[k]], island, deadline, worker)

    worker.team.each(improve, len(numbers))
    return improvements


def _improve(region: Region, island: IslandPlan, deadline: float | None, worker: Worker) -> Improvement:
    began, part = time.thread_time(), region_problem(worker.objective.encoding, region.cities, region.leaves)
    part.encoding.halt = worker.halt
    if island.population == 1:
        order, children = _kick(part, region, worker.halt)
    else:
        order, children = _breed(part, region, island, deadline, worker.halt)
    costs, edit = part.encoding.costs, new_edit(len(order))
    difference(new_tour(part.order, 0, False), new_tour(order, 0, False), edit)
    removed, added = (part.members[edges[: edit.length]] for edges in (edit.removed, edit.added))
    gain = tour_cost(costs, part.order) - tour_cost(costs, order)
    return Improvement(removed, added, gain, children, time.thread_time() - began)


def _kick(part: RegionProblem, region: Region, halt: Halt) -> tuple[Cities, int]:
    """Improve the region's one tour by iterated local search. Each kick counts as a child."""
    order, kicks = part.order.copy(), int(min(params.KICKS_A_CITY * len(part.order), region.most_children))
    iterated_search(new_kicker(part.encoding.neighbours, "3-opt", stream(region.seed), halt), order, kicks)
    return order, kicks


def _breed(
    part: RegionProblem, region: Region, island: IslandPlan, deadline: float | None, halt: Halt
) -> tuple[Cities, int]:
    """Breed one island on the region until it converges, and return its best tour and its children."""
    plan = ArchipelagoPlan(
        (island,),
        MigrationPlan("none", INTERVAL, elites=0, mode="move", shares_edge_table=True),
        RestartPlan(enabled=False, scales=(), largest_scale=1.0),
        can_be_cooled([island]),
    )
    objective = TourLength(part.encoding)
    search = IslandSearch(objective, plan, region.seed, part.order)
    backend = InlineBackend(Worker(objective, halt))
    search.place(backend, None)
    epoch = search.step(backend, Budget())
    while not (epoch.converged or halt.requested) and (
        left := region.most_children - epoch.islands[0].children
    ):
        seconds = None if deadline is None else max(deadline - time.monotonic(), 0.0)
        epoch = search.step(backend, Budget(seconds, left))
    return epoch.best.order, epoch.islands[0].children
