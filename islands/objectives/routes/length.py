"""The length of a tour that must keep precedences or time windows."""

import math
from collections.abc import Callable, Iterator

from islands.bounds.bound import Bound
from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random, stream
from islands.core.encoding.order_rules import OrderedEncoding, encode_with_order_rules
from islands.crossover.mating import Mating, new_mating
from islands.objectives.base import Kicked
from islands.objectives.routes import starts
from islands.objectives.routes.exact import best_route
from islands.objectives.routes.improvement import bind_improver
from islands.objectives.routes.route import score_of
from islands.objectives.tour.length import TourLength
from islands.operators.local_search.descents import DESCENTS
from islands.operators.local_search.single_tour import single_tour
from islands.params import constrained as params
from islands.plan import RUIN_AND_RECREATE
from islands.problem.problem import Problem


class ConstrainedTour(TourLength):
    """Every tour of a population keeps the precedences. One that is late scores more than any that is not."""

    scores_only_edges = False
    local_searches = ("none", *DESCENTS, RUIN_AND_RECREATE)
    _encode = staticmethod(encode_with_order_rules)

    def __init__(self, source: Problem | OrderedEncoding) -> None:
        super().__init__(source)
        # Where few cities have a rule, most changes to a tour break none, and it is bred as a map's is.
        self.is_like_a_map = source.ruled_share <= params.MAP_LIKE_SHARE and self.size >= params.SMALLEST_MAP

    @property
    def encoding(self) -> OrderedEncoding:
        encoding = self._encoded(None)
        assert isinstance(encoding, OrderedEncoding)
        return encoding

    def score(self, order: Cities) -> int:
        return score_of(self.encoding.rules, order)

    def first_tour(self) -> Cities:
        encoding, order = self.encoding, starts.quick_route(self.encoding, stream(0))
        if self.size > params.QUICK_STOPS:
            return order
        inserted = order.copy()
        next(starts.inserted_routes(encoding, inserted, stream(0), encoding.halt))
        return min(order, inserted, key=self.score)

    def greedy_starts(self, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]:
        encoding = self.encoding
        if self.is_like_a_map:
            return starts.repaired_tours(encoding.rules, order, self._local_optima(order, rng, halt, first))
        return starts.beam_routes(
            encoding, order, rng, halt, starts.inserted_routes(encoding, order, rng, halt)
        )

    def _local_optima(self, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]:
        for _ in super().greedy_starts(order, rng, halt, first):
            order[:] = single_tour(self.encoding, rng, halt, start=order)
            yield

    def improver(self, local_search: str, mating: Mating, halt: Halt) -> Hook:
        mating.memetic = local_search != "none"
        kicks = self._kicks if local_search == RUIN_AND_RECREATE else 0
        return bind_improver(self.encoding, mating, halt, descends=local_search != "none", kicks=kicks)

    @property
    def _kicks(self) -> int:
        return min(self.size, params.MOST_KICKS)

    def kicked_tour(self, start: Cities | None, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
        encoding, kicks = self.encoding, min(params.KICKS_A_CITY_ALONE * self.size, most_kicks)
        mating = new_mating(encoding.costs, encoding.neighbours, rng, [], halt)
        mating.first, order = -1, mating.child.order
        if start is None:
            next(self.greedy_starts(order, rng, halt, 0))
        else:
            order[:] = start
        bind_improver(encoding, mating, halt, descends=True, kicks=kicks).call()
        return Kicked(order, kicks, is_confirmed=False, seconds_a_tour=self.seconds_a_tour)

    def is_proven(self, order: Cities, score: int) -> bool:
        return False

    def solve_exactly(self, halt: Halt) -> tuple[Cities, bool]:
        return best_route(self.encoding), True

    def lower_bound(
        self, seconds: float | None, halt: Halt, on_progress: Callable[[Bound], None] | None = None
    ) -> Bound:
        """The rules only take tours away, so a bound that leaves them out still holds."""
        problem = self._source
        assert isinstance(problem, Problem)
        if self.size > self.largest_exact:
            return super().lower_bound(seconds, halt, on_progress)
        best = self.encoding.to_user(best_route(self.encoding))
        return Bound(problem.cost(best) if problem.is_feasible(best) else math.inf)
