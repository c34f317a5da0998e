"""Plans the islands of a search: what the user gave, with the objective's defaults for the rest."""

from dataclasses import replace
from typing import Any

from islands.config.schema import Config, IslandConfig
from islands.crossover.registry import CROSSOVERS, crossover_traits
from islands.errors import InputError
from islands.objectives.base import Objective
from islands.params import regions as region_params
from islands.params.planning import ELITE_SHARE, OWN_MUTATION_RATE
from islands.plan import ArchipelagoPlan, IslandPlan, MigrationPlan, Operator, RegionsPlan, RestartPlan
from islands.planning.memory import largest_scale
from islands.user_code import UserCode, is_reference


def plan_archipelago(
    objective: Objective, config: Config, workers: int, seconds: float | None
) -> ArchipelagoPlan:
    islands = tuple(_plan_island(objective, island, seconds) for island in config.islands)
    scales = config.restarts.scales
    if not islands:
        islands = objective.default_islands(workers, seconds)
        if config.restarts.enabled and not scales:
            scales = objective.first_scales(workers, seconds)
    asked, smallest = config.migration, min(island.population for island in islands)
    elites = max(1, int(smallest * ELITE_SHARE)) if asked.elites is None else asked.elites
    if elites > smallest:
        raise InputError(f"migration.elites: {elites} is more than an island's {smallest} tours")
    migration = MigrationPlan(
        topology=asked.topology,
        interval=asked.interval or objective.migration_interval(islands, workers),
        elites=elites,
        mode=asked.mode if "mode" in asked.model_fields_set else objective.migration_mode,
        shares_edge_table=config.sharing.edge_table,
    )
    largest = largest_scale(objective.size, islands, migration, on_cluster=config.runtime.address is not None)
    return ArchipelagoPlan(islands, migration, RestartPlan(config.restarts.enabled, scales, largest))


def plan_regions(objective: Objective, config: Config, workers: int, seconds: float | None) -> RegionsPlan:
    """The first island that the user lists, if any, says how each region is bred."""
    asked = config.islands[0] if config.islands else IslandConfig(crossover="eax-single", finish="eax-block")
    island = replace(
        _plan_island(objective, asked, seconds), count=1, children=asked.children or region_params.BROOD
    )
    cores = max(workers, region_params.FEWEST_CORES)
    size = min(max(objective.size // cores + 1, region_params.SMALLEST_REGION), region_params.LARGEST_REGION)
    return RegionsPlan(
        island=island,
        size=config.regions.size or size,
        batch=config.regions.batch or region_params.REGIONS_A_CORE * cores,
        populations=config.regions.populations
        or (region_params.UNTIMED_POPULATIONS if seconds is None else ()),
    )


def _plan_island(objective: Objective, asked: IslandConfig, seconds: float | None) -> IslandPlan:
    given = {key: value for key, value in asked if value is not None}
    crossovers = tuple(_operator(given.pop(key)) for key in ("crossover", "finish") if key in given)
    given |= {"crossovers": crossovers, "mutation": _operator(asked.mutation)}
    default = objective.default_island(crossovers[0], seconds)
    if isinstance(given["mutation"], UserCode) and not default.mutation_rate:  # or it would never be called
        default = replace(default, mutation_rate=OWN_MUTATION_RATE)
    island = replace(default, **given)
    _check_suits(objective, island)
    return island


def _operator(value: Any) -> Operator:
    """Import the user's own code now, so that a wrong name is refused before any worker starts."""
    return UserCode(value) if callable(value) or is_reference(value) else value


def _check_suits(objective: Objective, island: IslandPlan) -> None:
    for crossover in island.crossovers:
        if crossover_traits(crossover).needs_costs and not objective.has_edge_costs:
            usable = ", ".join(name for name, traits in CROSSOVERS.items() if not traits.needs_costs)
            raise InputError(
                f"{crossover} needs edge costs, and this problem has only a cost for a whole sequence; "
                f"use {usable} or your own"
            )
    if island.local_search not in objective.local_searches:
        *others, last = objective.local_searches
        cause = "is for objectives" if objective.has_edge_costs else "needs edge costs"
        raise InputError(
            f"islands[].local_search: {island.local_search} {cause}; use {', '.join(others)} or {last}"
        )
