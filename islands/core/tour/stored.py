"""Tours at rest, in 8 bytes a city: a row of links, as in `Tour.links`, and then the first two cities."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.compiled import Cities, CityTable, Longs, kernel
from islands.core.encoding.costs import UNREACHABLE
from islands.core.tour.tour import Tour, copy_cities

NO_COST = 2 * UNREACHABLE - 1
"""The cost of a place that holds no tour yet. Every real cost is lower."""


@dataclass(frozen=True)
class StoredTours:
    rows: CityTable  # all 0 where there is no tour yet
    costs: Longs

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, places: Any) -> "StoredTours":
        return StoredTours(self.rows[places], self.costs[places])

    def order(self, place: int) -> Cities:
        order = np.empty(self.rows.shape[1] // 2 - 1, np.int32)
        follow_links(self.rows[place], order)
        return order


def empty_tours(count: int, size: int) -> StoredTours:
    return StoredTours(np.zeros((count, 2 * size + 2), np.int32), np.full(count, NO_COST))


@kernel
def follow_links(row: Cities, order: Cities) -> None:
    city, after = row[-2], row[-1]
    for i in range(len(order)):
        order[i] = city
        city, after = after, row[2 * after] ^ row[2 * after + 1] ^ city


@kernel
def store_order(order: Cities, directed: bool, row: Cities) -> None:
    before, city = order[-2], order[-1]
    for after in order:
        row[2 * city] = before if directed else min(before, after)
        row[2 * city + 1] = after if directed else max(before, after)
        before, city = city, after
    row[-2], row[-1] = order[0], order[1]


@kernel
def store_tour(tour: Tour, row: Cities) -> None:
    copy_cities(tour.links, row)
    row[-2], row[-1] = tour.order[0], tour.order[1]


@kernel
def take_tour(row: Cities, cost: int, tour: Tour) -> None:
    follow_links(row, tour.order)
    for i in range(len(tour.links)):
        tour.links[i] = row[i]
    for position in range(len(tour.order)):
        tour.position[tour.order[position]] = position
    tour.cost = cost
