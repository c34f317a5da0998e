"""Tours and changes to the edge table on their way to other nodes.

Nearly every edge leads to one of a city's candidate neighbours, so its rank among them says where, in half a
byte. A number that does not fit its place is marked there, and follows whole in a second array.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.compiled import Bytes, Cities, CityTable, inline_kernel, kernel
from islands.core.tour.shared_table import Changes

_WHOLE = 15  # the mark in half a byte, so there must be fewer candidate neighbours than this
_NO_CHANGE = 128  # what is added to a change, so that it fits a byte; the mark there is 0


class PackedTour(NamedTuple):
    """Each city by its rank among the neighbours of the one before."""

    code: Bytes
    whole: Cities
    size: int
    cost: int

    def order(self, neighbours: CityTable) -> Cities:
        order = np.empty(self.size, np.int32)
        _read_tour(neighbours, self.code, self.whole, order)
        return order


class PackedChanges(NamedTuple):
    """Two bytes a row: the step from the last row's city with the rank of the other end, and the change."""

    code: Bytes
    whole: Cities

    def rows(self, neighbours: CityTable) -> Changes:
        rows = np.empty((len(self.code) // 2, 3), np.int32)
        _read_changes(neighbours, self.code, self.whole, rows)
        return rows


def packed_tour(order: Cities, cost: int, neighbours: CityTable) -> PackedTour:
    code, whole = np.zeros((len(order) + 1) // 2, np.uint8), np.empty_like(order)
    return PackedTour(code, whole[: _write_tour(neighbours, order, code, whole)].copy(), len(order), cost)


def packed_changes(rows: Changes, neighbours: CityTable) -> PackedChanges:
    code, whole = np.empty(2 * len(rows), np.uint8), np.empty(rows.size, np.int32)
    return PackedChanges(code, whole[: _write_changes(neighbours, rows, code, whole)].copy())


def joined(parts: Sequence[PackedChanges]) -> PackedChanges:
    return PackedChanges(*(np.concatenate(each) for each in zip(*parts, strict=True)))


@inline_kernel
def _rank(neighbours: CityTable, city: int, other: int) -> int:
    found = _WHOLE
    for rank in range(neighbours.shape[1]):
        found = rank if neighbours[city, rank] == other else found
    return found


@kernel
def _write_tour(neighbours: CityTable, order: Cities, code: Bytes, whole: Cities) -> int:
    count = 0
    for i in range(len(order)):
        rank = _rank(neighbours, order[i - 1], order[i]) if i else _WHOLE
        code[i >> 1] |= rank << 4 * (i & 1)
        whole[count] = order[i]
        count += rank == _WHOLE
    return count


@kernel
def _read_tour(neighbours: CityTable, code: Bytes, whole: Cities, order: Cities) -> None:
    count = 0
    for i in range(len(order)):
        rank = code[i >> 1] >> 4 * (i & 1) & 15
        order[i] = whole[count] if rank == _WHOLE else neighbours[order[i - 1], rank]
        count += rank == _WHOLE


@kernel
def _write_changes(neighbours: CityTable, rows: CityTable, code: Bytes, whole: Cities) -> int:
    count, last = 0, -_WHOLE  # the first city is always whole, so that packed parts can be joined
    for i in range(len(rows)):
        city, other, change = rows[i, 0], rows[i, 1], rows[i, 2]
        step = min(city - last, _WHOLE)
        rank = _rank(neighbours, city, other)
        is_small = abs(change) < _NO_CHANGE
        code[2 * i], code[2 * i + 1], last = step << 4 | rank, (change + _NO_CHANGE) * is_small, city
        for number, is_marked in ((city, step == _WHOLE), (other, rank == _WHOLE), (change, not is_small)):
            whole[count] = number
            count += is_marked
    return count


@kernel
def _read_changes(neighbours: CityTable, code: Bytes, whole: Cities, rows: CityTable) -> None:
    count = city = 0
    for i in range(len(rows)):
        step, rank, change = int(code[2 * i]) >> 4, int(code[2 * i]) & 15, int(code[2 * i + 1])
        city = rows[i, 0] = whole[count] if step == _WHOLE else city + step
        count += step == _WHOLE
        rows[i, 1] = whole[count] if rank == _WHOLE else neighbours[city, rank]
        count += rank == _WHOLE
        rows[i, 2] = change - _NO_CHANGE if change else whole[count]
        count += change == 0
