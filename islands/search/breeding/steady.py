"""Breeds a whole island on one thread with the GENITOR loop, so that each child can be the next parent."""

import numpy as np

from islands.compiled import CityTable, Longs, kernel, python_errors
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.core.tour.stored import NO_COST, store_order, store_tour, take_tour
from islands.crossover.mating import new_child, new_mating
from islands.crossover.registry import bind_crossover, crossover_traits
from islands.objectives.base import Objective
from islands.operators.mutation.registry import bind_mutation
from islands.operators.population import Population, new_population, rank_all
from islands.operators.replacement.registry import REPLACEMENTS, bind_replacement
from islands.operators.replacement.rule import Brood
from islands.operators.selection.mates import Selection
from islands.operators.selection.registry import bind_selection
from islands.plan import RUIN_AND_RECREATE, IslandPlan, Operator
from islands.search.breeding.breeder import Batch, Bred
from islands.search.breeding.genitor import Genitor, evolve, has_work


class SteadyBreeder:
    """Its batch is all the tours of an island."""

    def __init__(self, objective: Objective, halt: Halt, plan: IslandPlan) -> None:
        self._objective, self._plan = objective, plan
        self._crossover: Operator | None = None
        encoding, rng = objective.encoding, Random(state=0)
        self._mating = mating = new_mating(encoding.costs, encoding.neighbours, rng, [], halt)
        population = new_population(plan.population, mating.table)
        rule = REPLACEMENTS[plan.replacement]
        mating.tours, mating.replaces_parent = population.tours, rule.replaces_parent
        brood = Brood(mating=mating, population=population, best=new_child(encoding.size))
        checks_edits = objective.has_edge_costs and not objective.scores_only_edges
        check = objective.improver("none", mating, halt) if checks_edits else None
        improve = objective.improver(plan.local_search, mating, halt)
        self._genitor = Genitor(
            mating=mating,
            population=population,
            brood=brood,
            halt=halt,
            selector=bind_selection(
                plan.selection, Selection(rng=rng, ranking=population.ranking, bias=plan.bias)
            ),
            cross=improve,  # until `breed` binds a crossover
            mutate=bind_mutation(plan.mutation, mating, encoding) if plan.mutation_rate else improve,
            improve=improve,
            check=check or improve,
            replacement=bind_replacement(plan.replacement, brood),
            brood_size=1 if rule.is_generational else plan.children,
            generation=plan.population * (plan.children if rule.is_generational else 1),
            crossover_rate=plan.crossover_rate,
            mutation_rate=plan.mutation_rate,
            needs_a_child=rule.is_generational or plan.mutation_rate > 0,
            by_entropy=rule.replaces_parent and plan.children > 1 and objective.has_edge_costs,
            checks_edits=checks_edits,
            kicks_copies=plan.local_search == RUIN_AND_RECREATE,
            edges_per_pairing=2 * encoding.size * (plan.population if rule.is_generational else 1),
            turns=np.empty(plan.population, np.int32),
        )

    def populate(self, batch: Batch) -> None:
        mating, order = self._mating, self._mating.child.order
        mating.rng.state, mating.first = batch.seeds[0], -1
        starts = self._objective.starts(self._plan.init, order, mating.rng, mating.halt)
        for k, row in enumerate(batch.tours.rows):
            with python_errors():
                next(starts)
                batch.tours.costs[k] = self._genitor.improve.call()
            store_order(order, mating.costs.directed, row)
            if mating.halt.requested:
                break

    def breed(self, batch: Batch) -> Bred:
        genitor, table, elite = self._genitor, self._mating.table, self._genitor.replacement.elite
        self._bind(self._plan.crossover(batch.finishing))
        _take_all(batch.tours.rows, batch.tours.costs, genitor.population)
        table.forget()
        table.shared, self._mating.rng.state, elite.cost = batch.table, batch.seeds[0], NO_COST
        genitor.pairings = genitor.children = genitor.accepted = 0
        genitor.most_children = batch.most_children.sum()
        pairings = int(batch.generations) * genitor.generation
        while has_work(genitor, pairings):
            table.reserve(genitor.edges_per_pairing)
            with python_errors():
                evolve(genitor, pairings)
        if genitor.pairings % genitor.generation:  # cut short, and its children must not be lost
            table.reserve(genitor.edges_per_pairing)
            genitor.replacement.end_generation.call()
        _store_all(genitor.population, batch.tours.rows, batch.tours.costs)
        dropped = (elite.cost, elite.order.copy()) if elite.cost < batch.tours.costs.min() else None
        return Bred(genitor.children, genitor.accepted, dropped)

    def _bind(self, crossover: Operator) -> None:
        genitor, mating, plan = self._genitor, self._mating, self._plan
        if crossover != self._crossover:
            genitor.cross = bind_crossover(
                crossover, mating, self._objective.encoding, alpha=plan.alpha, merge=plan.merge
            )
            genitor.worse_parent_first = (
                mating.replaces_parent and not crossover_traits(crossover).makes_edits
            )
            self._crossover = crossover


@kernel
def _take_all(rows: CityTable, costs: Longs, population: Population) -> None:
    for k in range(len(costs)):
        take_tour(rows[k], costs[k], population.tours[k])
    rank_all(population)


@kernel
def _store_all(population: Population, rows: CityTable, costs: Longs) -> None:
    for k in range(len(costs)):
        store_tour(population.tours[k], rows[k])
        costs[k] = population.tours[k].cost
