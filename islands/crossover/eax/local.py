"""EAX for cooled islands: each child changes one place of the tour.

Two good tours differ in many separate places, and a child that changes them all is seldom better. So the
parents are split into AB-cycles once, and each child takes its E-set from a few that lie together.
"""

import numpy as np

from islands.compiled import Cities, Floats, Hook, Struct, kernel
from islands.compiled.random import below
from islands.crossover.eax.alpha import score_cycles
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import cycle, split
from islands.crossover.mating import Mating, Outcome, parents
from islands.params.crossover import FINISH_PLACE_CYCLES, LONGEST_SINGLE_CYCLE, PLACE_CYCLES, TOSSES


class Place(Struct):
    assembly: Assembly
    cycle_at: Cities  # a cycle through each city at which the parents differ
    near: Cities  # the cycles of the place
    count: int = 0  # of those
    alpha: float
    score: Floats


def bind_rand(mating: Mating, *, alpha: float, merge: str) -> Hook:
    return Hook(rand_at_a_place, _new_place(mating, alpha, merge))


def bind_alpha(mating: Mating, *, alpha: float, merge: str) -> Hook:
    return Hook(alpha_at_a_place, _new_place(mating, alpha, merge))


def _new_place(mating: Mating, alpha: float, merge: str) -> Place:
    return Place(
        assembly=new_assembly(mating, merge, prune_before_merge=True),
        cycle_at=np.empty(mating.costs.size, np.int32),
        near=np.empty(FINISH_PLACE_CYCLES if mating.is_finishing else PLACE_CYCLES, np.int32),
        alpha=alpha,
        score=np.empty(mating.costs.size // 2 + 1),
    )


@kernel
def _split(place: Place) -> None:
    cycles = place.assembly.cycles
    split(cycles)
    for k in range(cycles.count):
        for city in cycle(cycles, k):
            place.cycle_at[city] = k


@kernel
def _next_cycle_along(place: Place, city: int) -> int:
    """Follow the first parent from this city, either way, to the next that is in a cycle, and return that."""
    cycles, first = place.assembly.cycles, parents(place.assembly.mating)[0]
    size, at = len(first.order), first.position[city]
    step = 1 if below(place.assembly.mating.rng, 2) else size - 1
    while True:
        at = at + step - size * (at + step >= size)
        if cycles.stamps[first.order[at]] == cycles.stamp:
            return place.cycle_at[first.order[at]]


@kernel
def _find_place(place: Place, centre: int) -> int:
    """List the centre and some cycles next to it along the tour, and return how many there are.

    Those are the ones that can undo its subtours. Cycles that are only close on the map gave twice the gap.
    """
    cycles, mating, place.near[0], count = place.assembly.cycles, place.assembly.mating, centre, 1
    longest = len(cycles.cities) if mating.is_finishing else LONGEST_SINGLE_CYCLE
    if len(cycle(cycles, centre)) > longest:
        return 0
    for _ in range(len(place.near) - 1):
        cities = cycle(cycles, place.near[below(mating.rng, count)])
        k = place.near[count] = _next_cycle_along(place, cities[below(mating.rng, len(cities))])
        is_new = len(cycle(cycles, k)) <= longest
        for i in range(count):
            is_new &= place.near[i] != k
        count += is_new
    return count


@kernel
def rand_at_a_place(place: Place) -> int:
    """Take each cycle of the place with probability ½."""
    assembly, cycles, mating = place.assembly, place.assembly.cycles, place.assembly.mating
    if mating.attempt == 0:
        _split(place)
    if mating.attempt == TOSSES * cycles.count:
        return Outcome.EXHAUSTED.value
    if mating.attempt % TOSSES == 0:
        centre = mating.attempt // TOSSES
        if mating.is_finishing:  # the short cycles have been tried, so a long one is drawn more often
            centre = place.cycle_at[cycles.cities[below(mating.rng, cycles.start[cycles.count])]]
        place.count = _find_place(place, centre)
    begin_child(assembly)
    for i in range(place.count):
        if below(mating.rng, 2):
            choose_cycle(assembly, place.near[i])
    return assembly.assemble.call()


@kernel
def alpha_at_a_place(place: Place) -> int:
    """Take each cycle of the place whose gain, plus α times its diversity, is positive."""
    assembly, cycles, mating = place.assembly, place.assembly.cycles, place.assembly.mating
    if mating.attempt == 0:
        _split(place)
        score_cycles(cycles, place.alpha, place.score)
    if mating.attempt == cycles.count:
        return Outcome.EXHAUSTED.value
    place.count = _find_place(place, mating.attempt) if place.score[mating.attempt] > 0 else 0
    begin_child(assembly)
    for i in range(place.count):
        if place.score[place.near[i]] > 0:
            choose_cycle(assembly, place.near[i])
    return assembly.assemble.call()
