"""A child replaces the best tour, if it is better still. The other tours never change."""

from islands.compiled import kernel
from islands.operators.population import replace
from islands.operators.replacement.rule import Brood, Replacement, new_replacement


def bind(brood: Brood) -> Replacement:
    return new_replacement(brood, _cost_to_beat, _admit)


@kernel
def _cost_to_beat(brood: Brood) -> int:
    return brood.mating.tours[brood.population.ranking[0]].cost


@kernel
def _admit(brood: Brood) -> int:
    replace(brood.population, brood.population.ranking[0], brood.best.order, brood.best.cost)
    return 0
