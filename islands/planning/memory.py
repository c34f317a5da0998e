"""Estimates the memory that a search needs, and compares it with what the machine has."""

import math

from islands.errors import InputError
from islands.operators.replacement.registry import REPLACEMENTS
from islands.params import memory as params
from islands.plan import ArchipelagoPlan, RegionsPlan, SearchPlan
from islands.planning.config.schema import RuntimeConfig
from islands.planning.runtime import uses_cluster
from islands.workers.machine import ray_memory_share, usable_cores, usable_memory

_ALWAYS_FITS = 1 << 28  # the estimate is too rough to refuse anything smaller


def largest_scale(size: int, plan: ArchipelagoPlan, workers: int, runtime: RuntimeConfig) -> float:
    """Return how many times the populations could grow in later rounds."""
    fixed, growing = _for_rounds(size, plan, workers, uses_cluster(runtime))
    return (usable_memory() * params.SHARE_FOR_GROWTH - fixed) / max(growing, 1)


def fits(size: int, search: SearchPlan, workers: int, runtime: RuntimeConfig) -> bool:
    needed = _needed(size, search, workers, uses_cluster(runtime))
    return needed < _ALWAYS_FITS or needed < _allowed(runtime)


def check_fits(size: int, search: SearchPlan, workers: int, runtime: RuntimeConfig) -> None:
    if not fits(size, search, workers, runtime):
        lower = "islands[].population or islands[].count, or set method: regions"
        if isinstance(search, RegionsPlan):
            lower = "regions.size or regions.populations"
        needed = _needed(size, search, workers, uses_cluster(runtime)) / 2**30
        raise InputError(
            f"this configuration needs about {needed:,.1f} GiB of memory for "
            f"{size:,} cities, and there are {_allowed(runtime) / 2**30:,.1f} GiB; lower {lower}"
        )


def _allowed(runtime: RuntimeConfig) -> float:
    """Any run but a local one may go on Ray, which kills its workers before the machine is full."""
    return usable_memory() * (1.0 if runtime.backend == "local" else ray_memory_share())


def _needed(size: int, search: SearchPlan, workers: int, on_cluster: bool) -> float:
    if isinstance(search, ArchipelagoPlan):
        fixed, growing = _for_rounds(size, search, workers, on_cluster)
        return fixed + growing * max(search.restarts.scales, default=1.0)
    if isinstance(search, RegionsPlan):
        tours = max(search.populations, default=1)
        a_city = params.STEADY_BREEDER + params.TABLE + tours * (params.TOUR + params.SNAPSHOT)
        here = min(workers, search.tiles, usable_cores() if on_cluster else workers)
        in_tiles = min(size, search.size) * here * (params.PROBLEM + a_city)
        return params.INTERPRETER + size * params.WHOLE_TOUR + in_tiles
    return params.INTERPRETER


def _for_rounds(size: int, plan: ArchipelagoPlan, workers: int, on_cluster: bool) -> tuple[int, int]:
    """Return the bytes that do not grow with the populations, and those that do.

    A cluster's nodes are taken to be like this machine, which holds its share of the tours and the snapshots.
    """
    threads = min(workers, plan.most_cores, usable_cores() if on_cluster else workers)
    held = math.ceil(plan.count / max(1, workers // usable_cores())) / plan.count if on_cluster else 1.0
    tables = 1 if plan.migration.shares_edge_table else 1 + math.ceil(held * plan.count)
    fixed = params.PROBLEM + tables * params.TABLE
    growing = plan.tours * (params.TOUR_OBJECTS + size * (params.SNAPSHOT + held * params.TOUR))
    for island in plan.islands:
        if plan.is_cooled:
            fixed += threads * params.COOLED_BREEDER
            continue
        loops, is_generational = min(threads, island.count), REPLACEMENTS[island.replacement].is_generational
        fixed += loops * params.STEADY_BREEDER
        growing += loops * island.population * size * params.TOUR_IN_A_LOOP * (2 if is_generational else 1)
        # Random tours share no edges, so each has its own slots in the table, and rows on the way there.
        if is_generational or (island.init == "random" and island.local_search == "none"):
            growing += size * min(island.count * island.population, size) * params.TABLE_EDGE * 2
    return params.INTERPRETER + size * fixed, int(growing)
