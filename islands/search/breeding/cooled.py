"""The cooled rule: a child replaces its parent at once, if its gain is worth the diversity that it costs.

It must gain more than the temperature times the entropy that all the tours would lose. That lowers their free
energy: the total cost less the temperature times the entropy.

The mates and the edge table are as the epoch began, and each tour has a random stream of its own. So any
number of threads can breed an island, and it does not matter which takes a tour, or when.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from islands.compiled import Cities, CityTable, Floats, Hook, Longs, Struct, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, uniform
from islands.core.encoding.costs import Costs, Kind, distance
from islands.core.encoding.encoding import Encoding
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.segments import Segments, apply_edit, new_segments
from islands.core.tour.stored import StoredTours, store_order, store_tour, take_tour
from islands.core.tour.tour import Tour, new_tour
from islands.crossover.mating import Mating, Outcome, lacks_merit, new_mating
from islands.crossover.registry import bind_crossover, crossover_traits
from islands.objectives.base import Objective
from islands.operators.selection.mates import Selection, Selector, pick_mate
from islands.operators.selection.registry import bind_selection
from islands.params.cooling import (
    FINISH_BROOD,
    FINISH_BROOD_DIVISOR,
    LENGTH_OVER_SPREAD,
    REDRAWS,
    SMALLEST_LENGTH,
    THOROUGH_BROOD_DIVISOR,
    THOROUGH_ROUND,
    WEIGHT_EXPONENT,
    WEIGHT_NEIGHBOURS,
)
from islands.plan import IslandPlan
from islands.search.breeding.breeder import Batch, Bred


class _State(Struct):
    mating: Mating  # its tours are the node's, which have only links and a cost, and then `tour`
    tour: Tour
    mate_costs: Longs
    met_in: Longs  # for each mate, the seed of the last turn in which it was drawn
    segments: Segments
    selector: Selector
    operator: Hook  # the local search while starting tours are built, and then the crossover
    brood_size: int = 0
    children: int = 0
    accepted: int = 0


class CooledBreeder:
    def __init__(
        self,
        objective: Objective,
        mates: list[Tour],
        costs: Longs,
        weights: Floats,
        halt: Halt,
        plan: IslandPlan,
    ) -> None:
        """`mates` and `costs` are those of all the node's tours."""
        self._objective, self._plan = objective, plan
        self._stage: bool | None = None  # whether the crossover that is bound is that of the finish
        encoding, rng = objective.encoding, Random(state=0)
        tour = new_tour(np.arange(encoding.size, dtype=np.int32), 0, encoding.costs.directed)
        mating = new_mating(encoding.costs, encoding.neighbours, rng, [*mates, tour], halt)
        mating.replaces_parent, mating.is_cooled, mating.table.weights = True, True, weights
        selection = Selection(rng=rng, ranking=np.empty(plan.population, np.int32), bias=plan.bias)
        self._state = _State(
            mating=mating,
            tour=tour,
            mate_costs=costs,
            met_in=np.zeros(len(costs), np.int64),
            segments=new_segments(encoding.size),
            selector=bind_selection(plan.selection, selection),
            operator=objective.improver(plan.local_search, mating, halt),
        )

    def populate(self, batch: Batch) -> None:
        mating, order = self._state.mating, self._state.mating.child.order
        for k, number in enumerate(batch.places - batch.ranking.min()):
            mating.rng.state, mating.first = batch.seeds[k], -1
            next(self._objective.starts(self._plan.init, order, mating.rng, mating.halt, int(number)))
            batch.tours.costs[k] = self._state.operator.call()
            store_order(order, mating.costs.directed, batch.tours.rows[k])
            if mating.halt.requested:
                break

    def breed(self, batch: Batch) -> Bred:
        state, mating, tours = self._state, self._state.mating, batch.tours
        if batch.finishing != self._stage:
            self._bind(batch.finishing, batch.table.tours)
        # One tour's part in the entropy is less where there are more, and one temperature must suit them all.
        mating.table.shared, mating.merit_to_beat = batch.table, batch.temperature * batch.table.tours
        state.selector.ranking[:] = batch.ranking
        _breed_tours(
            state, tours.rows, tours.costs, batch.places, batch.seeds, batch.most_children, batch.generations
        )
        return Bred(state.children, state.accepted)

    def _bind(self, finishing: bool, tours: int) -> None:
        plan, state, crossover = self._plan, self._state, self._plan.crossover(finishing)
        self._stage = state.mating.is_finishing = finishing
        state.operator = bind_crossover(
            crossover, state.mating, self._objective.encoding, alpha=plan.alpha, merge=plan.merge
        )
        usual = crossover_traits(crossover).brood if plan.has_finish else FINISH_BROOD
        divisor = FINISH_BROOD_DIVISOR if tours < THOROUGH_ROUND else THOROUGH_BROOD_DIVISOR
        for_finish = min(plan.children, max(plan.children // divisor, usual))
        state.brood_size = for_finish if finishing else plan.children


def cooled_breeders(
    objective: Objective, tours: StoredTours, halt: Halt
) -> Callable[[IslandPlan], CooledBreeder]:
    """Return what makes the breeders of a node with these tours."""
    nothing, directed = np.zeros(0, np.int32), objective.encoding.costs.directed
    mates = [
        Tour(cost=0, directed=directed, order=nothing, position=nothing, links=row[:-2]) for row in tours.rows
    ]
    return partial(CooledBreeder, objective, mates, tours.costs, entropy_weights(objective.encoding), halt)


@kernel
def _cross_with_mate(state: _State, most: int) -> None:
    """Make at most so many children, and accept each that is good enough."""
    mating, child, tour = state.mating, state.mating.child, state.tour
    mate_cost = state.mate_costs[mating.second]
    mating.tours[mating.second].cost = mate_cost  # every thread writes the same
    for attempt in range(most):
        mating.attempt, mating.cost_to_beat = attempt, tour.cost
        outcome = Outcome.EXHAUSTED.value if mating.halt.requested else state.operator.call()
        if outcome == Outcome.EXHAUSTED:
            return
        state.children += 1
        # A child with its mate's cost is most likely a copy of it, which would only cost diversity.
        if (
            outcome == Outcome.EDIT
            and child.cost != mate_cost
            and not lacks_merit(mating, tour.cost - child.cost)
        ):
            apply_edit(state.segments, tour, child.edit)
            tour.cost = child.cost
            state.accepted += 1


@kernel
def _new_mate(state: _State, place: int, turn: int) -> int:
    """Draw a mate, and draw again if the tour has met it in this turn, as it has little more to give."""
    mate = pick_mate(state.selector, place)
    for _ in range(REDRAWS):
        if state.met_in[mate] == turn:
            mate = pick_mate(state.selector, place)
    state.met_in[mate] = turn
    return mate


@kernel
def _breed_tours(
    state: _State,
    rows: CityTable,
    costs: Longs,
    places: Cities,
    seeds: Longs,
    quotas: Longs,
    generations: float,
) -> None:
    """Cross each tour with so many mates on average."""
    mating, state.children, state.accepted = state.mating, 0, 0
    for k in range(len(costs)):
        if mating.halt.requested:
            return
        take_tour(rows[k], costs[k], state.tour)
        mating.rng.state, mating.first, most = seeds[k], len(state.mate_costs), state.children + quotas[k]
        for _ in range(int(generations + uniform(mating.rng))):
            mating.second = _new_mate(state, places[k], seeds[k])
            _cross_with_mate(state, min(state.brood_size, most - state.children))
        store_tour(state.tour, rows[k])
        costs[k] = state.tour.cost


def entropy_weights(encoding: Encoding) -> Floats:
    """Scale the weights so that one temperature suits any unit of cost."""
    lengths = np.empty(encoding.size)
    _local_lengths(encoding.costs, encoding.neighbours, lengths)
    mean = lengths.mean() or 1.0
    weights = np.maximum(lengths, SMALLEST_LENGTH * mean) ** WEIGHT_EXPONENT
    return weights * (mean / weights.mean() / 2)  # an edge has two ends


@kernel
def _local_lengths(costs: Costs, near: Neighbours, lengths: Floats) -> None:
    """Edges that are fixed, forbidden or to the dummy city say nothing of the lengths around a city."""
    for city in range(costs.size):
        count, total, lowest = 0, 0.0, np.inf
        for k in range(near.city.shape[1]):
            other = near.city[city, k]
            if other < 0 or other == costs.dummy_city or count == WEIGHT_NEIGHBOURS:
                continue
            cost = distance(costs, city, other)
            if costs.penalty == 0 or abs(cost) < costs.penalty // 2:
                count, total, lowest = count + 1, total + cost, min(lowest, cost)
        if count == 0:
            lengths[city] = 0.0
        elif costs.kind == Kind.MATRIX:
            lengths[city] = LENGTH_OVER_SPREAD * max(total / count - lowest, 0.0)
        else:
            lengths[city] = total / count
