"""Counts edges across stored tours, a city at a time: what an epoch changed, and an island's entropy."""

from collections.abc import Iterator

import numpy as np

from islands.compiled import Cities, CityTable, Floats, Struct, inline_kernel, kernel
from islands.core.tour.shared_table import Changes, edge_key
from islands.core.tour.tour import links_differ


class Counter(Struct):
    """Counts the edges of one city, by their other ends."""

    directed: bool
    counts: Cities  # all 0 between two cities
    ends: Cities  # those that have been counted, some of them more than once
    unlike: Cities  # the tours whose links must be counted, listed first as a branch could not be predicted
    rows: CityTable
    written: int = 0

    def exchange(
        self, tours: CityTable, places: Cities, drafts: CityTable, cities: range
    ) -> Iterator[Changes]:
        """Swap these cities' links between each draft and the tour at its place. Yield what that changes."""
        city = cities.start
        while city < cities.stop:
            city = _exchange(self, tours, places, drafts, city, cities.stop)
            yield self.rows[: self.written]


def new_counter(size: int, directed: bool, tours: int) -> Counter:
    return Counter(
        directed=directed,
        counts=np.zeros(size, np.int32),
        ends=np.empty(4 * tours + 1, np.int32),
        unlike=np.empty(tours + 1, np.int32),
        rows=np.empty((4 * tours + min(size, 1 << 14), 3), np.int32),
    )


@inline_kernel
def _count(counter: Counter, listed: int, first: int, second: int, change: int) -> int:
    """Count a city's two links, and return how many ends are listed now."""
    change *= first != second  # they are equal only where there is no tour
    counter.ends[listed] = first
    listed += counter.counts[first] == 0
    counter.counts[first] += change * (not counter.directed)
    counter.ends[listed] = second
    listed += counter.counts[second] == 0
    counter.counts[second] += change
    return listed


@kernel
def _exchange(
    counter: Counter, tours: CityTable, places: Cities, drafts: CityTable, first: int, stop: int
) -> int:
    """Return the city at which `rows` had no more room, or `stop`."""
    rows, counter.written = counter.rows, 0
    for city in range(first, stop):
        if counter.written + 4 * len(places) > len(rows):
            return city
        listed, at, unlike = 0, 2 * city, 0
        for k in range(len(places)):
            counter.unlike[unlike] = k
            unlike += links_differ(tours[places[k]], drafts[k], city)
        for k in counter.unlike[:unlike]:
            place = places[k]
            a, b, c, d = tours[place, at], tours[place, at + 1], drafts[k, at], drafts[k, at + 1]
            tours[place, at], tours[place, at + 1], drafts[k, at], drafts[k, at + 1] = c, d, a, b
            listed = _count(counter, _count(counter, listed, a, b, -1), c, d, 1)
        for i in range(listed):
            other, row = counter.ends[i], counter.written
            rows[row, 0], rows[row, 1], rows[row, 2] = city, other, counter.counts[other]
            counter.written += (rows[row, 2] != 0) & (edge_key(counter.directed, city, other)[0] == city)
            counter.counts[other] = 0
    return stop


@kernel
def entropy_among(counter: Counter, tours: CityTable, entropy_of: Floats, first: int, stop: int) -> float:
    """Return the share of these cities in the entropy of the tours' edges."""
    total = 0.0
    for city in range(first, stop):
        at, unlike = 2 * city, 0
        for k in range(len(tours)):
            counter.unlike[unlike] = k
            unlike += links_differ(tours[k], tours[0], city)
        listed = _count(counter, 0, tours[0, at], tours[0, at + 1], len(tours) - unlike)
        for k in counter.unlike[:unlike]:
            listed = _count(counter, listed, tours[k, at], tours[k, at + 1], 1)
        for i in range(listed):
            total += entropy_of[counter.counts[counter.ends[i]]]
            counter.counts[counter.ends[i]] = 0
    return total if counter.directed else total / 2  # an edge has two ends
