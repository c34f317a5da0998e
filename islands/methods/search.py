"""What the driver needs from a way of searching."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from numpy.typing import NDArray

from islands.backends.protocol import Backend
from islands.compiled import Cities
from islands.config.schema import Config


@dataclass(frozen=True)
class IslandReport:
    """Costs are in the user's units. Counts run from the start of the run."""

    crossover: str
    population: int
    best: float
    mean: float
    children: int
    accepted: int
    migrants_in: int


@dataclass(frozen=True)
class Best:
    order: Cities  # in the encoding's numbering
    cost: int  # in the encoding's units
    island: int | None  # where it was found


@dataclass(frozen=True)
class Epoch:
    best: Best  # of the whole search so far; the same object until it is beaten
    islands: list[IslandReport]
    converged: bool = False  # another step would restart, or carry on with little hope
    optimal: bool = False  # proven
    round: int = 0  # restarts, or sweeps over the regions, so far
    entropy: float | None = None  # of the edge table, a city
    migrations: list[tuple[int, int, int]] = field(default_factory=list)  # from, to, tours


@dataclass(frozen=True)
class Snapshot:
    """All that a search needs to carry on. Nothing in it changes later."""

    values: dict[str, Any]  # JSON
    arrays: dict[str, NDArray[Any]]  # integers; `tours` has one row for each tour of each island


class Search(Protocol):
    config: Config  # resolved; replaced when the search plans a further round

    def first_tour(self) -> Best:
        """A quick tour that needs no worker."""

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        """Start, or go back to a snapshot, on these workers, whatever they held before."""

    def step(self, backend: Backend) -> Epoch:
        """Run an epoch. The first builds the starting tours. If it raises, `place` must come next."""

    def snapshot(self, backend: Backend) -> Snapshot:
        """Between epochs, also before the first. It asks the workers, and changes nothing."""
