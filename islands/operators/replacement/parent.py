"""A child replaces its first parent, if it is better. No tour's line dies out, which keeps diversity."""

from islands.compiled import kernel
from islands.operators.population import edit_in_place, promote, replace
from islands.operators.replacement.rule import Brood, Replacement, new_replacement


def bind(brood: Brood) -> Replacement:
    return new_replacement(brood, _cost_to_beat, _admit)


@kernel
def _cost_to_beat(brood: Brood) -> int:
    return brood.mating.tours[brood.mating.first].cost


@kernel
def _admit(brood: Brood) -> int:
    population, parent, child = brood.population, brood.mating.first, brood.best
    rank = len(population.ranking) - 1
    while population.ranking[rank] != parent:
        rank -= 1
    if brood.is_edit:
        edit_in_place(population, parent, child.edit, child.cost)
    else:
        replace(population, parent, child.order, child.cost)
    promote(population, rank)
    return 0
