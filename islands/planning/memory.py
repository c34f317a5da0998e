"""What a configuration needs in memory, against what the machine has."""

from pathlib import Path

from islands.config.schema import Config
from islands.errors import InputError

# Bytes a city.
_PROBLEM = 330  # coordinates, neighbours and the driver's copies of the best tour
_TOUR = 16 + 12  # on its island, and in the snapshots that the driver holds
_ISLAND = 300  # scratch for crossover and local search
_TABLE = 320  # one a worker, and the driver's
_REGION_SEARCH = 300
_INTERPRETER = 200 << 20
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> int:
    """The machine's memory, or its container's if that is less."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in map(Path, _CGROUP_LIMITS):
        if path.exists() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits)


def _parts(size: int, config: Config, workers: int) -> tuple[int, int]:
    """The bytes that do not grow with the populations, and those that do."""
    fixed = _INTERPRETER + size * _PROBLEM
    if config.method == "regions":
        region = min(size, config.regions.size or size) * workers
        tours = max(config.regions.populations, default=1)
        return fixed + size * _REGION_SEARCH + region * (_ISLAND + _TABLE), region * tours * _TOUR
    islands = sum(island.count for island in config.islands)
    tours = sum(
        island.count * (island.population or 0) * (2 if island.replacement == "comma" else 1)
        for island in config.islands
    )
    tables = 1 + (min(workers, islands) if config.sharing.edge_table else islands)
    # Random tours share no edges, so each has its own place in every table.
    unlike = sum(
        island.count * (island.population or 0)
        for island in config.islands
        if island.replacement == "comma" or (island.init == "random" and island.local_search == "none")
    )
    table_copies = tables if config.sharing.edge_table else 2
    # A tour's own Python objects, and its cities.
    growing = tours * (1500 + size * _TOUR) + size * min(unlike, size) * 60 * table_copies
    if config.runtime.address:  # the driver holds only snapshots; a node holds at least one island
        growing = tours * size * 12 + growing // max(islands, 1)
        islands, tables = 1, 2
    return fixed + size * (islands * _ISLAND + tables * _TABLE), growing


def largest_scale(size: int, config: Config) -> float:
    """How many times the populations could grow in half the memory, and never less than once."""
    fixed, growing = _parts(size, config, 1)
    return max(1.0, (available() / 2 - fixed) / max(growing, 1))


def _needed(size: int, config: Config, workers: int) -> float:
    fixed, growing = _parts(size, config, workers)
    return fixed + growing * max(config.restarts.scales, default=1.0)


def fits(size: int, config: Config, workers: int) -> bool:
    needed = _needed(size, config, workers)
    return needed < 1 << 28 or needed < available()


def check_fits(size: int, config: Config, workers: int) -> None:
    if not fits(size, config, workers):
        lower = "regions.size or regions.populations"
        if config.method != "regions":
            lower = "islands[].population or islands[].count, or set method: regions"
        raise InputError(
            f"this configuration needs about {_needed(size, config, workers) / 2**30:,.1f} GiB of memory for "
            f"{size:,} cities, and there are {available() / 2**30:,.1f} GiB; lower {lower}"
        )
