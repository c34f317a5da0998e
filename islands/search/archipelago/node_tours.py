"""The tours of one node's islands, and the drafts that an epoch works on.

Only the tours whose turn it is get a draft. The tours themselves stay as they are during the epoch, so every
thread can read them. The two then change places, after which the drafts can undo the epoch.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from islands.compiled import CityTable, Longs
from islands.compiled.team import Spares, Team
from islands.core.encoding.encoding import Encoding
from islands.core.tour.shared_table import entropy_by_count
from islands.core.tour.stored import empty_tours
from islands.params.parallel import COUNTED_CITIES, MOST_COUNTING_ITEMS
from islands.search.archipelago.counting import entropy_among, new_counter
from islands.search.archipelago.packing import PackedChanges, joined, packed_changes


class NodeTours:
    """A tour's place is its number on the node. An island has consecutive places, and consecutive drafts."""

    def __init__(self, populations: dict[int, int], turns: int, encoding: Encoding, team: Team) -> None:
        """`populations` has the size of each of the node's islands, by its number."""
        costs, self._neighbours = encoding.costs, encoding.neighbours.city
        self._turns, self._size, self._team = turns, costs.size, team
        self.places = _consecutive(populations)
        self.tours = empty_tours(sum(populations.values()), costs.size)
        self.drafts = empty_tours(sum(len(self.in_turn(island, 0)) for island in self.places), costs.size)
        self.rows: dict[int, slice] = {}  # of each island's drafts
        self.drafted = np.zeros(0, np.int32)  # the place of each draft
        self.entropies: list[float] = []  # of each island's edges, for each city
        self._islands = [
            (self.tours.rows[at], entropy_by_count(at.stop - at.start)) for at in self.places.values()
        ]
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

    def adopt_drafts(self, groups: Sequence[slice]) -> list[PackedChanges]:
        """Let the drafts change places with their tours. Return what each group of them changes in the table.

        This also finds the islands' entropies, while the cities' links are still in the cache.
        """
        tours, size, neighbours = self.tours, self._size, self._neighbours
        step = max(COUNTED_CITIES, math.ceil(size / MOST_COUNTING_ITEMS))

        def count(k: int) -> tuple[list[PackedChanges], list[float]]:
            cities, changes = range(k * step, min((k + 1) * step, size)), []
            with self._counters.borrowed() as counter:
                for group in groups:
                    parts = counter.exchange(tours.rows, self.drafted[group], self.drafts.rows[group], cities)
                    changes.append(joined([packed_changes(rows, neighbours) for rows in parts]))
                return changes, [
                    entropy_among(counter, *each, k * step, cities.stop) for each in self._islands
                ]

        changes, entropies = zip(*self._team.each(count, math.ceil(size / step)), strict=True)
        self.entropies = [round(math.fsum(each) / size, 6) for each in zip(*entropies, strict=True)]
        places, drafts = self.drafted, self.drafts[: len(self.drafted)]
        tours.rows[places, -2:], drafts.rows[:, -2:] = drafts.rows[:, -2:].copy(), tours.rows[places, -2:]
        tours.costs[places] = drafts.costs
        return [joined(parts) for parts in zip(*changes, strict=True)]

    def orders(self, places: Sequence[int], before_last_turn: bool) -> CityTable:
        orders = np.empty((len(places), self._size), np.int32)
        undone = {place: row for row, place in enumerate(self.drafted.tolist())} if before_last_turn else {}

        def write(k: int) -> None:
            place = places[k]
            orders[k] = self.drafts.order(undone[place]) if place in undone else self.tours.order(place)

        self._team.each(write, len(orders))
        return orders


def _consecutive(counts: dict[int, int]) -> dict[int, slice]:
    ends = np.cumsum(list(counts.values())).tolist()
    return {key: slice(end - count, end) for (key, count), end in zip(counts.items(), ends, strict=True)}
