"""Edge recombination that prefers the edges that both parents have."""

from islands.compiled import Hook
from islands.crossover.erx import Preference, Recombination, recombine_edges
from islands.crossover.mating import Mating


def bind(mating: Mating, **_: object) -> Hook:
    return Hook(recombine_edges, Recombination(mating=mating, preference=Preference.SHARED_FIRST))
