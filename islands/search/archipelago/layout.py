"""What the driver and the nodes both know of a round, and what passes between them in an epoch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from islands.compiled import Cities, Longs
from islands.params.cooling import TURNS
from islands.plan import IslandPlan, MigrationPlan
from islands.search.archipelago.packing import PackedTour
from islands.search.archipelago.topologies import TOPOLOGIES

Found = tuple[int, int, Cities]
"""A best tour's cost, its island and its order."""


class Move(NamedTuple):
    source: int  # island
    rank: int  # among its elites
    target: int


@dataclass(frozen=True)
class Layout:
    islands: tuple[IslandPlan, ...]  # one for each island, with its population in this round
    homes: tuple[int, ...]  # the node of each island
    migration: MigrationPlan
    is_cooled: bool
    seeds: tuple[int, int]  # the run's, and the round's number

    @property
    def turns(self) -> int:
        """The parts of an island that take turns to breed, an epoch each."""
        return TURNS if self.is_cooled else 1

    @property
    def tours(self) -> int:
        return sum(island.population for island in self.islands)

    def in_turn(self, island: IslandPlan, epoch: int) -> int:
        """Return how many of the island's tours breed in this epoch."""
        return len(range(epoch % self.turns, island.population, self.turns))

    def moves(self, epoch: int) -> list[Move]:
        """Return the migrations with which the epoch begins.

        Elites are dealt over the topology's routes in turn, so every island receives as many as it sends.
        """
        count, topology = len(self.islands), TOPOLOGIES[self.migration.topology]
        routes = topology(count, (self.seeds[0], epoch)) if count > 1 else []
        elites = min(self.migration.elites, *(self.in_turn(island, epoch) for island in self.islands))
        return [
            Move(source, rank, target)
            for rank in range(elites if routes else 0)
            for source, target in enumerate(routes[(epoch * elites + rank) % len(routes)])
        ]

    def migrations(self, epoch: int) -> list[tuple[int, int, int]]:
        """Return from which island to which those go, and how many."""
        counts = Counter((move.source, move.target) for move in self.moves(epoch))
        return [(*route, tours) for route, tours in sorted(counts.items())]


def homes_by_cores(islands: int, cores: Sequence[int]) -> tuple[int, ...]:
    """Give each node neighbouring islands, so that the busiest cores have as few as can be."""
    counts = np.zeros(len(cores), np.int64)
    for _ in range(islands):
        counts[np.argmin((counts + 1) / np.array(cores))] += 1
    return tuple(np.repeat(np.arange(len(cores)), counts).tolist())


@dataclass(frozen=True)
class Schedule:
    """What the islands are to do in an epoch."""

    epoch: int  # of the round; 0 builds the starting tours
    best: int  # the cost that a tour must beat to be sent to the driver
    generations: Sequence[float]  # for each island, and so is the next
    most_children: Sequence[int]
    finishing: bool = False
    temperature: float = 0.0
    outsiders: Sequence[PackedTour] = ()  # tours from outside the round, which are dealt to the islands


@dataclass(frozen=True)
class IslandOutput:
    costs: Longs
    entropy: float  # of its own tours, for each city
    children: int = 0
    accepted: int = 0
    gain: float = 0.0  # in the user's units
    seconds: float = 0.0


@dataclass(frozen=True)
class Reply:
    """A node's answer. The driver only passes on `changes` and `emigrants`."""

    islands: list[IslandOutput]
    best: Found | None  # if it beats `Schedule.best`
    entropy: float | None = None  # of the edge table that the epoch used, for each city
    changes: Any = ()  # to that table, packed
    emigrants: dict[tuple[int, int], Any] = field(default_factory=dict)  # by their next epoch and node


@dataclass(frozen=True)
class Outputs:
    """What all the nodes report of an epoch."""

    schedule: Schedule
    islands: list[IslandOutput]
    best: Found | None
    entropy: float | None

    @property
    def islands_at_rest(self) -> list[IslandOutput]:
        """The islands as they stand, for a later epoch in which they do no work."""
        return [IslandOutput(island.costs, island.entropy) for island in self.islands]

    @property
    def children(self) -> int:
        return sum(island.children for island in self.islands)

    @property
    def accepted(self) -> int:
        return sum(island.accepted for island in self.islands)

    @property
    def lowest_cost(self) -> int:
        return min(int(island.costs.min()) for island in self.islands)
