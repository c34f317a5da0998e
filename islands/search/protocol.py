"""The protocol between the driver and a way of searching."""

import math
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from numpy.typing import NDArray

from islands.compiled import Cities
from islands.objectives.base import Objective
from islands.plan import SearchPlan
from islands.workers.protocol import Backend

Found = TypeVar("Found", covariant=True)
"""A search's best tour: a `Best`, or the `TiledTour` of a search by tiles."""


@dataclass(frozen=True)
class Budget:
    """What is left as an epoch begins."""

    seconds: float | None = None  # never negative; `None` with no time limit
    children: float = math.inf


def share_children(children: float, demands: Sequence[float], turn: int) -> list[float]:
    """Divide `children` evenly among islands or tiles, but give none more than its demand.

    The shares never add up to more than `children`, so work that goes on side by side cannot overshoot.
    With less than one each, `turn` says who comes first, since some may have no child to make.
    """
    count = len(demands)
    if sum(demands) <= children:
        return list(demands)
    if children < count:
        return [int((k - turn) % count < children) for k in range(count)]
    shares: list[float] = [0] * count
    for served, k in enumerate(sorted(range(count), key=demands.__getitem__)):
        shares[k] = min(demands[k], children // (count - served))
        children -= shares[k]
    return shares


@dataclass(frozen=True)
class IslandReport:
    """How one island stands. Costs are in the user's units, and counts are from the start of the run."""

    crossover: str
    population: int
    best: float
    mean: float
    children: int
    accepted: int
    migrants_in: int
    # Checkpoints of formats 1 to 6 have none of these.
    seconds: float | None = None  # of processor time
    gain: float | None = None  # the cost that its accepted children have removed
    entropy: float | None = None  # of its own tours, for each city


@dataclass(frozen=True)
class Best:
    """A search's best tour, in the search's own terms."""

    order: Cities  # in the encoding's numbering
    cost: int  # as a score
    island: int | None  # where it was found


@dataclass(frozen=True)
class Epoch(Generic[Found]):
    """What one step of a search reports."""

    best: Found  # of the whole search so far; a `Best` is the same object until it is beaten
    islands: list[IslandReport]
    converged: bool = False  # another step would restart, or carry on with little hope
    ends_round: bool = False  # its round has converged, whether or not another is planned
    exhausted: bool = False  # further steps would make no children, or next to none
    optimal: bool = False  # proven
    is_merge: bool = False
    round: int = 0  # restarts, or sweeps over the tiles, so far
    entropy: float | None = None  # of the edge table, for each city
    migrations: list[tuple[int, int, int]] = field(default_factory=list)  # from, to, tours
    snapshot_tours: int = 1  # that a snapshot would now hold


@dataclass(frozen=True)
class Snapshot:
    """All that a search needs to carry on. Nothing in it changes later."""

    values: dict[str, Any]  # JSON
    arrays: dict[
        str, NDArray[Any]
    ]  # integers; `tours`, if it is there, has a row for each tour of each island
    is_stale: bool = False  # the objective may have changed since, so its tours must be scored again


def scored(objective: Objective, order: Cities, island: int | None = None) -> Best:
    return Best(order, objective.score(order), island)


def first_tour(objective: Objective, warm_starts: Sequence[Cities]) -> Best:
    tours = (scored(objective, order) for order in warm_starts or [objective.first_tour()])
    return min(tours, key=lambda tour: tour.cost)


class Search(Protocol[Found]):
    @property
    def plan(self) -> SearchPlan:
        """It is replaced whenever the search plans a further round."""

    def first_tour(self) -> Found | None:
        """Return the best warm start, or a quick tour that needs no worker, if there is one."""

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        """Start, or go back to a snapshot, on these workers, whatever they held before."""

    def step(self, backend: Backend, budget: Budget) -> Epoch[Found]:
        """Run an epoch. The first builds the starting tours. If it raises, `place` must come next."""

    def snapshot(self, backend: Backend) -> Snapshot:
        """Collect the search's state from the workers, between epochs or before the first."""


def make_search(
    objective: Objective, plan: SearchPlan, seed: int, warm_starts: Sequence[Cities] = ()
) -> Search[Best]:
    """`warm_starts` are in the search's numbering. Only the chosen method is imported, to start sooner."""
    return pkgutil.resolve_name(f"islands.{plan.follower}")(objective, plan, seed, warm_starts)
