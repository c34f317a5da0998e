"""How many tours each region gets in the next sweep. 1 means a single tour with kicks."""

UNTIMED = (1, 24, 24)
_TOUR_AGAINST_KICKS = 0.65  # the time that each tour of a population takes, as measured
_SMALLEST, _FIRST, _LARGEST = 10, 24, 300  # below the smallest, kicks do more in the same time


def next_population(so_far: tuple[int, ...], seconds: float, seconds_left: float | None) -> int:
    """`seconds` is what the last sweep took."""
    if not so_far:
        return 1
    last = so_far[-1]
    if seconds_left is None:
        return min(max(2 * last, _FIRST), _LARGEST)
    a_tour = seconds / last if last > 1 else _TOUR_AGAINST_KICKS * seconds
    affordable = 0.95 * seconds_left / max(a_tour, 1e-6)
    if affordable < _SMALLEST:
        return last
    # A sweep leaves seams along its cuts, so two sweeps beat one of twice the size.
    if last == 1:
        return int(max(_SMALLEST, min(affordable / 2, _FIRST)))
    return int(min(affordable if affordable < 3 * last else min(affordable / 2, 4 * last), _LARGEST))
