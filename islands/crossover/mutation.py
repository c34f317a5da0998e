"""Mutations, which change `mating.child.order` in place, and inversion as an operator of its own."""

from islands.compiled import Hook, kernel
from islands.compiled.random import below
from islands.crossover.cuts import two_places
from islands.crossover.mating import Mating, Outcome
from islands.tour.moves import insert, invert, swap
from islands.tour.tour import copy_cities


def bind_mutation(name: str, mating: Mating) -> Hook:
    return Hook({"inversion": _inversion, "swap": _swap, "insertion": _insertion}[name], mating)


@kernel
def _inversion(mating: Mating) -> int:
    start, last = two_places(mating.rng, len(mating.child.order))
    invert(mating.child.order, start, last)
    return Outcome.ORDER


@kernel
def _swap(mating: Mating) -> int:
    one, other = two_places(mating.rng, len(mating.child.order))
    swap(mating.child.order, one, other)
    return Outcome.ORDER


@kernel
def _insertion(mating: Mating) -> int:
    source, target = two_places(mating.rng, len(mating.child.order))
    if below(mating.rng, 2) == 0:
        source, target = target, source
    insert(mating.child.order, source, target)
    return Outcome.ORDER


@kernel
def inversion_crossover(mating: Mating) -> int:
    """The first parent with one section reversed. The second has no part in it."""
    copy_cities(mating.tours[mating.first].order, mating.child.order)
    return _inversion(mating)
