"""What a run does, with every choice made.

A `Config` is what the user asked for, and may leave any key open. The planner turns it into a `Plan`, which
has no `None` in it, and each part of a run gets only its own section. docs/configuration.md explains the
fields, which have the names of the keys.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from islands.params.cooling import ACCEPTED_SHARE, LEAST_EFFORT, TURNS
from islands.params.planning import ALPHA, BIAS
from islands.user_code import UserCode

Operator = str | UserCode
"""The name of a built-in crossover or mutation, or the user's own function."""

RUIN_AND_RECREATE = "ruin-recreate"
"""The `local_search` that also kicks each child, and so can improve on parents that are all alike."""


@dataclass(frozen=True, kw_only=True)
class IslandPlan:
    """One kind of island, of which there are `count`."""

    crossovers: tuple[Operator, ...]  # the main one, and then the one for the finish if there is one
    population: int
    bias: float
    children: int
    replacement: str
    init: str
    local_search: str
    mutation_rate: float
    count: int = 1
    selection: str = "rank"
    mutation: Operator = "inversion"
    crossover_rate: float = 1.0
    alpha: float = ALPHA
    merge: str = "greedy"

    def crossover(self, finishing: bool = False) -> Operator:
        return self.crossovers[-1 if finishing else 0]

    @property
    def has_finish(self) -> bool:
        return len(self.crossovers) > 1

    @property
    def user_code(self) -> tuple[UserCode, ...]:
        return tuple(each for each in (*self.crossovers, self.mutation) if isinstance(each, UserCode))


def merging_island(cities: int, population: int) -> IslandPlan:
    """Its broods are so large that even the finish tries every AB-cycle, since most of them are ties."""
    return IslandPlan(
        crossovers=("eax-single", "eax-block"),
        population=population,
        bias=BIAS,
        children=cities,
        replacement="parent",
        init="greedy",
        local_search="3-opt",
        mutation_rate=0.0,
    )


@dataclass(frozen=True)
class MigrationPlan:
    topology: str
    interval: int
    elites: int
    mode: str
    shares_edge_table: bool


@dataclass(frozen=True)
class CoolingPlan:
    accepted_share: float = ACCEPTED_SHARE
    least_effort: float = LEAST_EFFORT


@dataclass(frozen=True)
class RestartPlan:
    enabled: bool
    scales: tuple[float, ...]  # of the rounds that are planned so far
    largest_scale: float  # that is useful and fits in memory
    merges: bool = False  # whether the elites of all rounds, and the warm starts, are merged
    divides_time: bool = False  # whether a long time limit goes to several rounds, and not to one large one
    window_share: float = 0.0  # of a long time limit, which the rounds leave to the windows of those merges


@dataclass(frozen=True)
class ArchipelagoPlan:
    """Search with rounds of islands."""

    islands: tuple[IslandPlan, ...]
    migration: MigrationPlan
    restarts: RestartPlan
    # Whether tours breed side by side by the cooled rule. Otherwise each island is one GENITOR loop.
    is_cooled: bool
    cooling: CoolingPlan = CoolingPlan()
    only_merges: bool = False  # the warm starts, and has no round
    method: ClassVar[str] = "islands"

    @property
    def merges(self) -> bool:
        return self.restarts.merges

    @property
    def follower(self) -> str:
        """The search that follows the plan."""
        if self.merges:
            return "search.merging.search:MergingSearch"
        return "search.archipelago.search:IslandSearch"

    @cached_property
    def each_island(self) -> list[IslandPlan]:
        return [island for island in self.islands for _ in range(island.count)]

    @property
    def count(self) -> int:
        return len(self.each_island)

    @property
    def begins_with_kicks(self) -> bool:
        return self.restarts.scales[:1] == (0,)

    @property
    def title(self) -> str:
        if self.only_merges:
            return "Merging the tours"
        return "1 island" if self.count == 1 else f"{self.count:,} islands"

    @property
    def tours(self) -> int:
        return sum(island.count * island.population for island in self.islands)

    @property
    def most_cores(self) -> int:
        """More than these would have nothing to do."""
        largest = max(self.restarts.largest_scale, *self.restarts.scales, 1)
        return math.ceil(self.tours * largest / TURNS) if self.is_cooled else self.count

    @property
    def most_nodes(self) -> int | None:
        """On Ray, a node's cores share a process, on up to so many nodes. With `None`, each has its own."""
        return self.count


@dataclass(frozen=True)
class RegionsPlan:
    """Search by improving one tour, tile by tile."""

    island: IslandPlan  # how a tile is bred, but for its population
    size: int
    batch: int
    populations: tuple[int, ...]  # of the sweeps that are planned so far
    tiles: int  # in a sweep
    merges: bool = False  # the initial tours, before the first sweep
    method: ClassVar[str] = "regions"
    title: ClassVar[str] = "Improving one tour tile by tile"
    begins_with_kicks: ClassVar[bool] = False
    follower: ClassVar[str] = "search.tiles.search:TileSearch"
    most_nodes: ClassVar[None] = None  # a small tile spends too much of its time in Python

    @property
    def islands(self) -> tuple[IslandPlan, ...]:
        return (self.island,)

    @property
    def most_cores(self) -> int:
        return self.tiles


@dataclass(frozen=True)
class ExactPlan:
    """Solve the problem outright."""

    islands: tuple[IslandPlan, ...] = ()
    most_cores: int = 1
    method: ClassVar[str] = "exact"
    title: ClassVar[str] = "Solving exactly"
    merges: ClassVar[bool] = False
    begins_with_kicks: ClassVar[bool] = False
    follower: ClassVar[str] = "search.exact:ExactSearch"
    most_nodes: ClassVar[None] = None


SearchPlan = ArchipelagoPlan | RegionsPlan | ExactPlan


@dataclass(frozen=True)
class StopPlan:
    """The stop rules. One that the user did not set has an infinite value, which is never reached."""

    time_limit: float
    epochs: float
    children: float
    stagnation: float
    target: float
    gap: float


@dataclass(frozen=True)
class RuntimePlan:
    backend: str  # `local` or `ray`
    workers: int
    grows: bool  # whether it takes up more of a cluster's CPUs as they appear


@dataclass(frozen=True)
class Plan:
    seed: int
    search: SearchPlan
    groups: bool  # whether the problem's groups are searched; if they stand alone, `search` is for them
    stop: StopPlan
    proves_bound: bool
    runtime: RuntimePlan
    checkpoint_seconds: float
    user_code: tuple[UserCode, ...]  # all that the workers call: the objective and the operators
