"""How many tours each region gets in the next sweep. 1 means a single tour with kicks."""

from islands.params import regions as params


def next_population(so_far: tuple[int, ...], seconds: float, seconds_left: float | None) -> int:
    """`so_far` has the populations of the earlier sweeps, the last of which took `seconds`."""
    if not so_far:
        return 1
    last = so_far[-1]
    if seconds_left is None:
        return min(max(2 * last, params.FIRST_POPULATION), params.LARGEST_POPULATION)
    seconds_a_tour = seconds / last if last > 1 else params.TOUR_AGAINST_KICKS * seconds
    affordable = params.SHARE_OF_TIME_LEFT * seconds_left / max(seconds_a_tour, 1e-6)
    if affordable < params.SMALLEST_POPULATION:
        return last
    # A sweep leaves seams along its cuts, so two sweeps beat one of twice the size.
    if last == 1:
        return int(max(params.SMALLEST_POPULATION, min(affordable / 2, params.FIRST_POPULATION)))
    if affordable >= params.SPLIT_THRESHOLD * last:
        affordable = min(affordable / 2, params.LARGEST_GROWTH * last)
    return int(min(affordable, params.LARGEST_POPULATION))
