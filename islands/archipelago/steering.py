"""How a round of cooled islands is steered: its temperature, and each island's share of the work."""

import math
from collections import Counter
from collections.abc import Sequence

from islands.params import population as params
from islands.plan import IslandPlan


def next_temperature(temperature: float, measured_at: float, accepted_share: float) -> float:
    """Move it so that about `ACCEPTED_SHARE` of the children are accepted. That lowers it as tours improve."""
    change = (accepted_share / params.ACCEPTED_SHARE) ** params.STEERING_POWER * (
        measured_at / max(temperature, 1e-300)
    ) ** params.LAG_POWER
    return temperature * min(max(change, 1 / params.FASTEST_CHANGE), params.FASTEST_CHANGE)


def next_efforts(
    islands: Sequence[IslandPlan], efforts: Sequence[float], gains: Sequence[float]
) -> list[float]:
    """Give each island generations in proportion to what its last ones gained, as a multiple of the mean.

    Islands of one kind count together, since they differ only by chance.
    """
    gained, pairings = Counter[IslandPlan](), Counter[IslandPlan]()
    for island, effort, gain in zip(islands, efforts, gains, strict=True):
        gained[island] += gain  # type: ignore[assignment]
        pairings[island] += effort * island.population  # type: ignore[assignment]
    rates = [gained[island] / pairings[island] for island in islands]
    mean = math.fsum(rate * island.population for rate, island in zip(rates, islands, strict=True))
    if mean <= 0 or len(gained) == 1:
        return list(efforts)
    mean /= sum(island.population for island in islands)
    floor = params.LEAST_EFFORT
    return [floor + (1 - floor) * rate / mean for rate in rates]
