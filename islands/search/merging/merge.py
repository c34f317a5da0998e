"""One merge: contract the paths that the tours share, and breed an island on the cities that are left."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from islands.compiled import Cities, Flags
from islands.compiled.halt import Halted
from islands.core.encoding.contraction import Contraction, around, differing
from islands.core.encoding.costs import Costs
from islands.objectives.tour.length import TourLength
from islands.params.merging import SMALLEST_WINDOW, WINDOW, WINDOW_SHARE
from islands.params.planning import SMALLEST_SEARCH
from islands.plan import merging_island
from islands.search.archipelago.one_island import breed_one_island
from islands.search.protocol import Best, Budget, scored
from islands.workers.protocol import Worker

_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Merge:
    tours: Sequence[Cities]  # the shortest is first
    population: int
    seed: int
    budget: Budget
    window: int | None = None  # the number of a part of the map whose edges are free, in a single tour

    def __call__(self, worker: Worker) -> tuple[Best, int]:
        """Return a tour that is no longer than the first, and the children that it took."""
        whole, best, children = worker.objective.encoding, scored(worker.objective, self.tours[0]), 0
        if self.window is None:
            is_free = differing(self.tours, whole.costs.directed)
        else:
            is_free = _in_window(whole.costs, self.window)[self.tours[0]]
        if not is_free.any():
            return best, children
        contraction = Contraction(whole, self.tours[0], is_free)
        if (size := contraction.encoding.size) < SMALLEST_SEARCH:
            return best, children
        objective, starts = TourLength(contraction.encoding), list(map(contraction.contract, self.tours))
        objective.prepare(worker.halt, worker.cores)
        with suppress(Halted):
            order, children = breed_one_island(
                worker.for_objective(objective),
                merging_island(size, self.population),
                self.seed,
                starts,
                self.budget,
            )
            best = min(best, scored(worker.objective, contraction.expand(order)), key=lambda one: one.cost)
        return best, children


def _in_window(costs: Costs, number: int) -> Flags:
    """Near points have near numbers, so steps of the golden ratio spread the windows evenly."""
    centre = int(number * _GOLDEN_RATIO % 1 * costs.size)
    return around(costs, centre, min(WINDOW, max(SMALLEST_WINDOW, int(WINDOW_SHARE * costs.size))))
