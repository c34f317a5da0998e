"""When a round of islands has stalled, and how large the next should be."""

from islands.config.schema import Config, IslandConfig
from islands.crossover import registry
from islands.encoding.encoding import Encoding
from islands.planning.memory import largest_scale

_SHARE_OF_TIME_LEFT = 0.85
_LARGEST_POPULATION = 500  # on one island; beyond it, more rounds do more good than larger ones


def scaled(island: IslandConfig, scale: float) -> IslandConfig:
    return island.model_copy(update={"population": max(2, round((island.population or 2) * scale))})


def patience(config: Config, generations: int, finishing: bool) -> float:
    """Generations with no better tour that count as a stall, in a stage that has had so many."""
    if all(registry.is_eax(island.crossover) and island.replacement == "parent" for island in config.islands):
        return (15 if finishing else 10) + generations / 50
    return 50 + generations / 5


def next_scale(
    encoding: Encoding, config: Config, scale: float, seconds: float, seconds_left: float | None
) -> float:
    """Twice the last round's, or under a time limit whatever should just converge in time."""
    growth = 2.0
    if seconds_left is not None:
        growth = _SHARE_OF_TIME_LEFT * max(seconds_left, 0.0) / max(seconds, 1e-3)
        # Small populations converge in fewer generations too, so time grows faster than size.
        growth = growth ** (1 / 1.2) if growth < 40 else 4.0
    populations = [island.population or 2 for island in config.islands]
    largest = min(largest_scale(encoding.size, config), max(1.0, _LARGEST_POPULATION / max(populations)))
    return round(max(min(scale * growth, largest), 2 / max(populations)), 3)
