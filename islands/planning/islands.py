"""Plans the islands of a search: what the user gave, with the objective's defaults for the rest."""

from dataclasses import replace
from typing import Any

from islands.config.schema import Config, IslandConfig, StopConfig
from islands.crossover.registry import CROSSOVERS, crossover_traits
from islands.errors import InputError
from islands.evolution.needs import can_be_cooled
from islands.objectives.base import Objective
from islands.params import planning as params
from islands.params import regions as region_params
from islands.params.crossover import EAX_SINGLE_BROOD
from islands.params.population import CITIES_A_CHILD, INTERVAL
from islands.params.rounds import LARGEST_COOLED_ROUND, LARGEST_ISLAND
from islands.plan import (
    RUIN_AND_RECREATE,
    ArchipelagoPlan,
    IslandPlan,
    MigrationPlan,
    Operator,
    RegionsPlan,
    RestartPlan,
)
from islands.planning.memory import largest_scale
from islands.planning.runtime import uses_cluster
from islands.user_code import UserCode, is_reference

_DEFAULT_EAX = IslandConfig(crossover="eax-single", finish="eax-block")


def plan_archipelago(
    objective: Objective, config: Config, workers: int, seconds: float | None
) -> ArchipelagoPlan:
    islands = tuple(_plan_island(objective, island, seconds) for island in config.islands)
    scales = config.restarts.scales
    if not islands:
        islands = _default_islands(objective, config, workers, seconds)
        if config.restarts.enabled and not scales:
            scales = objective.first_scales(seconds)
    if config.method == "population":
        islands = _as_one_island(islands, config)
    is_cooled = objective.scores_only_edges and can_be_cooled(islands)
    if is_cooled:
        listed = config.islands or [_DEFAULT_EAX] * len(islands)
        islands = tuple(
            replace(
                island,
                children=asked.children or _cooled_brood(island, objective.size),
                population=asked.population
                or (island.population if not config.islands else 32 if island.crossover() == "erx" else 64),
            )
            for island, asked in zip(islands, listed, strict=True)
        )
    asked, smallest = config.migration, min(island.population for island in islands)
    elites = (
        max(
            1,
            min(int(max(i.population for i in islands) * params.ELITE_SHARE), smallest // 2)
            if is_cooled
            else int(smallest * params.ELITE_SHARE),
        )
        if asked.elites is None
        else asked.elites
    )
    if elites > smallest:
        raise InputError(f"migration.elites: {elites} is more than an island's {smallest} tours")
    migration = MigrationPlan(
        topology=asked.topology
        if config.islands or "topology" in asked.model_fields_set or not is_cooled
        else "complete",
        interval=asked.interval
        or (
            INTERVAL
            if is_cooled
            else objective.migration_interval(islands, 1 if seconds is None else workers)
        ),
        elites=elites,
        mode=asked.mode if "mode" in asked.model_fields_set else objective.migration_mode,
        shares_edge_table=config.sharing.edge_table,
    )
    plan = ArchipelagoPlan(islands, migration, RestartPlan(config.restarts.enabled, scales, 1.0), is_cooled)
    if not config.restarts.enabled or config.stop == StopConfig():
        return plan  # it will not grow, so it should not hold more cores than it has tours for
    largest = (
        LARGEST_COOLED_ROUND / plan.tours
        if is_cooled
        else LARGEST_ISLAND / max(each.population for each in islands)
    )
    fitting = largest_scale(objective.size, plan, config.runtime)
    return replace(plan, restarts=replace(plan.restarts, largest_scale=max(1.0, min(fitting, largest))))


def _as_one_island(islands: tuple[IslandPlan, ...], config: Config) -> tuple[IslandPlan]:
    if sum(island.count for island in config.islands) > 1:
        raise InputError("method: population breeds one island; list only one, or use islands")
    if config.islands:
        return (islands[0],)
    return (replace(islands[0], count=1, population=sum(each.count * each.population for each in islands)),)


def _cooled_brood(island: IslandPlan, size: int) -> int:
    if island.crossover() == "eax-block":
        return island.children
    return max(EAX_SINGLE_BROOD, size // CITIES_A_CHILD) * (1 if island.crossover() == "eax-single" else 4)


def _cores_to_plan_for(config: Config, workers: int) -> int:
    may_grow = uses_cluster(config.runtime) and config.runtime.workers is None
    return max(workers, params.CORES_OF_A_GROWING_CLUSTER) if may_grow else workers


def _default_islands(
    objective: Objective, config: Config, workers: int, seconds: float | None
) -> tuple[IslandPlan, ...]:
    islands = objective.default_islands(_cores_to_plan_for(config, workers), seconds)
    elites = config.migration.elites or 0
    # Islands that were made small for the sake of more cores must still have the elites that are asked for.
    usual = objective.default_island(islands[0].crossover(), seconds).population
    return tuple(replace(one, population=max(one.population, min(elites, usual))) for one in islands)


def plan_regions(objective: Objective, config: Config, workers: int, seconds: float | None) -> RegionsPlan:
    """The one island that the user lists, if any, says how each region is bred."""
    asked = config.islands[0] if config.islands else _DEFAULT_EAX
    island = _plan_island(objective, asked, seconds)
    cores = _cores_to_plan_for(config, workers)
    size = config.regions.size or _region_size(objective.size, None if seconds is None else cores)
    brood = _cooled_brood(island, size) if can_be_cooled([island]) else region_params.BROOD
    return RegionsPlan(
        island=replace(island, count=1, children=asked.children or brood),
        size=size,
        batch=config.regions.batch or (region_params.UNTIMED_BATCH if seconds is None else cores),
        populations=config.regions.populations
        or (region_params.UNTIMED_POPULATIONS if seconds is None else ()),
    )


def _region_size(cities: int, cores: int | None) -> int:
    """Under a time limit, regions are as large as they can be with one for each of the `cores`."""
    if cores is None:
        size = max(cities // region_params.UNTIMED_REGIONS + 1, region_params.SMALLEST_UNTIMED_REGION)
        size = min(size, cities // region_params.FEWEST_REGIONS + 1)
    else:
        size = cities // max(cores, region_params.FEWEST_REGIONS) + 1
    return min(max(size, region_params.SMALLEST_REGION), region_params.LARGEST_REGION)


def _plan_island(objective: Objective, asked: IslandConfig, seconds: float | None) -> IslandPlan:
    given = {key: value for key, value in asked if value is not None}
    crossovers = tuple(_operator(given.pop(key)) for key in ("crossover", "finish") if key in given)
    given |= {"crossovers": crossovers, "mutation": _operator(asked.mutation)}
    default = objective.default_island(crossovers[0], seconds)
    if "mutation" in asked.model_fields_set and not default.mutation_rate:  # or it would never be used
        default = replace(default, mutation_rate=params.OWN_MUTATION_RATE)
    island = replace(default, **given)
    _check_suits(objective, island)
    return island


def _operator(value: Any) -> Operator:
    """Import the user's own code now, so that a wrong name is refused before any worker starts."""
    if isinstance(value, UserCode):
        return value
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
        if island.local_search == RUIN_AND_RECREATE and objective.has_edge_costs:
            cause = "is for precedences and time windows"
        raise InputError(
            f"islands[].local_search: {island.local_search} {cause}; use {', '.join(others)} or {last}"
        )
