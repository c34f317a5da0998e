"""Says what each kind of island does besides its crossover, since those defaults can outweigh it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from islands.plan import ArchipelagoPlan, IslandPlan, SearchPlan
from islands.planning.config.schema import Config
from islands.problem.problem import Problem
from islands.search.archipelago.round_sizes import populations
from islands.user_code import describe


@dataclass(frozen=True)
class Setup:
    """The fields have the names of an island's keys."""

    crossover: str
    count: int
    population: int | None  # in the first round; `None` if that is one of kicks, or a sweep
    init: str
    local_search: str
    replacement: str
    children: int
    mutation: str

    def __str__(self) -> str:
        tours = f"{self.population} tours with " if self.population else ""
        count = f"{self.count} × " if self.count > 1 else ""
        search = "no local search" if self.local_search == "none" else f"local search {self.local_search}"
        mutation = "" if self.mutation == "none" else f", mutation {self.mutation}"
        return (
            f"{count}{tours}{self.crossover}: {self.init} starts, {search}, "
            f"replacement {self.replacement}{mutation}"
        )


def setups(search: SearchPlan) -> list[Setup]:
    counts: Counter[Setup] = Counter()
    # Later rounds may never run, or are not sized yet. The log gives the size of each as it begins.
    if isinstance(search, ArchipelagoPlan) and (scale := (search.restarts.scales or (1.0,))[0]):
        counts.update(map(_setup, search.each_island, populations(search, scale)))
    else:
        for island in search.islands:
            counts[_setup(island, None)] += island.count
    return [replace(setup, count=count) for setup, count in counts.items()]


def _setup(island: IslandPlan, population: int | None) -> Setup:
    return Setup(
        crossover=" then ".join(map(describe, island.crossovers)),
        count=1,
        population=population,
        init=island.init,
        local_search=island.local_search,
        replacement=island.replacement,
        children=island.children,
        mutation=f"{describe(island.mutation)} at {island.mutation_rate:g}"
        if island.mutation_rate
        else "none",
    )


def notes_on_settings(problem: Problem, config: Config, search: SearchPlan) -> Iterator[str]:
    for number, (_, island) in enumerate(zip(config.islands, search.islands, strict=False)):
        key = f"islands.{number}.local_search"
        if island.local_search in ("2-opt", "lin-kernighan") and problem.has_order_rules:
            yield f"{key}: with precedences or time windows, this is the same search as 3-opt"
        elif island.local_search == "2-opt" and problem.directed:
            yield (
                f"{key}: a 2-opt move reverses a section, which changes its cost on a directed problem, "
                "so this island swaps two sections instead, as 3-opt does"
            )
