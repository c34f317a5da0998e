"""What the driver knows of a run at the end of an epoch. A checkpoint stores these records."""

from dataclasses import dataclass

from islands.problem.indexes import Indexes
from islands.search.protocol import IslandReport, Snapshot
from islands.search.tiles.tour import TiledTour


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A best tour so far, in the user's indexes and units."""

    tour: Indexes | TiledTour
    cost: float | None  # `None` when it breaks a constraint

    @property
    def order(self) -> Indexes:
        return self.tour.order if isinstance(self.tour, TiledTour) else self.tour

    def beats(self, other: "Incumbent | None") -> bool:
        if other is None or other.cost is None:
            return True  # a search's own best only gets closer to meeting the constraints
        return self.cost is not None and self.cost < other.cost


def better(held: Incumbent | None, offered: Incumbent | None) -> Incumbent | None:
    return offered if offered is not None and offered.beats(held) else held


@dataclass(frozen=True)
class RunStats:
    epochs: int = 0
    best: Incumbent | None = None
    score: int | None = None  # of the search's own best
    last_gain: int = 0  # the epoch that last lowered `score`
    converged: bool = False
    exhausted: bool = False
    optimal: bool = False
    islands: tuple[IslandReport, ...] = ()

    @property
    def children(self) -> int:
        return sum(island.children for island in self.islands)

    @property
    def cost(self) -> float | None:
        return self.best.cost if self.best else None


@dataclass(frozen=True)
class RecoveryPoint:
    """Where a run can go back to. With no snapshot, that is its start."""

    stats: RunStats = RunStats()
    snapshot: Snapshot | None = None
