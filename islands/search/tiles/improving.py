"""What a worker does with a tile: local search, kicks, or an island."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace

from islands.compiled import Cities, FloatTable
from islands.compiled.halt import Halt, Halted
from islands.compiled.kernel import working_clock
from islands.compiled.random import stream
from islands.core.encoding.costs import tour_cost
from islands.objectives.tour.length import TourLength
from islands.operators.local_search.kicks import iterated_search, new_kicker
from islands.operators.local_search.single_tour import single_tour
from islands.params import regions as params
from islands.plan import IslandPlan
from islands.search.archipelago.one_island import breed_one_island
from islands.search.protocol import Budget
from islands.search.tiles.bridges import NO_BRIDGES, Bridges, find_bridges
from islands.search.tiles.rules import Rules
from islands.search.tiles.tile import Pieces, Tile
from islands.workers.protocol import Worker


@dataclass(frozen=True)
class Improvement:
    number: int  # of the tile
    population: int
    pieces: Pieces
    gain: float = 0.0  # in the user's units
    mended: int = 0  # rules
    bridges: Bridges = NO_BRIDGES
    children: int = 0
    seconds: float = 0.0
    processor_seconds: float = 0.0


@dataclass(frozen=True)
class TileWork:
    number: int
    pieces: Pieces
    rules: Rules
    island: IslandPlan  # a population of 0 is local search alone, and one of 1 is kicks
    seed: int
    budget: Budget

    def __call__(self, rows: FloatTable, halt: Halt) -> tuple[FloatTable | None, Improvement]:
        """The tile gets a new shard even if it gains nothing, so that the older shards can go."""
        began, processor_began = working_clock(), time.thread_time()
        found = Improvement(self.number, self.island.population, self.pieces)
        if halt.requested:
            return None, found
        with suppress(Halted):
            if len(rows) >= params.FEWEST_CITIES_TO_IMPROVE:
                rows, found = self._improved(rows, found, halt)
        seconds = working_clock() - began, time.thread_time() - processor_began
        return rows, replace(found, seconds=seconds[0], processor_seconds=seconds[1])

    def _improved(self, rows: FloatTable, found: Improvement, halt: Halt) -> tuple[FloatTable, Improvement]:
        tile = Tile(rows, self.pieces, self.rules, halt)
        search = (self._descend, self._kick, self._breed)[min(self.island.population, 2)]
        order, children = search(tile, halt)
        found, (gain, mended) = replace(found, children=children), tile.gain(order)
        if (mended, gain) <= (0, 0) or (rearranged := tile.rearranged(order)) is None:
            return rows, found
        new_rows, pieces = rearranged
        bridges = find_bridges(tile, new_rows, pieces)
        return rows[new_rows], replace(found, pieces=pieces, gain=gain, mended=mended, bridges=bridges)

    def _descend(self, tile: Tile, halt: Halt) -> tuple[Cities, int]:
        """Make a local optimum, from a nearest-neighbour tour unless the tile has a better one."""
        encoding, rng = tile.encoding, stream(self.seed)
        starts = tile.order, single_tour(encoding, rng, halt, improve=False)
        start = min(starts, key=lambda order: tour_cost(encoding.costs, order))
        return single_tour(encoding, rng, halt, start=start), 0

    def _kick(self, tile: Tile, halt: Halt) -> tuple[Cities, int]:
        """Improve the tile's one tour by iterated local search. Each kick counts as a child."""
        order, kicks = (
            tile.order.copy(),
            int(min(params.KICKS_A_CITY * len(tile.order), self.budget.children)),
        )
        kicker = new_kicker(tile.encoding.neighbours, "3-opt", stream(self.seed), halt)
        return order, iterated_search(kicker, order, kicks)

    def _breed(self, tile: Tile, halt: Halt) -> tuple[Cities, int]:
        """Breed one island, which the tile's tour joins, until it converges."""
        worker = Worker(TourLength(tile.encoding), halt)
        return breed_one_island(worker, self.island, self.seed, [tile.order], self.budget)
