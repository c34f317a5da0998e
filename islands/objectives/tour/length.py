"""The travelling-salesman objective: the sum of the costs of a tour's edges."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

from islands.bounds.bound import Bound
from islands.bounds.exact import best_cycle
from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random, stream
from islands.core.encoding.costs import Kind, tour_cost
from islands.core.encoding.encoding import Encoding, encode
from islands.crossover.mating import Mating
from islands.objectives.base import Kicked, Objective
from islands.objectives.tour.improvement import bind_improver
from islands.objectives.tour.kicks import agreed_tour, kicked_tour
from islands.objectives.tour.starts import greedy_tours
from islands.operators.local_search.descents import DESCENTS
from islands.operators.local_search.single_tour import quick_tour, single_tour
from islands.params.encoding import LARGEST_EXACT_TOUR
from islands.params.local_search import QUICK_CITIES
from islands.problem.problem import Problem


class TourLength(Objective):
    has_edge_costs = True
    scores_only_edges = True
    has_bound = True
    local_searches: ClassVar[tuple[str, ...]] = ("none", *DESCENTS)
    largest_exact = LARGEST_EXACT_TOUR
    _encode: Callable[[Problem, Halt | None], Encoding] = staticmethod(encode)

    def __init__(self, source: Problem | Encoding) -> None:
        """Workers and tiles have only an encoding. That serves for everything but `lower_bound`."""
        self._source = source
        self._encoding = source if isinstance(source, Encoding) else None
        self.size = len(source.user_index) if isinstance(source, Encoding) else source.size

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.encoding,)

    @property
    def encoding(self) -> Encoding:
        return self._encoded(None)

    def prepare(self, halt: Halt, cores: int) -> None:
        self._encoded(halt)
        super().prepare(halt, cores)

    def _encoded(self, halt: Halt | None) -> Encoding:
        if self._encoding is None:
            assert isinstance(self._source, Problem)
            self._encoding = self._encode(self._source, halt)
        return self._encoding

    def score(self, order: Cities) -> int:
        return tour_cost(self.encoding.costs, order)

    def in_user_units(self, score: int) -> float:
        return self.encoding.in_user_units(score)

    def exact_cost(self, score: int) -> float | None:
        if not self.encoding.is_exact or abs(cost := self.in_user_units(score)) >= 2**53:
            return None
        return cost

    def mean_cost(self, scores: Sequence[int]) -> float:
        return self.encoding.in_user_units(sum(scores) / len(scores))

    def first_tour(self) -> Cities:
        """Return a local optimum, or for very many points a walk that does not wait for their neighbours."""
        encoding, is_small = self.encoding, self.encoding.size <= QUICK_CITIES
        has_fixed_edges = encoding.fixed_edges > (encoding.start is not None) + (encoding.end is not None)
        if is_small or encoding.costs.kind == Kind.MATRIX or has_fixed_edges:
            return single_tour(encoding, stream(0), encoding.halt, improve=is_small)
        return quick_tour(encoding, stream(0))

    def greedy_starts(self, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]:
        return greedy_tours(self.encoding, order, rng, halt, first)

    def improver(self, local_search: str, mating: Mating, halt: Halt) -> Hook:
        mating.memetic = local_search != "none"
        return bind_improver(mating, local_search, halt)

    def kicked_tour(self, start: Cities | None, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
        return kicked_tour(self.encoding, start, most_kicks, rng, halt)

    def agreed_tour(self, best: Cities, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
        return agreed_tour(self.encoding, best, most_kicks, rng, halt)

    def is_proven(self, order: Cities, score: int) -> bool:
        encoding, problem = self.encoding, self._source
        if score > encoding.best_neighbours.bound or not isinstance(problem, Problem):
            return False
        if encoding.is_exact:
            return True
        from islands.bounds.proof import decoded

        tour, refund = encoding.to_user(order), encoding.fixed_edges * encoding.costs.penalty
        bound = decoded(score + refund, encoding, problem.has_integer_costs)
        return problem.is_feasible(tour) and bound.is_met_by(problem.cost(tour))

    def solve_exactly(self, halt: Halt) -> tuple[Cities, bool]:
        return best_cycle(self.encoding), True

    def lower_bound(
        self, seconds: float | None, halt: Halt, on_progress: Callable[[Bound], None] | None = None
    ) -> Bound:
        from islands.bounds.proof import lower_bound

        assert isinstance(self._source, Problem)
        return lower_bound(
            self._source, seconds=seconds, halt=halt, encoding=self._encoding, on_progress=on_progress
        )
