"""A node's copy of the population, with the threads that breed its share of the tours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from islands.backends.protocol import Worker
from islands.compiled import CityTable, Hook, Longs
from islands.compiled.random import Random
from islands.compiled.team import Claim
from islands.crossover.mating import new_child, new_mating
from islands.crossover.registry import bind_crossover
from islands.evolution.epoch import EpochOutput
from islands.evolution.island import Tours
from islands.evolution.population import NO_COST, Population, overwrite
from islands.evolution.selection.mates import Selection
from islands.evolution.selection.registry import bind_selection
from islands.params.crossover import EAX_BLOCK_BROOD
from islands.params.population import FINISH_BROOD_DIVISOR, MERGE_MATES
from islands.plan import IslandPlan, Operator
from islands.shared_population.breeder import Breeder, Schedule, breed, breed_tour, publish, show_costs
from islands.shared_population.changes import Changes, Reader, new_code
from islands.shared_population.state import (
    Updater,
    apply_block,
    gather_differing,
    new_shared_state,
    survey_block,
)
from islands.shared_population.weights import entropy_weights
from islands.tour.edge_table import new_edge_table
from islands.tour.edit import new_edit
from islands.tour.segments import new_segments
from islands.tour.tour import Tour, follow_links, new_tour


@dataclass(frozen=True)
class EpochInput:
    """What every node is given for an epoch."""

    finishing: bool
    generations: int
    temperature: float
    costs: Longs
    seeds: Longs
    most_children: Longs
    best: int  # an incumbent must cost less
    immigrant: Tours | None
    immigrant_place: int


class Replica:
    def __init__(self, worker: Worker, plan: IslandPlan) -> None:
        self._objective, self._plan, self._halt, self._team = worker.objective, plan, worker.halt, worker.team
        self._encoding = encoding = worker.objective.encoding
        tours, directed, nothing = plan.population, encoding.costs.directed, np.zeros(0, np.int32)
        self.state = state = new_shared_state(encoding.size, directed, tours)
        self.entropy = 0.0  # when the changes were last applied
        self._is_new = True
        self._mates = Population(
            tours=[
                Tour(cost=NO_COST, directed=directed, order=nothing, position=nothing, links=links)
                for links in state.links
            ],
            ranking=np.arange(tours, dtype=np.int32),
            table=new_edge_table(encoding.size, directed, tours, state.table),
            draft=(
                no_tour := Tour(cost=0, directed=directed, order=nothing, position=nothing, links=nothing)
            ),
            edit=new_edit(0),
            segments=new_segments(0),
        )
        self._mates.table.weights = entropy_weights(encoding, tours)
        seeds, most_children, children, accepted = np.zeros((4, tours), np.int64)
        self._schedule = Schedule(
            seeds=seeds,
            most_children=most_children,
            costs=np.full(tours, NO_COST),
            children=children,
            accepted=accepted,
            immigrant=no_tour,
        )
        self._breeders = [self._new_breeder(claim) for claim in self._team.claims]
        self._crossover: Operator | None = None
        updaters = [
            Updater(state=state, claim=claim, reader=Reader(neighbours=encoding.neighbours))
            for claim in self._team.claims
        ]
        self._breed = [Hook(breed_tour, breeder) for breeder in self._breeders]
        self._apply = [Hook(apply_block, updater) for updater in updaters]
        self._survey = [Hook(survey_block, updater) for updater in updaters]

    def populate(self, share: range, seeds: Longs, best: int) -> EpochOutput:
        """Build the starting tours of `share`. If halted, all but the first may cost `NO_COST`."""
        improvers: dict[int, Hook] = {}

        def build(thread: int, place: int) -> None:
            if self._halt.requested and place > share.start:
                return
            breeder = self._breeders[thread]
            mating, order = breeder.mating, breeder.mating.child.order
            if thread not in improvers:
                improvers[thread] = self._objective.improver(self._plan.local_search, mating, self._halt)
            mating.rng.state, mating.first = seeds[place], -1
            next(self._objective.starts(self._plan.init, order, mating.rng, self._halt, first=place))
            overwrite(breeder.tour, order, improvers[thread].call())
            publish(breeder, place)

        return self._set_tours(share, build, best)

    def load(self, tours: Tours, best: int) -> EpochOutput:
        """Take every tour of the population."""

        def take(thread: int, place: int) -> None:
            overwrite(self._breeders[thread].tour, np.array(tours.orders[place]), tours.costs[place])
            publish(self._breeders[thread], place)

        return self._set_tours(range(len(tours)), take, best)

    def advance(self, share: range, given: EpochInput) -> EpochOutput:
        """Breed the tours of `share`. The last epoch's changes must have been applied."""
        schedule, crossover = self._schedule, self._plan.crossover(given.finishing)
        if crossover != self._crossover:
            self._crossover = crossover
            for breeder in self._breeders:
                self._bind(breeder, given.finishing)
        self._show(given.costs)
        schedule.first, schedule.generations, schedule.seeds[:] = share.start, given.generations, given.seeds
        schedule.temperature = given.temperature
        schedule.most_children[:], schedule.children[:], schedule.accepted[:] = given.most_children, 0, 0
        schedule.immigrant_place = given.immigrant_place
        if given.immigrant is not None:
            order, cost = given.immigrant.orders[0], given.immigrant.costs[0]
            schedule.immigrant = new_tour(order, cost, self._encoding.costs.directed)
        self._reset_incumbents(given.best)
        self._team.run(self._breed, len(share))
        return self._output(share)

    def merge(self, start: Tours, costs: Longs, seed: int, most_children: int) -> EpochOutput:
        """Cross a copy of `start` with many tours, and accept every gain. The population stays as it is."""
        self._show(costs)
        breeder, children, accepted = self._new_breeder(self._team.claims[0]), 0, 0
        mating, tour = breeder.mating, breeder.tour
        mating.rng.state, mating.differing = seed, np.arange(self._encoding.size, dtype=np.int32)
        overwrite(tour, np.array(start.orders[0]), start.costs[0])
        for finishing in (False, True):
            self._bind(breeder, finishing)
            made, taken = breed(breeder, -1, min(len(costs), MERGE_MATES), most_children - children)
            children, accepted = children + made, accepted + taken
        return EpochOutput(Tours(tour.order[None], np.array([tour.cost])), costs, children, accepted)

    def changes(self, share: range) -> Changes:
        """Return the changes that this node has made since they were last applied."""
        state, places = self.state, slice(share.start, share.stop)
        code = state.code[: state.code_length[0]]
        return Changes(share.start, code.copy(), state.starts[places].copy(), state.offsets[places].copy())

    def apply(self, others: Sequence[Changes]) -> None:
        """Apply this node's own changes and those of the other nodes."""
        state = self.state
        for changes in others:
            at, places = int(state.code_length[0]), slice(changes.first, changes.first + len(changes.starts))
            state.code[at : at + len(changes.code)] = changes.code
            state.starts[places], state.offsets[places] = changes.starts + at, changes.offsets
            state.code_length[0] += len(changes.code)
        state.applied[:] = 0
        self._team.run(self._apply, state.table.blocks)
        while state.applied.min() < len(state.links):
            state.table.make_room(2)
            self._team.run(self._apply, state.table.blocks)
        state.code_length[0], state.offsets[:] = 0, 0
        if self._is_new:  # whole tours filled far more of it than an epoch's changes will
            state.code, self._is_new = np.empty_like(state.code), False
        self._team.run(self._survey, state.table.blocks)
        self._schedule.differing_count, self.entropy = gather_differing(state), float(state.entropies.sum())

    def orders(self, share: range) -> CityTable:
        orders = np.empty((len(share), self._encoding.size), np.int32)
        self._team.each(lambda _, k: follow_links(self.state.links[share[k]], orders[k]), len(share))
        return orders

    def _show(self, costs: Longs) -> None:
        self._schedule.costs[:], self._mates.ranking[:] = costs, np.argsort(costs, kind="stable")
        show_costs(self._breeders[0].mating, self._schedule.costs)

    def _bind(self, breeder: Breeder, finishing: bool) -> None:
        plan = self._plan
        breeder.cross = bind_crossover(
            plan.crossover(finishing), breeder.mating, self._encoding, alpha=plan.alpha, merge=plan.merge
        )
        for_finish = min(plan.children, max(plan.children // FINISH_BROOD_DIVISOR, EAX_BLOCK_BROOD))
        breeder.brood_size = for_finish if finishing and plan.has_finish else plan.children

    def _new_breeder(self, claim: Claim) -> Breeder:
        encoding, mates, rng = self._encoding, self._mates, Random(state=0)
        size = encoding.size
        order, position, links = (np.empty(length, np.int32) for length in (size, size, 2 * size))
        tour = Tour(cost=0, directed=encoding.costs.directed, order=order, position=position, links=links)
        mating = new_mating(
            encoding.costs, encoding.neighbours, mates.table, rng, [*mates.tours, tour], self._halt
        )
        mating.replaces_parent, mating.accepts_many, mating.differing = True, True, self.state.differing
        return Breeder(
            state=self.state,
            schedule=self._schedule,
            claim=claim,
            mating=mating,
            selector=bind_selection(
                self._plan.selection, Selection(rng=rng, population=mates, bias=self._plan.bias)
            ),
            cross=self._objective.improver("none", mating, self._halt),  # until `advance` binds a crossover
            brood_size=self._plan.children,
            tour=tour,
            segments=new_segments(size),
            code=new_code(size),
            incumbent=new_child(size),
        )

    def _set_tours(self, share: range, set_tour: Callable[[int, int], None], best: int) -> EpochOutput:
        self._reset_incumbents(best)
        self._team.each(lambda thread, k: set_tour(thread, share[k]), len(share))
        return self._output(share)

    def _reset_incumbents(self, best: int) -> None:
        for breeder in self._breeders:
            breeder.incumbent.cost, breeder.incumbent_place = best, -1

    def _output(self, share: range) -> EpochOutput:
        schedule, places = self._schedule, slice(share.start, share.stop)
        finder = min(self._breeders, key=lambda breeder: (breeder.incumbent.cost, breeder.incumbent_place))
        incumbent = None
        if finder.incumbent_place >= 0:
            incumbent = Tours(finder.incumbent.order[None].copy(), np.array([finder.incumbent.cost]))
        counts = int(schedule.children[places].sum()), int(schedule.accepted[places].sum())
        return EpochOutput(incumbent, schedule.costs[places].copy(), *counts)
