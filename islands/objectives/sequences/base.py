"""The base of the objectives that only score whole sequences."""

import copy
import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from islands.bounds.bound import Bound
from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random, random_bits
from islands.core.encoding.encoding import Encoding, SequenceEncoding
from islands.core.encoding.precedence import Precedence, new_precedence, new_repair, repair_order, repairing
from islands.crossover.mating import Mating
from islands.objectives.base import Objective, random_starts
from islands.objectives.sequences.hill_climbing import bind_climb
from islands.params import sequencing as params
from islands.problem.constraints import Edge
from islands.problem.description import counted
from islands.problem.indexes import checked_order
from islands.problem.precedence import broken_pairs
from islands.problem.sequences import SequenceCost, State


class SequenceObjective(Objective):
    """A subclass sets `size`, and writes `score`, `to_state` and `from_state`. The rest is optional.

    It also serves as the `objective` of a `Problem`. Items keep the user's numbering.
    """

    has_edge_costs = False
    has_bound = False
    local_searches = ("none", "insertion")
    largest_exact = params.LARGEST_EXACT_SEQUENCE
    scores_an_epoch: ClassVar[int] = params.COMPILED_SCORES_AN_EPOCH
    before: tuple[Edge, ...] = ()  # precedences. A sequence that breaks one is repaired before it is scored.

    @abstractmethod
    def to_state(self) -> State:
        """Return what a checkpoint stores. `kind` among its values is the name in `OBJECTIVES`."""

    @classmethod
    @abstractmethod
    def from_state(cls, values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> SequenceCost: ...

    @property
    def description(self) -> str:
        return f"{counted(self.size, 'item')} to put in order"

    @property
    def encoding(self) -> Encoding:
        return SequenceEncoding(self.size)

    def with_precedences(self, pairs: Sequence[Edge]) -> "SequenceObjective":
        if not pairs:
            return self
        constrained = copy.copy(self)
        constrained.before = tuple(pairs)
        vars(constrained).pop("precedence", None)
        return constrained

    @cached_property
    def precedence(self) -> Precedence:
        return new_precedence(self.size, self.before)

    def repair(self, order: Cities) -> None:
        """Make `order` keep the precedences."""
        if self.before:
            repair_order(new_repair(self.precedence, order))

    def cost(self, order: ArrayLike) -> float:
        return self.in_user_units(self.score(np.array(checked_order(order, self.size))))

    def in_user_units(self, score: int) -> float:
        return score

    def lower_limit(self) -> float:
        """Return a cost that no sequence can beat. A subclass that knows one also sets `has_bound`."""
        return -math.inf

    def lower_bound(
        self, seconds: float | None, halt: Halt, on_progress: Callable[[Bound], None] | None = None
    ) -> Bound:
        return Bound(self.lower_limit())

    def first_tour(self) -> Cities:
        order = np.arange(self.size, dtype=np.int32)
        self.repair(order)
        return order

    def greedy_starts(self, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]:
        for _ in random_starts(order, rng):
            self.construct(order, np.random.default_rng(random_bits(rng)), rng, halt)
            self.repair(order)
            yield

    def construct(self, order: Cities, generator: np.random.Generator, rng: Random, halt: Halt) -> None:
        """Turn the random `order` into a good start, if anything is known of what makes one."""

    def scorer(self, order: Cities, halt: Halt) -> Hook:
        """Return a hook that scores whatever `order` then holds. A compiled one is far faster than this."""
        return Hook(lambda _: self.score(order))

    def improver(self, local_search: str, mating: Mating, halt: Halt) -> Hook:
        order = mating.child.order
        improve = (
            self.scorer(order, halt) if local_search == "none" else self.local_search(order, mating.rng, halt)
        )
        return repairing(self.precedence, order, improve) if self.before else improve

    def local_search(self, order: Cities, rng: Random, halt: Halt) -> Hook:
        """Return a hook that improves whatever `order` then holds, within the precedences, and scores it."""
        return bind_climb(order, self.scorer(order, halt), self.precedence, self._trials, rng, halt)

    def solve_exactly(self, halt: Halt) -> tuple[Cities, bool]:
        best, lowest, scored = self.first_tour(), math.inf, 0
        for sequence in itertools.permutations(range(self.size)):
            order = np.array(sequence, np.int32)
            score, scored = math.inf if broken_pairs(order, self.before) else self.score(order), scored + 1
            if score < lowest:
                best, lowest = order, score
            if halt.requested:
                break
        return best, scored == math.factorial(self.size)

    def children_an_epoch(self, are_improved: bool) -> float:
        return self.scores_an_epoch / (1 + are_improved * self._trials)

    @property
    def _trials(self) -> int:
        """The moves that hill climbing tries on a child."""
        return min(max(self.size // params.ITEMS_A_TRIAL, params.FEWEST_TRIALS), params.MOST_TRIALS)
