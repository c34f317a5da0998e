"""What the planner and the searches need from whatever is being minimised."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from islands.bounds.bound import Bound
from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random, shuffle
from islands.core.encoding.encoding import Encoding
from islands.crossover.mating import Mating
from islands.errors import InputError
from islands.params import planning as params
from islands.problem.constraints import Edge
from islands.user_code import UserCode


@dataclass(frozen=True)
class Kicked:
    """The outcome of iterated local search."""

    order: Cities
    kicks: int
    is_confirmed: bool  # so surely the best that a search with no time limit should end here
    seconds_a_tour: float = 0.0  # that each tour would add to a round on one core, if it was timed
    needs_trials: bool = False  # of `agreed_tour`, which may confirm it


class Objective(ABC):
    """An objective owns its scores, its starts, its local search and its bound.

    A score is a cost as the search sees it: an integer within ±2**61 that sorts as the cost does. Every
    `order` here is in the search's own numbering, which `encoding` relates to the user's.
    """

    size: int  # cities or items, as the user counts them
    user_code: tuple[UserCode, ...] = ()  # the user's Python that a score calls
    has_edge_costs: ClassVar[bool]
    # Whether the edges' costs also hold every rule, which cooled islands and tiles rely on.
    scores_only_edges: ClassVar[bool] = False
    has_bound: ClassVar[bool]
    local_searches: ClassVar[tuple[str, ...]]  # the values that `local_search` may have
    largest_exact: ClassVar[int]  # the largest size that `solve_exactly` is for

    @property
    @abstractmethod
    def encoding(self) -> Encoding:
        """The problem as the kernels see it. It is built on first use, since planning does not need it."""

    def prepare(self, halt: Halt, cores: int) -> None:
        """Build the encoding for a run that may cut this work short, and that has so many cores here."""
        self.encoding.halt, self.encoding.cores = halt, cores

    def with_precedences(self, pairs: Sequence[Edge]) -> "Objective":
        """Return this objective for a problem with these pairs, in which one item comes before another."""
        if pairs:
            raise InputError("before: this objective cannot keep precedences")
        return self

    # Scores.

    @abstractmethod
    def score(self, order: Cities) -> int: ...

    @abstractmethod
    def in_user_units(self, score: int) -> float:
        """Turn a score into a cost, to within rounding."""

    def exact_cost(self, score: int) -> float | None:
        """Turn a score into a cost, or return `None` if the score does not tell it exactly."""
        return self.in_user_units(score)

    def mean_cost(self, scores: Sequence[int]) -> float:
        return sum(map(self.in_user_units, scores)) / len(scores)

    # Searching.

    @abstractmethod
    def first_tour(self) -> Cities:
        """Return a tour at once, for a run that ends before its first epoch."""

    def starts(self, init: str, order: Cities, rng: Random, halt: Halt, first: int = 0) -> Iterator[None]:
        """Write another starting tour into `order` at each step, from a population's tour number `first`."""
        return self.greedy_starts(order, rng, halt, first) if init == "greedy" else random_starts(order, rng)

    @abstractmethod
    def greedy_starts(self, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]: ...

    @abstractmethod
    def improver(self, local_search: str, mating: Mating, halt: Halt) -> Hook:
        """Return a hook that improves `mating.child.order` in place, and returns its score."""

    def kicked_tour(self, start: Cities | None, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
        """Search with one tour, from `start` if there is one. By default that is only a starting tour."""
        order = self.first_tour()
        next(self.starts("greedy", order, rng, halt))
        return Kicked(order, 0, is_confirmed=False)

    def agreed_tour(self, best: Cities, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
        """Search from other starts, to see whether they agree with the tour that `kicked_tour` found."""
        return Kicked(best, 0, is_confirmed=False)

    def is_proven(self, order: Cities, score: int) -> bool:
        """Whether a tour meets a bound that `kicked_tour` finds along the way."""
        return False

    @abstractmethod
    def solve_exactly(self, halt: Halt) -> tuple[Cities, bool]:
        """Return the best tour, and whether it is proven. Only a halt can leave it unproven."""

    @abstractmethod
    def lower_bound(
        self, seconds: float | None, halt: Halt, on_progress: Callable[[Bound], None] | None = None
    ) -> Bound:
        """Return the best bound that is proven in time. `on_progress` hears of each better one."""

    @property
    def seconds_a_tour(self) -> float:
        """A rough figure for the processor time that each tour adds to a round."""
        return params.SECONDS_A_CITY * self.size + params.SECONDS_A_SQUARED_CITY * self.size**2


def random_starts(order: Cities, rng: Random) -> Iterator[None]:
    while True:
        order[:] = np.arange(len(order))
        shuffle(rng, order)
        yield
