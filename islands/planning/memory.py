"""Estimates the memory that a search needs, and compares it with what the machine has."""

from collections.abc import Sequence

from islands.backends.machine import usable_memory
from islands.errors import InputError
from islands.evolution.replacement.registry import REPLACEMENTS
from islands.params import memory as params
from islands.plan import ArchipelagoPlan, IslandPlan, MigrationPlan, RegionsPlan, SearchPlan

_ALWAYS_FITS = 1 << 28  # the estimate is too rough to refuse anything smaller


def largest_scale(
    size: int, islands: Sequence[IslandPlan], migration: MigrationPlan, on_cluster: bool
) -> float:
    """Return how many times the populations could grow in later rounds, which is never less than once."""
    fixed, growing = _for_islands(size, islands, migration, 1, on_cluster)
    return max(1.0, (usable_memory() * params.SHARE_FOR_GROWTH - fixed) / max(growing, 1))


def fits(size: int, search: SearchPlan, workers: int, on_cluster: bool) -> bool:
    needed = _needed(size, search, workers, on_cluster)
    return needed < _ALWAYS_FITS or needed < usable_memory()


def check_fits(size: int, search: SearchPlan, workers: int, on_cluster: bool) -> None:
    if not fits(size, search, workers, on_cluster):
        lower = "islands[].population or islands[].count, or set method: regions"
        if isinstance(search, RegionsPlan):
            lower = "regions.size or regions.populations"
        needed, there = _needed(size, search, workers, on_cluster) / 2**30, usable_memory() / 2**30
        raise InputError(
            f"this configuration needs about {needed:,.1f} GiB of memory for "
            f"{size:,} cities, and there are {there:,.1f} GiB; lower {lower}"
        )


def _needed(size: int, search: SearchPlan, workers: int, on_cluster: bool) -> float:
    if isinstance(search, ArchipelagoPlan):
        fixed, growing = _for_islands(size, search.islands, search.migration, workers, on_cluster)
        return fixed + growing * max(search.restarts.scales, default=1.0)
    if isinstance(search, RegionsPlan):
        tours = max(search.populations, default=1)
        a_city = params.ISLAND + params.TABLE + tours * (params.TOUR + params.SNAPSHOT)
        whole = params.INTERPRETER + size * (params.PROBLEM + params.REGION_SEARCH)
        return whole + min(size, search.size) * workers * a_city
    return params.INTERPRETER


def _for_islands(
    size: int, islands: Sequence[IslandPlan], migration: MigrationPlan, workers: int, on_cluster: bool
) -> tuple[int, int]:
    """Return the bytes that do not grow with the populations, and those that do."""
    count = tours = unlike = 0
    for island in islands:
        is_generational = REPLACEMENTS[island.replacement].is_generational
        count += island.count
        tours += island.count * island.population * (2 if is_generational else 1)
        # Random tours share no edges, so each has its own place in every table.
        if is_generational or (island.init == "random" and island.local_search == "none"):
            unlike += island.count * island.population
    tables = 1 + (min(workers, count) if migration.shares_edge_table else count)
    copies_of_an_edge = tables if migration.shares_edge_table else 2
    growing = tours * (params.TOUR_OBJECTS + size * (params.TOUR + params.SNAPSHOT))
    growing += size * min(unlike, size) * params.TABLE_EDGE * copies_of_an_edge
    if on_cluster:  # the driver holds only snapshots, and a node holds at least one island
        growing = tours * size * params.SNAPSHOT + growing // count
        count, tables = 1, 2
    return params.INTERPRETER + size * (
        params.PROBLEM + count * params.ISLAND + tables * params.TABLE
    ), growing
