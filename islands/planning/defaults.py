"""The islands, sizes and migration that each kind of objective gets where the user leaves them open.

`seconds` is always the time that is left, or `None` with no limit.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from islands.crossover.registry import crossover_traits
from islands.objectives.base import Objective
from islands.params import constrained, sequencing
from islands.params import planning as params
from islands.params.local_search import LARGEST_KICKED_MATRIX, TINY_PROBLEM
from islands.plan import RUIN_AND_RECREATE, IslandPlan, Operator
from islands.problem.problem import Problem

if TYPE_CHECKING:
    from islands.objectives.routes.length import ConstrainedTour
    from islands.objectives.sequences.base import SequenceObjective


@dataclass(frozen=True)
class Machines:
    cores: int
    nodes: int = 1
    may_grow: bool = False  # whether the run takes up more of a cluster as it appears

    @property
    def cores_to_plan_for(self) -> int:
        return max(self.cores, params.CORES_OF_A_GROWING_CLUSTER) if self.may_grow else self.cores


@dataclass(frozen=True)
class Defaults(ABC):
    problem: Problem
    objective: Objective
    seconds: float | None

    @abstractmethod
    def island(self, crossover: Operator) -> IslandPlan:
        """Return the values for every key that the user leaves open on an island with this crossover."""

    @abstractmethod
    def islands(self, machines: Machines) -> tuple[IslandPlan, ...]:
        """Return the islands for a user who lists none. With no time limit, they suit any machines."""

    def first_scales(self) -> tuple[float, ...]:
        """Return the sizes of their first rounds, as multiples of their populations. 0 is one of kicks."""
        return ()

    @abstractmethod
    def interval(self, islands: Sequence[IslandPlan]) -> int:
        """Return the generations to an epoch, for islands that are not cooled."""

    @property
    def migration_mode(self) -> str:
        return "move"


class MapDefaults(Defaults):
    """For a problem whose edges' costs say all."""

    def island(self, crossover: Operator) -> IslandPlan:
        return IslandPlan(
            crossovers=(crossover,),
            population=params.POPULATION,
            bias=params.BIAS,
            children=crossover_traits(crossover).brood,
            replacement="parent",
            init="greedy",
            local_search="3-opt",
            mutation_rate=0.0,
        )

    def islands(self, machines: Machines) -> tuple[IslandPlan, ...]:
        count = params.ISLANDS
        if self.seconds is not None:  # every node gets as many
            fewest = params.ISLANDS_OF_A_GROWING_CLUSTER if machines.may_grow else params.ISLANDS
            count = machines.nodes * math.ceil(fewest / machines.nodes)
        return (self._eax_islands(count),)

    def first_scales(self) -> tuple[float, ...]:
        if self.seconds is not None:
            return (0.0,)  # which times this machine, so that the next round can be sized
        size = self.problem.size
        kicks = (
            (0.0,) if size <= (TINY_PROBLEM if self.problem.matrix is None else LARGEST_KICKED_MATRIX) else ()
        )
        if size > params.SMALL_PROBLEM:
            return *kicks, 1.0
        share = min(1.0, size / params.CITIES_FOR_ALL_TOURS)
        return *kicks, *(round(share * scale, 3) for scale in params.SMALL_PROBLEM_SCALES)

    def interval(self, islands: Sequence[IslandPlan]) -> int:
        if not all(crossover_traits(island.crossover()).makes_edits for island in islands):
            return params.SHORTEST_INTERVAL
        for_size = self.problem.size // params.CITIES_A_GENERATION
        return min(max(params.SHORTEST_INTERVAL, for_size), params.LONGEST_INTERVAL)

    def _eax_islands(self, count: int) -> IslandPlan:
        is_small = self.problem.size <= params.SMALL_PROBLEM
        tours = params.TOURS_ON_A_SMALL_PROBLEM if is_small else params.TOURS_ON_A_LARGE_PROBLEM
        population = max(params.SMALLEST_DEFAULT_POPULATION, tours // count)
        return replace(
            self.island("eax-single"),
            crossovers=("eax-single", "eax-block"),
            count=count,
            population=population,
        )


class RouteDefaults(MapDefaults):
    """For precedences and time windows. Where few cities have a rule, the islands are much like a map's."""

    objective: "ConstrainedTour"

    def island(self, crossover: Operator) -> IslandPlan:
        island = super().island(crossover)
        if crossover_traits(crossover).makes_edits:
            return island
        return replace(
            island, population=constrained.POPULATION, replacement="worst", local_search=RUIN_AND_RECREATE
        )

    def islands(self, machines: Machines) -> tuple[IslandPlan, ...]:
        cores = machines.cores_to_plan_for
        count = params.ISLANDS if self.seconds is None or cores == 1 else cores
        if self.objective.is_like_a_map:
            return (self._eax_islands(count),)
        return (replace(self.island("best-sections"), count=count),)

    def first_scales(self) -> tuple[float, ...]:
        if self.objective.is_like_a_map:
            return (constrained.UNTIMED_MAP_SCALE if self.seconds is None else constrained.TIMED_MAP_SCALE,)
        is_small = self.seconds is None and self.problem.size <= params.SMALL_PROBLEM
        return params.SMALL_PROBLEM_SCALES if is_small else (1.0,)

    def interval(self, islands: Sequence[IslandPlan]) -> int:
        if all(island.local_search != RUIN_AND_RECREATE for island in islands):
            return super().interval(islands)
        kicks = min(self.problem.size, constrained.MOST_KICKS) * max(island.population for island in islands)
        return max(1, constrained.KICKS_AN_EPOCH // kicks)

    @property
    def migration_mode(self) -> str:
        return "move" if self.objective.is_like_a_map else "copy"


class SequenceDefaults(Defaults):
    """For an objective that only scores whole sequences."""

    objective: "SequenceObjective"

    def island(self, crossover: Operator) -> IslandPlan:
        return IslandPlan(
            crossovers=(crossover,),
            population=sequencing.UNTIMED_POPULATION if self.seconds is None else sequencing.TIMED_POPULATION,
            bias=sequencing.BIAS,
            children=1,
            replacement="worst",
            init="greedy",
            local_search="insertion",
            mutation_rate=sequencing.MUTATION_RATE,
        )

    def islands(self, machines: Machines) -> tuple[IslandPlan, ...]:
        kinds, cores = len(sequencing.OPERATORS), machines.cores_to_plan_for
        split = sequencing.UNTIMED_ISLANDS_A_KIND if self.seconds is None else 1
        count = kinds * split if self.seconds is None else cores * math.ceil(kinds / cores)
        return tuple(
            replace(
                island := self.island(crossover),
                mutation=mutation,
                count=len(range(k, count, kinds)),
                population=max(2, island.population // split),
            )
            for k, (crossover, mutation) in enumerate(sequencing.OPERATORS)
        )

    def interval(self, islands: Sequence[IslandPlan]) -> int:
        generations = min(
            self.objective.children_an_epoch(island.local_search != "none")
            / (island.population * island.children)
            for island in islands
        )
        return max(1, min(round(generations), sequencing.LONGEST_INTERVAL))

    @property
    def migration_mode(self) -> str:
        return "copy"  # copies spread a gain that took many scores to find


class FlowShopDefaults(SequenceDefaults):
    def island(self, crossover: Operator) -> IslandPlan:
        return replace(
            super().island(crossover),
            population=sequencing.FLOW_SHOP_POPULATION,
            mutation_rate=sequencing.FLOW_SHOP_MUTATION_RATE,
        )

    @property
    def migration_mode(self) -> str:
        return "move"


def defaults_for(problem: Problem, objective: Objective, seconds: float | None) -> Defaults:
    kind: type[Defaults] = MapDefaults if objective.scores_only_edges else RouteDefaults
    if not objective.has_edge_costs:
        from islands.objectives.sequences.flow_shop import FlowShop

        kind = FlowShopDefaults if isinstance(objective, FlowShop) else SequenceDefaults
    return kind(problem, objective, seconds)
