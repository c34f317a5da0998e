"""How many tours each region gets in the next sweep."""

UNTIMED = (10, 30, 30)
_CORE_SECONDS = 7e-6  # for each tour and city of a sweep, until one has been timed
_SMALLEST, _FIRST, _LARGEST = 6, 20, 300


def next_population(
    size: int, workers: int, so_far: tuple[int, ...], seconds: float, seconds_left: float | None
) -> int:
    """`seconds` is what the last sweep took. 1 means a single tour with kicks."""
    last = so_far[-1] if so_far else 1
    if seconds_left is None:
        return min(max(2 * last, _SMALLEST), _LARGEST)
    a_tour = seconds / last if last > 1 else _CORE_SECONDS * size / workers
    affordable = 0.95 * seconds_left / max(a_tour, 1e-6)
    if affordable < _SMALLEST:
        return last if last > 1 and affordable > 1 else 1
    # A sweep leaves seams along its cuts, so two sweeps beat one of twice the size.
    if last == 1:
        return int(max(_SMALLEST, min(affordable / 3, _FIRST)))
    return int(min(affordable if affordable < 3 * last else min(affordable / 2, 4 * last), _LARGEST))
