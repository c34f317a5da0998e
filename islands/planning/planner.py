"""Fits the method and the sizes to the problem, the cores and the time. It fills in every open key."""

from typing import TYPE_CHECKING, Any

from islands.config.schema import Config, IslandConfig, Section
from islands.crossover import registry
from islands.errors import InputError
from islands.methods import exact_search, sweeps
from islands.planning.memory import check_fits, fits
from islands.problem.problem import Problem

if TYPE_CHECKING:
    from islands.encoding.encoding import Encoding
    from islands.methods.search import Search

SMALLEST_SEARCH = 5
_PILOT = 24  # tours in a first round that gives a good tour early, and times the machine on the problem
_FEWEST_TOURS, _FEWEST_ON_AN_ISLAND = 18, 6  # where fewer would converge in time, regions do better
_SMALL = 1000  # cities; up to here users expect the optimum, and more tours cost little
_VERY_LARGE = 150_000
_REGION_SIZES = 1000, 5000


def plan(problem: Problem, config: Config, workers: int, seconds_left: float | None) -> Config:
    config = config.model_copy(update={"method": _method(problem, config, workers, seconds_left)})
    if config.method == "regions":
        config = _plan_regions(problem, config, workers, seconds_left)
    elif config.method == "islands":
        config = _plan_islands(problem, config, workers, seconds_left)
    for island in config.islands:
        # Imports the user's own now, so that a wrong name is refused before any worker starts.
        for crossover in (island.crossover, island.finish or island.crossover):
            registry.resolve(crossover)
    check_fits(problem.size, config, workers)
    return config


def make_search(encoding: "Encoding", config: Config) -> "Search":
    if config.method == "exact":
        return exact_search.ExactSearch(encoding, config)
    if config.method == "regions":
        from islands.methods.region_search import RegionSearch

        return RegionSearch(encoding, config)
    from islands.methods.island_search import IslandSearch

    return IslandSearch(encoding, config)


def expected_seconds(problem: Problem, config: Config) -> float:
    """A rough wall time on two cores."""
    if config.method == "exact":
        return 0.0
    if config.stop.time_limit is not None:
        return config.stop.time_limit
    if config.method == "regions":
        return problem.size * 1.8e-4
    tours = sum(island.count * (island.population or 0) for island in config.islands)
    return _core_seconds(problem.size, tours) / 2


def _core_seconds(size: int, tours: int) -> float:
    """To converge, as measured on TSPLIB's larger problems."""
    return tours * (1e-5 * size + 2e-11 * size**2)


def _filled(section: Any, **defaults: Any) -> Any:
    assert isinstance(section, Section)
    return section.model_copy(
        update={key: value for key, value in defaults.items() if getattr(section, key) is None}
    )


def _method(problem: Problem, config: Config, workers: int, seconds_left: float | None) -> str:
    if problem.size < SMALLEST_SEARCH:
        return "exact"
    if config.method == "exact" and not exact_search.fits(problem):
        raise InputError(f"method: exact cannot solve {problem.size:,} cities; use auto")
    if config.method == "regions" and problem.points is None:
        raise InputError("method: regions needs coordinates; use islands")
    if config.method != "auto":
        return config.method
    if config.islands:
        return "islands"
    if exact_search.fits(problem):
        return "exact"
    if problem.points is None or problem.size < 4 * _REGION_SIZES[0]:
        return "islands"
    if seconds_left is None:
        return "regions" if problem.size >= _VERY_LARGE else "islands"
    needed = max(_FEWEST_TOURS, _FEWEST_ON_AN_ISLAND * workers) * (6 if problem.size >= _VERY_LARGE else 1)
    if _affordable_tours(problem.size, workers, seconds_left) < needed:
        return "regions"
    with_islands = _plan_islands(problem, config, workers, seconds_left)
    return "islands" if fits(problem.size, with_islands, workers) else "regions"


def _affordable_tours(size: int, workers: int, seconds: float) -> float:
    return seconds * workers / _core_seconds(size, 1)


def _first_rounds(island: IslandConfig, size: int, workers: int, seconds: float | None) -> tuple[float, ...]:
    """Under a limit, a pilot if there is time for more, else what should converge with time to spare."""
    if seconds is None:
        return (0.5, 1.0) if size <= _SMALL else (1.0,)
    affordable = _affordable_tours(size, workers, seconds)
    tours = min(_PILOT, affordable / 7) if affordable >= 80 else 0.7 * affordable
    on_an_island = max(tours / island.count, _FEWEST_ON_AN_ISLAND)
    return (round(min(1.0, on_an_island / (island.population or 1)), 3),)


def _plan_regions(problem: Problem, config: Config, workers: int, seconds_left: float | None) -> Config:
    """The first island given, if any, says how each region is bred."""
    cores = max(workers, 4)
    size = min(max(problem.size // cores + 1, _REGION_SIZES[0]), _REGION_SIZES[1])
    regions = _filled(config.regions, size=size, batch=4 * cores)
    if seconds_left is None and not regions.populations:
        regions = regions.model_copy(update={"populations": sweeps.UNTIMED})
    island = config.islands[0] if config.islands else IslandConfig(crossover="eax-single", finish="eax-block")
    islands = (_tour_island(_filled(island, children=30).model_copy(update={"count": 1})),)
    return config.model_copy(update={"regions": regions, "islands": islands})


def _plan_islands(problem: Problem, config: Config, workers: int, seconds_left: float | None) -> Config:
    islands, restarts = config.islands, config.restarts
    if problem.objective is not None:
        from islands.planning import sequence_plan

        defaults = sequence_plan.default_islands(problem, workers, seconds_left)
        islands = tuple(_sequence_island(island, defaults[0]) for island in islands) or defaults
        migration = sequence_plan.default_migration(problem, islands, config.migration)
    else:
        if not islands:
            islands = (_best_islands(problem.size, workers, seconds_left),)
            if restarts.enabled and not restarts.scales:
                scales = _first_rounds(islands[0], problem.size, workers, seconds_left)
                restarts = restarts.model_copy(update={"scales": scales})
        islands = tuple(_tour_island(island) for island in islands)
        migration = _filled(config.migration, interval=_interval(problem.size, islands, workers))
    smallest = min(island.population or 0 for island in islands)
    migration = _filled(migration, elites=max(1, smallest // 4))
    if migration.elites > smallest:
        raise InputError(f"migration.elites: {migration.elites} is more than an island's {smallest} tours")
    return config.model_copy(update={"islands": islands, "migration": migration, "restarts": restarts})


def _interval(size: int, islands: tuple[IslandConfig, ...], workers: int) -> int:
    """EAX's generations are cheap, and grow in number with the size. Many workers need long epochs."""
    if not all(registry.is_eax(island.crossover) for island in islands):
        return 5
    hides_latency = min(3 * workers // 2, size // 300) if workers > 8 else 0
    return max(5, min(size // 1000, 100), hides_latency)


def _best_islands(size: int, workers: int, seconds_left: float | None) -> IslandConfig:
    """With no time limit, one, two and four workers get the same islands and so the same tour."""
    count = workers if seconds_left is not None and workers > 1 else workers * -(-4 // workers)
    tours = 300 if size <= _SMALL else 128
    return IslandConfig(
        crossover="eax-single", finish="eax-block", count=count, population=max(20, tours // count)
    )


def _tour_island(island: IslandConfig) -> IslandConfig:
    if island.local_search == "insertion":
        raise InputError("islands[].local_search: insertion is for objectives; use none, 2-opt or 3-opt")
    children = {"eax-single": 50, "eax-block": 30, "eax-rand": 10, "eax-alpha": 5}
    return _filled(
        island,
        population=50,
        bias=1.25,
        children=children[island.crossover] if registry.is_eax(island.crossover) else 1,
        replacement="parent",
        init="greedy",
        local_search="3-opt",
        mutation_rate=0.0,
    )


def _sequence_island(island: IslandConfig, default: IslandConfig) -> IslandConfig:
    for crossover in (island.crossover, island.finish or island.crossover):
        registry.check(crossover, has_costs=False)
    if island.local_search in ("2-opt", "3-opt"):
        raise InputError(
            f"islands[].local_search: {island.local_search} needs edge costs; use none or insertion"
        )
    return _filled(island, **{key: value for key, value in default if key != "finish"})
