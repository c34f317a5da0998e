"""How many tours each region gets in a sweep. 1 means a single tour with kicks."""

from islands.params import regions as params


def next_population(so_far: tuple[int, ...], seconds_a_tour: float, seconds_left: float | None) -> int:
    """`so_far` has the earlier sweeps' populations. The last took `seconds_a_tour` for each of its tours."""
    if not so_far:
        return 1
    last = so_far[-1]
    if seconds_left is None:
        return min(max(2 * last, params.FIRST_POPULATION), params.LARGEST_POPULATION)
    seconds_a_tour *= params.TOUR_AGAINST_KICKS if last == 1 else 1
    affordable = seconds_left / max(seconds_a_tour, 1e-6)
    if affordable < params.SMALLEST_POPULATION:
        return 1
    # A region's border stays as it was, so a large sweep needs a smaller one, cut elsewhere, before it.
    if affordable >= max(params.SPLIT_THRESHOLD, params.LARGEST_GROWTH * max(so_far)):
        affordable = min(affordable / params.GROWTH, params.GROWTH * max(*so_far, params.SMALLEST_POPULATION))
    return int(min(affordable, params.LARGEST_POPULATION))


def refitted(population: int, seconds_a_tour: float, seconds_left: float) -> int:
    """Resize a sweep that is under way, if it is the last. The rest of it takes `seconds_a_tour` a tour."""
    affordable = seconds_left / max(seconds_a_tour, 1e-6)
    if population == 1 or affordable > params.LAST_SWEEP_SLACK * population:
        return population
    return int(min(max(affordable, params.SMALLEST_POPULATION), params.LARGEST_POPULATION))
