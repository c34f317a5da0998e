"""Edge recombination that takes the edges which both parents have before any other."""

from islands.compiled import Hook
from islands.crossover.erx import Preference, Recombination, recombine_edges
from islands.crossover.mating import Mating


def bind(mating: Mating, **_: object) -> Hook:
    return Hook(recombine_edges, Recombination(mating=mating, preference=Preference.SHARED_FIRST))
