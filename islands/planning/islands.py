"""Plans the islands of a search: what the user gave, with defaults for the rest."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from islands.crossover.registry import CROSSOVERS, crossover_traits
from islands.errors import InputError
from islands.objectives.base import Objective
from islands.params import cooling, merging
from islands.params import planning as params
from islands.params import regions as region_params
from islands.params.crossover import EAX_SINGLE_BROOD
from islands.params.rounds import LARGEST_COOLED_ROUND, LARGEST_ISLAND
from islands.plan import (
    RUIN_AND_RECREATE,
    ArchipelagoPlan,
    CoolingPlan,
    IslandPlan,
    MigrationPlan,
    Operator,
    RegionsPlan,
    RestartPlan,
)
from islands.planning.config.schema import Config, IslandConfig, StopConfig
from islands.planning.defaults import Defaults, Machines
from islands.planning.memory import largest_scale
from islands.search.breeding.needs import can_be_cooled
from islands.user_code import UserCode, is_reference

_DEFAULT_EAX = IslandConfig(crossover="eax-single", finish="eax-block")


def plan_archipelago(defaults: Defaults, config: Config, machines: Machines) -> ArchipelagoPlan:
    objective, scales = defaults.objective, config.restarts.scales
    has_rounds = config.restarts.enabled and config.method != "merge"
    islands = tuple(_plan_island(defaults, island) for island in config.islands)
    if not islands:
        islands = _default_islands(defaults, config, machines)
        scales = scales or (defaults.first_scales() if has_rounds else ())
    if config.method == "population":
        islands = _as_one_island(islands, config)
    merges = _merges(defaults, config)
    only_merges = merges and config.method == "merge"
    if only_merges and not config.islands:  # which then says how much memory a merge takes
        islands = (replace(islands[0], count=1, population=merging.TOURS),)
    if is_cooled := objective.scores_only_edges and can_be_cooled(islands):
        listed = config.islands or [IslandConfig(population=island.population) for island in islands]
        islands = tuple(_cooled(*pair, objective.size) for pair in zip(islands, listed, strict=True))
    migration = _plan_migration(defaults, config, islands, is_cooled)
    divides_time = merges and objective.size >= merging.FEWEST_CITIES_TO_DIVIDE
    restarts = RestartPlan(has_rounds, scales, 1.0, merges, divides_time)
    cooled = CoolingPlan(**dict(config.cooling))
    plan = ArchipelagoPlan(islands, migration, restarts, is_cooled, cooled, only_merges)
    if not has_rounds or config.stop == StopConfig():
        return plan  # it will not grow, so it should not hold more cores than it has tours for
    largest = max(island.population for island in islands)
    useful = LARGEST_COOLED_ROUND / plan.tours if is_cooled else LARGEST_ISLAND / largest
    fitting = largest_scale(
        objective.size, plan, 1 if defaults.seconds is None else machines.cores, config.runtime
    )
    scale = max(1.0, min(fitting, useful))
    share = _window_share(objective.size, scale * plan.tours) if merges else 0.0
    return replace(plan, restarts=replace(restarts, largest_scale=scale, window_share=share))


def _window_share(cities: int, most_tours: float) -> float:
    has_room = merging.WINDOW_SHARE * cities >= merging.WINDOW
    return merging.WINDOW_SHARE_OF_TIME if has_room and most_tours >= merging.FEWEST_TOURS_TO_MERGE else 0.0


def _merges(defaults: Defaults, config: Config) -> bool:
    """Islands that the user lists are not merged unasked, as that would spoil a comparison of crossovers."""
    asked, tours = config.restarts.merge, len(defaults.problem.initial_tours)
    if not defaults.objective.scores_only_edges:  # where the initial tours only join the islands
        if asked:
            raise InputError(
                "restarts.merge: needs costs between cities, with no precedences or time windows"
            )
        return False
    is_planned_for_a_limit = defaults.seconds is not None and config.restarts.enabled and not config.islands
    return (config.method == "merge" or tours > 1 or is_planned_for_a_limit) if asked is None else asked


def _default_islands(defaults: Defaults, config: Config, machines: Machines) -> tuple[IslandPlan, ...]:
    """Islands that were made small for more cores must still have the elites that are asked for."""
    islands = defaults.islands(machines)
    fewest = min(config.migration.elites or 0, defaults.island(islands[0].crossover()).population)
    return tuple(replace(island, population=max(island.population, fewest)) for island in islands)


def _as_one_island(islands: tuple[IslandPlan, ...], config: Config) -> tuple[IslandPlan]:
    if sum(island.count for island in config.islands) > 1:
        raise InputError("method: population breeds one island; list only one, or use islands")
    tours = sum(island.count * island.population for island in islands)
    if config.islands and not config.islands[0].population:
        tours = params.TOURS_ON_A_LARGE_PROBLEM
    return (replace(islands[0], count=1, population=tours),)


def _cooled(island: IslandPlan, asked: IslandConfig, size: int) -> IslandPlan:
    """Give a cooled island its own defaults for the population and the brood."""
    if not asked.population and island.population == params.POPULATION:
        has_eax = crossover_traits(island.crossover()).makes_edits
        island = replace(island, population=params.COOLED_POPULATION // (1 if has_eax else 2))
    if asked.children or island.crossover() == "eax-block":
        return island
    children = max(EAX_SINGLE_BROOD, size // cooling.CITIES_A_CHILD)
    return replace(
        island, children=children * (1 if island.crossover() == "eax-single" else cooling.CHILDREN_A_PLACE)
    )


def _plan_migration(
    defaults: Defaults, config: Config, islands: Sequence[IslandPlan], is_cooled: bool
) -> MigrationPlan:
    asked = config.migration
    given = config.migration.model_fields_set
    sizes = [each.population for each in islands]
    elites = int(min(sizes) * params.ELITE_SHARE)
    if is_cooled:
        elites = min(int(max(sizes) * params.ELITE_SHARE), min(sizes) // cooling.TURNS)
    elites = max(1, elites) if asked.elites is None else asked.elites
    if elites > min(sizes):
        raise InputError(f"migration.elites: {elites} is more than an island's {min(sizes)} tours")
    is_topology_open = is_cooled and not config.islands and "topology" not in given
    migration = MigrationPlan(
        topology=params.COOLED_TOPOLOGY if is_topology_open else asked.topology,
        interval=asked.interval or (cooling.INTERVAL if is_cooled else defaults.interval(islands)),
        elites=elites,
        mode=asked.mode if "mode" in given else defaults.migration_mode,
        shares_edge_table=config.sharing.edge_table,
    )
    return (
        replace(migration, topology="none", elites=0, mode="move")
        if config.method == "population"
        else migration
    )


def plan_regions(defaults: Defaults, config: Config, machines: Machines) -> RegionsPlan:
    """The one island that the user lists, if any, says how each tile is bred."""
    asked, is_timed = config.islands[0] if config.islands else _DEFAULT_EAX, defaults.seconds is not None
    island, cores = _plan_island(defaults, asked), machines.cores_to_plan_for
    size = config.regions.size or _region_size(defaults.objective.size, cores if is_timed else None)
    brood = _cooled(island, asked, size).children if can_be_cooled([island]) else region_params.BROOD
    # Epochs are few enough that the driver has little to do, and their tiles fill the cores.
    tiles, step = (
        math.ceil(defaults.objective.size / size),
        cores if is_timed else region_params.FEWEST_REGIONS,
    )
    batch = config.regions.batch or step * math.ceil(tiles / (step * region_params.MOST_EPOCHS_A_SWEEP))
    return RegionsPlan(
        island=replace(island, count=1, children=asked.children or brood),
        size=size,
        batch=batch,
        populations=config.regions.populations or (() if is_timed else region_params.UNTIMED_POPULATIONS),
        tiles=tiles if tiles < batch else math.ceil(tiles / batch) * batch,
        merges=len(defaults.problem.initial_tours) > 1,
    )


def _region_size(cities: int, cores: int | None) -> int:
    """Under a time limit, tiles are as large as they can be with one for each of the `cores`."""
    if cores is None:
        size = max(cities // region_params.UNTIMED_REGIONS + 1, region_params.SMALLEST_UNTIMED_REGION)
        size = min(size, cities // region_params.FEWEST_REGIONS + 1)
    else:
        size = cities // max(cores, region_params.FEWEST_REGIONS) + 1
    return min(max(size, region_params.SMALLEST_REGION), region_params.LARGEST_REGION)


def _plan_island(defaults: Defaults, asked: IslandConfig) -> IslandPlan:
    given = {key: value for key, value in asked if value is not None}
    crossovers = tuple(_operator(given.pop(key)) for key in ("crossover", "finish") if key in given)
    given |= {"crossovers": crossovers, "mutation": _operator(asked.mutation)}
    default = defaults.island(crossovers[0])
    if "mutation" in asked.model_fields_set and not default.mutation_rate:  # or it would never be used
        default = replace(default, mutation_rate=params.OWN_MUTATION_RATE)
    island = replace(default, **given)
    _check_suits(defaults.objective, island)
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
