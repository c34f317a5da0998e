"""Breeds one island to convergence within a task, for a tile or a merge."""

from collections.abc import Sequence

from islands.compiled import Cities
from islands.compiled.kernel import working_clock
from islands.params.cooling import INTERVAL
from islands.plan import ArchipelagoPlan, IslandPlan, MigrationPlan, RestartPlan
from islands.search.archipelago.search import IslandSearch
from islands.search.breeding.needs import can_be_cooled
from islands.search.protocol import Budget
from islands.workers.protocol import InlineBackend, Worker


def breed_one_island(
    worker: Worker, island: IslandPlan, seed: int, warm_starts: Sequence[Cities], budget: Budget
) -> tuple[Cities, int]:
    """Return the best tour, and the number of children."""
    plan = ArchipelagoPlan(
        (island,),
        MigrationPlan("none", INTERVAL, elites=0, mode="move", shares_edge_table=True),
        RestartPlan(enabled=False, scales=(), largest_scale=1.0),
        can_be_cooled([island]),
    )
    began, backend = working_clock(), InlineBackend(worker)
    search = IslandSearch(worker.objective, plan, seed, warm_starts)
    search.place(backend, None)
    epoch, left = search.step(backend, Budget()), budget.seconds
    while not (epoch.converged or worker.halt.requested or left == 0) and (
        children := budget.children - epoch.islands[0].children
    ):
        left = None if budget.seconds is None else max(budget.seconds - (working_clock() - began), 0.0)
        epoch = search.step(backend, Budget(left, children))
    return epoch.best.order, epoch.islands[0].children
