"""What a node asks of a breeder, which is one thread's means to breed the tours of one kind of island."""

from dataclasses import dataclass
from typing import Protocol

from islands.compiled import Cities, Longs
from islands.core.tour.shared_table import SharedTable
from islands.core.tour.stored import StoredTours


@dataclass(frozen=True)
class Batch:
    """Some of an island's tours, and how to breed them in this epoch. Its result depends on nothing else."""

    tours: StoredTours  # which the breeder changes in place
    places: Cities  # of those tours on their node
    ranking: Cities  # the places of all the island's tours as the epoch began, cheapest first
    table: SharedTable
    seeds: Longs  # for each of `tours`, and so is the next
    most_children: Longs
    finishing: bool
    generations: float
    temperature: float


@dataclass(frozen=True)
class Bred:
    children: int = 0
    accepted: int = 0
    dropped_best: tuple[int, Cities] | None = None  # the cost and order of a best tour that was not kept


class Breeder(Protocol):
    def populate(self, batch: Batch) -> None:
        """Build starting tours. Once halted, it builds no more than one."""

    def breed(self, batch: Batch) -> Bred: ...
