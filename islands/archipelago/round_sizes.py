"""How large the next round is, as a multiple of the planned populations. 0 is one tour with kicks."""

import math

from islands.params import rounds as params
from islands.plan import ArchipelagoPlan


def populations(plan: ArchipelagoPlan, scale: float, may_join: bool = True) -> list[int]:
    """Return each island's tours. A small round of cooled islands of one kind has fewer of them."""
    [first, *others] = plan.islands
    if may_join and plan.is_cooled and not others and scale < 1:
        tours = round(plan.tours * scale)
        count = min(max(1, tours // min(first.population, params.SMALLEST_ISLAND)), first.count)
        return [max(2, round(tours / count))] * count
    return [max(2, round(island.population * scale)) for island in plan.each_island]


def untimed_scale(plan: ArchipelagoPlan, scale: float) -> float:
    """Size the round that follows one of `scale`, with no time limit."""
    return _within_limits(plan, scale * params.UNTIMED_GROWTH) if scale else params.SCALE_AFTER_KICKS


def timed_scale(plan: ArchipelagoPlan, seconds: float, seconds_left: float, cores: int) -> float:
    """Size a round that should just converge in time, from the `Round.seconds` of the last one."""
    scales = plan.restarts.scales or (1.0,)
    repeats, exponent = seconds_left / max(seconds, params.SHORTEST_TIME), 1.0
    if not plan.is_cooled:
        cores = min(cores, plan.most_cores)
        repeats, exponent = params.ISLANDS_SHARE_OF_TIME * repeats, params.ISLANDS_TIME_EXPONENT
    if scales[-1]:
        is_near = repeats < params.LONGEST_EXTRAPOLATION
        growth = repeats ** (1 / exponent) if is_near else params.CAUTIOUS_GROWTH
        tours = _tours_in_effect(plan, scales[-1], cores) * growth
    else:
        tours = cores * repeats
        if tours >= params.PILOT_THRESHOLD * (pilot := max(params.PILOT_TOURS, cores)):
            tours = pilot
    # Only a plan that has kicks gets more of them, as they would spoil a comparison of crossovers.
    if 0 in scales and tours < min(params.FEWEST_TOURS, max(scales) * plan.tours / 2):
        return 0.0
    if plan.is_cooled:
        tours = min(tours, max(params.LARGE_POPULATION, params.LARGE_SHARE_OF_TIME * tours))
        tours = max(max(1, math.floor(tours / cores)) * cores, params.SMALLEST_ROUND)
    return _within_limits(plan, tours / plan.tours)


def _tours_in_effect(plan: ArchipelagoPlan, scale: float, cores: int) -> float:
    """An epoch of cooled islands takes as long as if every core had as many tours as the busiest."""
    tours = scale * plan.tours
    return math.ceil(round(tours) / cores) * cores if plan.is_cooled else tours


def _within_limits(plan: ArchipelagoPlan, scale: float) -> float:
    population = max(island.population for island in plan.islands)
    scale = max(min(scale, plan.restarts.largest_scale), 2 / population)
    return scale if plan.is_cooled else round(scale, 3)
