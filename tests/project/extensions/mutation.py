"""A mutation that puts one random item in the place of its own number."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.core.tour.moves import swap
from islands.crossover.mating import Mating, Outcome


@kernel
def mutate(mating: Mating) -> int:
    order = mating.child.order
    place = below(mating.rng, len(order))
    swap(order, place, order[place])
    return Outcome.ORDER
