"""The tours of one node's islands, and the drafts that an epoch works on.

Only the tours whose turn it is get a draft. The tours themselves stay as they are during the epoch, so every
thread can read them. The two then change places, after which the drafts can undo the epoch.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from islands.compiled import CityTable, Longs
from islands.compiled.team import Spares, Team
from islands.core.encoding.costs import Costs
from islands.core.tour.shared_table import Changes, entropy_by_count
from islands.core.tour.stored import empty_tours
from islands.params.parallel import COUNTED_CITIES, MOST_COUNTING_ITEMS
from islands.search.archipelago.counting import Counter, entropy_among, new_counter

Result = TypeVar("Result")


class NodeTours:
    """A tour's place is its number on the node. An island has consecutive places, and consecutive drafts."""

    def __init__(self, populations: dict[int, int], turns: int, costs: Costs, team: Team) -> None:
        """`populations` has the size of each of the node's islands, by its number."""
        self._turns, self._size, self._team = turns, costs.size, team
        self.places = _consecutive(populations)
        self.tours = empty_tours(sum(populations.values()), costs.size)
        self.drafts = empty_tours(sum(len(self.in_turn(island, 0)) for island in self.places), costs.size)
        self.rows: dict[int, slice] = {}  # of each island's drafts
        self.drafted = np.zeros(0, np.int32)  # the place of each draft
        self._counters = Spares(partial(new_counter, costs.size, costs.directed, len(self.tours)))

    def costs(self, island: int) -> Longs:
        return self.tours.costs[self.places[island]]

    def in_turn(self, island: int, epoch: int) -> range:
        places = self.places[island]
        return range(places.start + epoch % self._turns, places.stop, self._turns)

    def begin_turn(self, epoch: int) -> None:
        """Choose the tours that get drafts. The drafts get their costs, and must yet be given their links."""
        in_turn = {island: self.in_turn(island, epoch) for island in self.places}
        self.rows = _consecutive({island: len(places) for island, places in in_turn.items()})
        self.drafted = np.array([place for places in in_turn.values() for place in places], np.int32)
        self.drafts.costs[: len(self.drafted)] = self.tours.costs[self.drafted]

    def adopt_drafts(self, rows: slice) -> Changes:
        """Let these drafts change places with their tours, and return the changes to the edge table."""
        places, drafts, tours = self.drafted[rows], self.drafts[rows], self.tours
        parts = self._by_cities(
            lambda counter, cities: counter.exchange(tours.rows, places, drafts.rows, cities)
        )
        tours.rows[places, -2:], drafts.rows[:, -2:] = drafts.rows[:, -2:].copy(), tours.rows[places, -2:]
        tours.costs[places] = drafts.costs
        return np.concatenate([changes for part in parts for changes in part])

    def entropies(self) -> list[float]:
        """Return the entropy of each island's edges, for each city."""
        islands = [
            (self.tours.rows[each], entropy_by_count(each.stop - each.start)) for each in self.places.values()
        ]
        parts = self._by_cities(
            lambda counter, cities: [
                entropy_among(counter, *each, cities.start, cities.stop) for each in islands
            ]
        )
        return [round(math.fsum(each) / self._size, 6) for each in zip(*parts, strict=True)]

    def orders(self, before_last_turn: bool) -> CityTable:
        orders = np.empty((len(self.tours), self._size), np.int32)
        undone = {place: row for row, place in enumerate(self.drafted.tolist())} if before_last_turn else {}

        def write(place: int) -> None:
            orders[place] = self.drafts.order(undone[place]) if place in undone else self.tours.order(place)

        self._team.each(write, len(orders))
        return orders

    def _by_cities(self, work: Callable[[Counter, range], Result]) -> list[Result]:
        step = max(COUNTED_CITIES, math.ceil(self._size / MOST_COUNTING_ITEMS))

        def call(k: int) -> Result:
            with self._counters.borrowed() as counter:
                return work(counter, range(k * step, min((k + 1) * step, self._size)))

        return self._team.each(call, math.ceil(self._size / step))


def _consecutive(counts: dict[int, int]) -> dict[int, slice]:
    ends = np.cumsum(list(counts.values())).tolist()
    return {key: slice(end - count, end) for (key, count), end in zip(counts.items(), ends, strict=True)}
