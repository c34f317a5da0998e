"""GENITOR's own rule: a child replaces the worst tour, if it is better."""

from islands.compiled import kernel
from islands.operators.population import promote, replace, worst_tour_cost
from islands.operators.replacement.rule import Brood, Replacement, new_replacement


def bind(brood: Brood) -> Replacement:
    return new_replacement(brood, _cost_to_beat, _admit)


@kernel
def _cost_to_beat(brood: Brood) -> int:
    return worst_tour_cost(brood.population)


@kernel
def _admit(brood: Brood) -> int:
    population, last = brood.population, len(brood.population.ranking) - 1
    replace(population, population.ranking[last], brood.best.order, brood.best.cost)
    promote(population, last)
    return 0
