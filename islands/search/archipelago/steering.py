"""How a round of cooled islands is steered: its temperature, and each island's share of the work."""

import math
from collections import defaultdict
from collections.abc import Sequence

from islands.params import cooling as params
from islands.plan import IslandPlan


def next_temperature(temperature: float, accepted_share: float) -> float:
    """Move it so that about `ACCEPTED_SHARE` of the children are accepted. It falls as tours improve."""
    change = math.sqrt(accepted_share / params.ACCEPTED_SHARE)
    return temperature * min(max(change, 1 / params.FASTEST_CHANGE), params.FASTEST_CHANGE)


def next_efforts(islands: Sequence[IslandPlan], efforts: list[float], gains: Sequence[float]) -> list[float]:
    """Return each island's generations, as a multiple of the planned ones, from what `efforts` gained.

    Above a floor, they are in proportion to its gain for each pairing. The pairings in all stay the same.
    Islands of one kind count together, since they differ only by chance.
    """
    gained, pairings = defaultdict[IslandPlan, float](float), defaultdict[IslandPlan, float](float)
    for island, effort, gain in zip(islands, efforts, gains, strict=True):
        gained[island] += gain
        pairings[island] += effort * island.population
    if len(gained) == 1 or not any(gains):
        return efforts
    rates = [gained[island] / pairings[island] for island in islands]
    tours = [island.population for island in islands]
    mean = math.fsum(rate * count for rate, count in zip(rates, tours, strict=True)) / sum(tours)
    return [params.LEAST_EFFORT + (1 - params.LEAST_EFFORT) * rate / mean for rate in rates]
