"""Which islands are cooled. Importing this compiles and loads nothing."""

from collections.abc import Sequence

from islands.crossover.registry import crossover_traits
from islands.plan import IslandPlan


def can_be_cooled(islands: Sequence[IslandPlan]) -> bool:
    """Every child must be a small edit of its parent, which takes parents that are good tours already.

    Some island must have EAX, since edits within one section cannot change the large-scale shape of a tour.
    """
    return any(crossover_traits(island.crossover()).makes_edits for island in islands) and all(
        all(crossover_traits(crossover).local for crossover in island.crossovers)
        and island.replacement == "parent"
        and island.local_search != "none"
        and (island.mutation_rate, island.crossover_rate) == (0, 1)
        for island in islands
    )
