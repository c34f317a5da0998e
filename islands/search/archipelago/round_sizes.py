"""How large the next round is, as a multiple of the planned populations. 0 is one tour with kicks."""

import math

from islands.params import merging
from islands.params import rounds as params
from islands.params.cooling import TURNS
from islands.plan import ArchipelagoPlan


def populations(plan: ArchipelagoPlan, scale: float, nodes: int = 1) -> list[int]:
    """Return each island's tours. A small round of cooled islands of one kind has fewer of them.

    It still has one for each of so many `nodes`, if it can.
    """
    if not plan.is_cooled or len(plan.islands) > 1 or scale >= 1:
        return scaled_populations(plan, scale)
    tours, smallest = round(plan.tours * scale), min(plan.islands[0].population, params.SMALLEST_ISLAND)
    count = min(max(1, tours // smallest, min(nodes, tours // params.SMALLEST_ROUND)), plan.count)
    return [max(2, round(tours / count))] * count


def scaled_populations(plan: ArchipelagoPlan, scale: float) -> list[int]:
    return [max(2, round(island.population * scale)) for island in plan.each_island]


def untimed_scale(plan: ArchipelagoPlan, scale: float) -> float:
    """Size the round that follows one of `scale`, with no time limit."""
    return _within_limits(plan, scale * params.UNTIMED_GROWTH) if scale else params.SCALE_AFTER_KICKS


def timed_scale(plan: ArchipelagoPlan, seconds: float, seconds_left: float, cores: int) -> float:
    """Size a round that should just converge in time, from the `Round.seconds` of the last one."""
    scales = plan.restarts.scales or (1.0,)
    repeats, exponent = seconds_left / max(seconds, params.SHORTEST_TIME), 1.0
    filling = cores * TURNS  # the tours that give every core one in each epoch
    if not plan.is_cooled:
        cores, filling = min(cores, plan.count), 1
        repeats, exponent = params.STEADY_SHARE_OF_TIME * repeats, params.STEADY_TIME_EXPONENT
    if scales[-1]:
        # An epoch takes as long as if every core had as many tours as the busiest.
        last = math.ceil(round(scales[-1] * plan.tours) / filling) * filling
        fewest = params.FEWEST_FILLINGS * filling
        repeats = max(repeats - _left_to_windows(plan, last * repeats, fewest) / last, 0.0)
        tours: float = last * repeats ** (1 / exponent)
        rounds = _rounds_for(tours, max(last, fewest)) if plan.restarts.divides_time else 1
        is_near = repeats / rounds < params.LONGEST_EXTRAPOLATION
        tours = tours / rounds if is_near else last * params.CAUTIOUS_GROWTH
    else:
        tours = cores * repeats
        if tours >= params.PILOT_THRESHOLD * (pilot := max(params.PILOT_TOURS, cores, filling)):
            tours = pilot
    # Only a plan that has kicks gets more of them, as they would spoil a comparison of crossovers.
    if 0 in scales and tours < min(params.FEWEST_TOURS, max(scales) * plan.tours / 2):
        return 0.0
    if plan.is_cooled:
        tours = min(tours, max(params.LARGE_POPULATION, params.LARGE_SHARE_OF_TIME * tours))
        step = filling if tours >= params.FEWEST_FILLINGS * filling else cores
        tours = max(math.floor(tours / step) * step, cores, params.SMALLEST_ROUND)
    return _within_limits(plan, tours / plan.tours)


def _left_to_windows(plan: ArchipelagoPlan, tours: float, fewest: int) -> float:
    """Return the time that is not for rounds. Like the time that is left, it is counted in `tours`."""
    restarts = plan.restarts
    whole = tours + sum(restarts.scales) * plan.tours
    share = restarts.window_share * whole
    return share if _rounds_for(whole - share, fewest) > 1 else 0.0


def _rounds_for(tours: float, fewest: int) -> int:
    """Return how many rounds, which will be merged, are to share the time for so many tours."""
    wanted = max(math.sqrt(merging.ROUND_SIZE_FACTOR * tours), merging.SMALLEST_DIVIDED_ROUND, fewest)
    return max(1, math.floor(tours * params.LARGE_SHARE_OF_TIME / wanted + 0.25))


def _within_limits(plan: ArchipelagoPlan, scale: float) -> float:
    if plan.is_cooled:
        return min(scale, plan.restarts.largest_scale)
    population = max(island.population for island in plan.islands)
    return round(max(min(scale, plan.restarts.largest_scale), 2 / population), 3)
