"""What the driver and the nodes both know of a round, and what passes between them in an epoch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from islands.archipelago.migration import Move, moves
from islands.compiled import Cities, Longs
from islands.plan import IslandPlan, MigrationPlan


@dataclass(frozen=True)
class Layout:
    islands: tuple[IslandPlan, ...]  # one for each island, with its population in this round
    homes: tuple[int, ...]  # the node of each island
    migration: MigrationPlan
    is_cooled: bool
    turns: int  # the parts of an island that take turns to breed, an epoch each
    seeds: tuple[int, int]  # the run's, and the round's number

    def in_turn(self, island: IslandPlan, epoch: int) -> range:
        """Return the numbers of the island's tours that breed in this epoch."""
        return range(epoch % self.turns, island.population, self.turns)

    def migrations(self, epoch: int) -> list[tuple[int, int, int]]:
        """Return how many tours go from which island to which."""
        counts = Counter((move.source, move.target) for move in self.moves(epoch))
        return [(*route, tours) for route, tours in sorted(counts.items())]

    def moves(self, epoch: int) -> list[Move]:
        """Return the migrations with which the epoch begins."""
        in_turn = (len(self.in_turn(island, epoch)) for island in self.islands)
        elites = min(self.migration.elites, *in_turn)
        return moves(self.migration.topology, len(self.islands), elites, self.seeds[0], epoch)


def homes_by_cores(islands: int, cores: Sequence[int]) -> tuple[int, ...]:
    """Give each node neighbouring islands, so that the node with most for each core has as few as can be."""
    counts = np.zeros(len(cores), np.int64)
    for _ in range(islands):
        counts[np.argmin((counts + 1) / np.array(cores))] += 1
    return tuple(np.repeat(np.arange(len(cores)), counts).tolist())


@dataclass(frozen=True)
class Schedule:
    """What the islands are to do in an epoch."""

    epoch: int  # of the round; 0 builds the starting tours
    best: int  # the cost that a tour must beat to be sent to the driver
    finishing: bool = False
    temperature: float = 0.0
    generations: Sequence[float] = ()  # for each island, and so is the next
    most_children: Sequence[int] = ()
    outsider: tuple[int, Cities] | None = (
        None  # the cost and order of a tour that is to join the first island
    )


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
    best: tuple[int, int, Cities] | None  # cost, island and order, if it beats `Schedule.best`
    entropy: float | None = None  # of the edge table that the epoch used, for each city
    changes: list[Any] = field(default_factory=list)  # to the edge table
    emigrants: dict[int, Any] = field(default_factory=dict)  # to other nodes, by the epoch that they join
