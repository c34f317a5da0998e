"""Every configuration key. This is what the user asked for: the planner decides each key left as `None`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from islands.formats.spec import ProblemSpec
from islands.operators.replacement.registry import REPLACEMENTS
from islands.operators.selection.registry import SELECTIONS
from islands.params.planning import ALPHA
from islands.params.ray import WAIT_FOR_WORKERS_SECONDS
from islands.planning.config.messages import KeyFault
from islands.planning.config.presets import with_preset
from islands.planning.config.values import OPERATOR_KEYS, Crossover, Mutation, PerCent, Probability, Seconds
from islands.search.archipelago.topologies import TOPOLOGIES
from islands.user_code import is_code

MAX_ISLANDS = 10_000
MAX_POPULATION = 1_000_000
MAX_COUNT = 2**63 - 1

Replacement = Literal[*REPLACEMENTS]  # type: ignore[valid-type]
Selection = Literal[*SELECTIONS]  # type: ignore[valid-type]
Topology = Literal[*TOPOLOGIES]  # type: ignore[valid-type]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class IslandConfig(Section):
    crossover: Crossover = Field(
        default="eax-single", description="A built-in name, or `module:name` for your own."
    )
    count: int = Field(default=1, ge=1, le=MAX_ISLANDS, description="That many islands of this kind.")
    population: int | None = Field(default=None, ge=2, le=MAX_POPULATION, description="Tours on the island.")
    selection: Selection = Field(default="rank", description="How parents are drawn.")
    bias: float | None = Field(default=None, ge=1, le=10, description="GENITOR's rank bias; 1 is none.")
    children: int | None = Field(
        default=None, ge=1, le=1_000_000, description="Children tried for each pair of parents."
    )
    replacement: Replacement | None = Field(
        default=None, description="Whom a child replaces: the worst tour, its parent, or all of a generation."
    )
    init: Literal["random", "greedy"] | None = Field(
        default=None, description="How the starting tours are built."
    )
    local_search: Literal["none", "2-opt", "3-opt", "lin-kernighan", "insertion", "ruin-recreate"] | None = (
        Field(
            default=None,
            description="Applied to starting tours, and to children but those of EAX or a cooled ERX. "
            "On a directed problem `2-opt` is the same as `3-opt`. `insertion` is for objectives, and "
            "`ruin-recreate` for precedences and time windows.",
        )
    )
    alpha: float = Field(default=ALPHA, ge=0, le=1000, description="The weight of diversity in `eax-alpha`.")
    merge: Literal["greedy", "mst"] = Field(default="greedy", description="How EAX joins subtours.")
    finish: Crossover | None = Field(
        default=None, description="The crossover that takes over once the search stalls."
    )
    crossover_rate: Probability = Field(
        default=1.0, description="Otherwise a child starts as a copy of its parent."
    )
    mutation_rate: Probability | None = Field(default=None, description="The chance that a child is mutated.")
    mutation: Mutation = Field(
        default="inversion", description="A built-in name, or `module:name` for your own."
    )


class MigrationConfig(Section):
    topology: Topology = Field(default="ring", description="Which islands send to which.")
    interval: int | None = Field(default=None, ge=1, le=10**9, description="Generations to an epoch.")
    elites: int | None = Field(
        default=None, ge=0, le=MAX_POPULATION, description="Tours that each island sends in an epoch."
    )
    mode: Literal["move", "copy"] = Field(
        default="move", description="Whether elites leave home or are copied."
    )


class SharingConfig(Section):
    edge_table: bool = Field(default=True, description="Whether islands count each other's edges.")


class RestartConfig(Section):
    enabled: bool = Field(
        default=True, description="Start again, keeping the best, if converged before the stop."
    )
    scales: tuple[Annotated[float, Field(ge=0, le=MAX_POPULATION)], ...] = Field(
        default=(),
        description="Each round's populations, as a multiple of those given; 0 is one tour with kicks. "
        "Later rounds are planned.",
    )


class RegionConfig(Section):
    size: int | None = Field(default=None, ge=50, description="Most cities in a region.")
    batch: int | None = Field(default=None, ge=1, le=1_000_000, description="Regions improved in an epoch.")
    populations: tuple[Annotated[int, Field(ge=1, le=MAX_POPULATION)], ...] = Field(
        default=(),
        description="Tours a region in each sweep; 1 is one tour with kicks. Later ones are planned.",
    )


class StopConfig(Section):
    time_limit: Seconds | None = Field(default=None, description="Wall time: `90`, `90s`, `5m`, `2h`.")
    epochs: int | None = Field(
        default=None, ge=0, description="Counted from the start of the run, across resumes."
    )
    target: float | None = Field(default=None, description="Stop at or below this cost.")
    stagnation: int | None = Field(default=None, ge=1, description="Epochs with no new best.")
    children: int | None = Field(default=None, ge=1, description="Children made in all.")
    gap: PerCent | None = Field(
        default=None, description="Stop once proven this close to optimal, such as `1%`."
    )


class RuntimeConfig(Section):
    backend: Literal["auto", "ray", "local"] = Field(default="auto", description="What hosts the islands.")
    workers: int | None = Field(
        default=None, ge=1, le=100_000, description="Cores to use. Default: all that may be used."
    )
    address: str | None = Field(
        default=None,
        min_length=1,
        description="A Ray cluster: `HOST:PORT`, `ray://HOST:PORT` or `auto`. Default: `RAY_ADDRESS`.",
    )
    wait_for_workers: Seconds = Field(
        default=WAIT_FOR_WORKERS_SECONDS, description="How long to wait while a cluster has no free CPU."
    )

    @model_validator(mode="after")
    def _cluster_needs_ray(self) -> Self:
        if self.address and self.backend == "local":
            raise KeyFault(("address",), "names a Ray cluster, but the backend is local; drop one of the two")
        return self


class CheckpointConfig(Section):
    every: Seconds = Field(default=60.0, description="Time between checkpoints.")


class Config(Section):
    problem: ProblemSpec
    seed: int | None = Field(
        default=None, ge=0, le=MAX_COUNT, description="Without it a seed is drawn and recorded."
    )
    preset: Literal["tuned", "published"] = Field(
        default="tuned",
        description="What the keys that are left out get. `published` runs the operators as in their papers, "
        "from random tours and with no local search.",
    )
    method: Literal["auto", "islands", "population", "regions", "exact"] = Field(
        default="auto",
        description="Islands of tours, a single island, one tour improved region by region, or enumeration.",
    )
    groups: bool | None = Field(
        default=None,
        description="Whether groups of nearly equal cities, if there are any, are searched as one city each. "
        "Default: yes, unless `method` or `islands` is set.",
    )
    islands: tuple[IslandConfig, ...] = Field(default=(), description="Default: chosen from the problem.")
    migration: MigrationConfig = MigrationConfig()
    sharing: SharingConfig = SharingConfig()
    restarts: RestartConfig = RestartConfig()
    regions: RegionConfig = RegionConfig()
    stop: StopConfig = StopConfig()
    bound: bool = Field(default=False, description="Also prove a lower bound on the cost.")
    runtime: RuntimeConfig = RuntimeConfig()
    checkpoint: CheckpointConfig = CheckpointConfig()
    out: str | None = Field(default=None, min_length=1, description="The run folder.")

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, values: Any) -> Any:
        return with_preset(values)

    @model_validator(mode="after")
    def _islands_fit(self) -> Self:
        total = sum(island.count for island in self.islands)
        if total > MAX_ISLANDS:
            raise KeyFault(("islands",), f"{total:,} islands are more than the limit of {MAX_ISLANDS:,}")
        elites = 0 if self.migration.topology == "none" else self.migration.elites or 0
        for index, island in enumerate(self.islands):
            if island.population and elites > island.population:
                cause = f"{elites} are more than the {island.population} tours of islands.{index}.population"
                raise KeyFault(("migration", "elites"), cause)
        return self


def own_operators(island: IslandConfig) -> dict[str, Any]:
    """Return an island's crossovers and mutation that are the user's own code, by their keys."""
    return {key: code for key in OPERATOR_KEYS if is_code(code := getattr(island, key))}
