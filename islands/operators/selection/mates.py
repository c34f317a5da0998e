"""What a selection works on, and how the loop draws two different parents with it."""

from islands.compiled import Cities, Hook, Struct, kernel
from islands.compiled.random import Random


class Selection(Struct):
    rng: Random
    ranking: Cities  # the places of the island's tours, cheapest first
    bias: float  # how strongly to prefer short tours; 1 is not at all


class Selector(Struct):
    draw_rank: Hook
    ranking: Cities


@kernel
def pick_mate(selector: Selector, partner: int) -> int:
    """Return the index of a tour other than `partner`."""
    ranking, rank = selector.ranking, selector.draw_rank.call()
    if ranking[rank] == partner:
        rank = selector.draw_rank.call()
    return ranking[rank] if ranking[rank] != partner else ranking[(rank + 1) % len(ranking)]
