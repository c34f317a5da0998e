"""The (μ,λ) strategy: the best μ children of a generation replace all the parents."""

from islands.compiled import Struct, kernel
from islands.core.tour.stored import NO_COST
from islands.core.tour.tour import copy_cities
from islands.crossover.mating import Child, new_child
from islands.operators.population import (
    Population,
    new_population,
    overwrite,
    promote,
    rank_all,
    replace,
    worst_tour_cost,
)
from islands.operators.replacement.rule import Brood, Replacement, new_replacement


class Comma(Struct):
    brood: Brood
    offspring: Population  # the next generation, which no edge table counts yet
    elite: Child


def bind(brood: Brood) -> Replacement:
    parents = brood.population
    elite = new_child(parents.table.size, NO_COST)
    state = Comma(brood=brood, offspring=new_population(len(parents.tours), parents.table), elite=elite)
    return new_replacement(state, _cost_to_beat, _admit, _end_generation, elite)


@kernel
def _cost_to_beat(comma: Comma) -> int:
    return worst_tour_cost(comma.offspring)


@kernel
def _admit(comma: Comma) -> int:
    offspring, child, last = comma.offspring, comma.brood.best, len(comma.offspring.ranking) - 1
    overwrite(offspring.tours[offspring.ranking[last]], child.order, child.cost)
    promote(offspring, last)
    return 0


@kernel
def _end_generation(comma: Comma) -> int:
    offspring, parents = comma.offspring, comma.brood.population
    for rank in range(len(offspring.ranking)):
        child = offspring.tours[offspring.ranking[rank]]
        if child.cost < comma.elite.cost:
            comma.elite.cost = child.cost
            copy_cities(child.order, comma.elite.order)
        if child.cost < NO_COST:
            replace(parents, rank, child.order, child.cost)
        child.cost = NO_COST
    rank_all(parents)
    return 0
