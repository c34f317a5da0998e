"""What the driver gives to create an island, and what it hears of one after each epoch."""

from dataclasses import dataclass

from islands.compiled import Longs
from islands.evolution.island import Tours
from islands.plan import IslandPlan


@dataclass(frozen=True)
class IslandSpec:
    plan: IslandPlan
    rng_state: int
    tours: Tours | None  # None to build new ones
    rescore: bool = False  # whether the costs that come with `tours` may be out of date


@dataclass(frozen=True)
class EpochOutput:
    incumbent: Tours | None  # only if it beats the best that the driver knew
    costs: Longs
    children: int
    accepted: int
