"""A sweep is one pass over all the tiles. This says how many tours each tile gets in it."""

import math
from dataclasses import dataclass

from islands.params import regions as params

DESCENT = -1
"""The number of the sweep of local search, which comes before those that the plan lists."""


@dataclass
class Sweep:
    """Checkpoints store these fields by name."""

    number: int = DESCENT
    tiles: int = 0  # until the map has been divided
    done: int = 0
    # What a tile takes for each of its tours, averaged over the latest. It is only used under a time limit.
    seconds: float = 0.0
    is_fitted: bool = False  # its population was chosen from the time that is left, and may be chosen again
    has_bred: bool = False
    children: int = 0  # these count from the start of the run
    accepted: int = 0
    processor_seconds: float = 0.0
    gain: float = 0.0  # in the user's units

    @property
    def is_over(self) -> bool:
        return 0 < self.tiles <= self.done

    def note_time(self, seconds: float, population: int) -> None:
        """Count one more tile as done."""
        self.done += 1
        self.seconds += (seconds / max(population, 1) - self.seconds) / min(self.done, params.TIMED_TILES)

    def seconds_a_tour(self, first_tile: int, cores: int) -> float:
        """Return the time that each tour adds to the sweep, from this tile on."""
        return self.seconds * math.ceil((self.tiles - first_tile) / cores)


def next_population(so_far: tuple[int, ...], seconds_a_tour: float, seconds_left: float | None) -> int:
    """`so_far` has the earlier sweeps' populations. The last took `seconds_a_tour` for each of its tours."""
    last = so_far[-1] if so_far else 0
    if seconds_left is None:
        return min(max(2 * last, params.FIRST_POPULATION), params.LARGEST_POPULATION)
    seconds_a_tour *= {0: params.TOUR_AGAINST_DESCENT, 1: params.TOUR_AGAINST_KICKS}.get(last, 1)
    affordable, largest = seconds_left / max(seconds_a_tour, 1e-6), max(so_far, default=0)
    if affordable < params.SMALLEST_POPULATION:
        return 1
    # A tile's border stays as it was, so a large sweep needs a smaller one, cut elsewhere, before it.
    if affordable >= max(params.SPLIT_THRESHOLD, params.LARGEST_GROWTH * largest):
        affordable = min(affordable / params.GROWTH, params.GROWTH * max(largest, params.SMALLEST_POPULATION))
    return int(min(affordable, params.LARGEST_POPULATION))


def refitted(population: int, seconds_a_tour: float, seconds_left: float) -> int:
    """Resize a sweep that is under way, if it is the last. The rest of it takes `seconds_a_tour` a tour."""
    affordable = seconds_left / max(seconds_a_tour, 1e-6)
    if population == 1 or affordable > params.LAST_SWEEP_SLACK * population:
        return population
    return int(min(max(affordable, params.SMALLEST_POPULATION), params.LARGEST_POPULATION))


def for_a_tile(population: int, relative_size: float) -> int:
    """A larger tile gets fewer tours, or with a tile for each core all would wait for the largest."""
    if population < params.SMALLEST_POPULATION:
        return population
    scaled = round(population / max(relative_size, params.SMALLEST_RELATIVE_SIZE))
    return max(scaled, params.SMALLEST_POPULATION)
