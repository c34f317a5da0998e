"""Every configuration key. This is what the user asked for: the planner decides each key left as `None`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from islands.formats.spec import ProblemSpec
from islands.keys import key, option
from islands.operators.replacement.registry import REPLACEMENTS
from islands.operators.selection.registry import SELECTIONS
from islands.params.cooling import ACCEPTED_SHARE, LEAST_EFFORT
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
LocalSearch = Literal["none", "2-opt", "3-opt", "lin-kernighan", "insertion", "ruin-recreate"]
Scale = Annotated[float, Field(ge=0, le=MAX_POPULATION)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class IslandConfig(Section):
    crossover: Crossover = key("A built-in name, or `module:name` for your own.", "eax-single")
    count: int = key("That many islands of this kind.", 1, ge=1, le=MAX_ISLANDS)
    population: int | None = key("Tours on the island.", ge=2, le=MAX_POPULATION)
    selection: Selection = key("How parents are drawn.", "rank")
    bias: float | None = key("GENITOR's rank bias; 1 is none.", ge=1, le=10)
    children: int | None = key("Children tried for each pair of parents.", ge=1, le=1_000_000)
    replacement: Replacement | None = key(
        "Whom a child replaces: the worst tour, its parent, or a generation."
    )
    init: Literal["random", "greedy"] | None = key("How the starting tours are built.")
    local_search: LocalSearch | None = key(
        "Applied to starting tours, and to children but those of EAX or a cooled ERX. On a directed problem "
        "`2-opt` is the same as `3-opt`. `insertion` is for objectives, and `ruin-recreate` for precedences "
        "and time windows."
    )
    alpha: float = key("The weight of diversity in `eax-alpha`.", ALPHA, ge=0, le=1000)
    merge: Literal["greedy", "mst"] = key("How EAX joins subtours.", "greedy")
    finish: Crossover | None = key("The crossover that takes over once the search stalls.")
    crossover_rate: Probability = key("Otherwise a child starts as a copy of its parent.", 1.0)
    mutation_rate: Probability | None = key("The chance that a child is mutated.")
    mutation: Mutation = key("A built-in name, or `module:name` for your own.", "inversion")


class MigrationConfig(Section):
    topology: Topology = key("Which islands send to which.", "ring")
    interval: int | None = key("Generations to an epoch.", ge=1, le=10**9)
    elites: int | None = key("Tours that each island sends in an epoch.", ge=0, le=MAX_POPULATION)
    mode: Literal["move", "copy"] = key("Whether elites leave home or are copied.", "move")


class SharingConfig(Section):
    edge_table: bool = key("Whether islands count each other's edges.", True)


class CoolingConfig(Section):
    accepted_share: float = key(
        "The share of children to accept. With more, it cools sooner.", ACCEPTED_SHARE, ge=0.01, le=0.5
    )
    least_effort: Probability = key(
        "The share of its generations that any island gets.", LEAST_EFFORT, ge=0.01
    )


class RestartConfig(Section):
    enabled: bool = key("Start again, keeping the best, if converged before the stop.", True)
    scales: tuple[Scale, ...] = key(
        "Each round's populations, as a multiple of those given; 0 is one tour with kicks. "
        "Later rounds are planned.",
        (),
    )
    merge: bool | None = key(
        "Whether the best tours of all rounds, and the initial tours, are merged. Default: yes with several "
        "initial tours, or with a time limit if no `islands` are listed."
    )


class RegionConfig(Section):
    size: int | None = key("About so many cities in a tile, at most.", ge=50)
    batch: int | None = key("Tiles improved in an epoch.", ge=1, le=1_000_000)
    populations: tuple[Annotated[int, Field(ge=1, le=MAX_POPULATION)], ...] = key(
        "Tours a tile in each sweep; 1 is one tour with kicks. Later ones are planned.", ()
    )


class StopConfig(Section):
    time_limit: Seconds | None = option("--time-limit T", "The wall time to use: `90`, `90s`, `5m` or `2h`.")
    epochs: int | None = option("--epochs N", "Stop after this many epochs, counted across resumes.", ge=0)
    target: float | None = option("--target COST", "Stop at or below this cost.")
    stagnation: int | None = option("", "Stop after this many epochs with no new best tour.", ge=1)
    children: int | None = option("", "Stop after this many children in all.", ge=1)
    gap: PerCent | None = option("--gap P%", "Stop once proven within this many per cent of optimal.")


class RuntimeConfig(Section):
    backend: Literal["auto", "ray", "local"] = option(
        "--backend B", "Ray, or threads of this process.", "auto"
    )
    workers: int | None = option("--workers N", "Cores to use. Default: all that may be.", ge=1, le=100_000)
    address: str | None = option(
        "--address A",
        "A running Ray: `HOST:PORT`, `ray://HOST:PORT` or `auto`. Default: `RAY_ADDRESS`.",
        min_length=1,
    )
    wait_for_workers: Seconds = option(
        "--wait-for-workers T", "How long to wait while a cluster has no free CPU.", WAIT_FOR_WORKERS_SECONDS
    )

    @model_validator(mode="after")
    def _cluster_needs_ray(self) -> Self:
        if self.address and self.backend == "local":
            raise KeyFault(("address",), "names a Ray cluster, but the backend is local; drop one of the two")
        return self


class CheckpointConfig(Section):
    every: Seconds = key("Time between checkpoints.", 60.0)


class Config(Section):
    problem: ProblemSpec
    seed: int | None = option("--seed N", "Without it a seed is drawn and recorded.", ge=0, le=MAX_COUNT)
    preset: Literal["tuned", "published"] = key(
        "What the keys that are left out get. `published` runs the operators as in their papers, "
        "from random tours and with no local search.",
        "tuned",
    )
    method: Literal["auto", "islands", "population", "regions", "exact", "merge"] = key(
        "Islands of tours, a single island, one tour improved tile by tile, enumeration, or only a merge of "
        "the initial tours.",
        "auto",
    )
    groups: bool | None = key(
        "Whether groups of nearly equal cities, if there are any, are searched as one city each. "
        "Default: yes, unless `method` or `islands` is set."
    )
    islands: tuple[IslandConfig, ...] = key("The kinds of island. Default: chosen from the problem.", ())
    migration: MigrationConfig = MigrationConfig()
    sharing: SharingConfig = SharingConfig()
    cooling: CoolingConfig = CoolingConfig()
    restarts: RestartConfig = RestartConfig()
    regions: RegionConfig = RegionConfig()
    stop: StopConfig = StopConfig()
    bound: bool = option("--bound", "Also prove a lower bound on the cost.", False)
    runtime: RuntimeConfig = RuntimeConfig()
    checkpoint: CheckpointConfig = CheckpointConfig()
    out: str | None = option(
        "--out DIR",
        "The folder to save in. Default: none from Python or with `--json`, or else `runs/NAME-TIME`.",
        min_length=1,
    )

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
    return {name: code for name in OPERATOR_KEYS if is_code(code := getattr(island, name))}
