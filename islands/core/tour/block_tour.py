"""A tour for local search, in which reversing any segment takes about √n steps.

Cities stay in the slots of one array, which is cut into blocks. The blocks form a ring and each
is read forwards or backwards, so a long reversal only splits two blocks and turns others round.
"""

import math
from typing import Any

import numpy as np

from islands.compiled import Cities, Struct, inline_kernel, kernel
from islands.params.local_search import BLOCK_FACTOR, BLOCK_GROWTH, SMALLEST_BLOCK, SPARE_BLOCKS


class BlockTour(Struct):
    city_in: Cities
    slot_of: Cities
    block_of: Cities
    ends: Cities  # each block's entry slot (at 2 * block) and exit slot (at 2 * block + 1)
    step: Cities  # +1 or -1: the direction through the slots from a block's entry to its exit
    ring: Cities
    place: Cities  # each block's index in the ring
    blocks: int = 0
    block_size: int
    flipped: int = 0  # 1 when the tour runs against the ring
    spare: Cities


def new_block_tour(size: int) -> BlockTour:
    block_size = BLOCK_FACTOR * math.isqrt(size) + SMALLEST_BLOCK
    most = BLOCK_GROWTH * (size // block_size) + SPARE_BLOCKS
    by_city: dict[str, Any] = {
        name: np.empty(size, np.int32) for name in ("city_in", "slot_of", "block_of", "spare")
    }
    by_block: dict[str, Any] = {name: np.empty(most, np.int32) for name in ("step", "ring", "place")}
    return BlockTour(ends=np.empty(2 * most, np.int32), block_size=block_size, **by_city, **by_block)


@kernel
def load(tour: BlockTour, order: Cities) -> None:
    tour.blocks = tour.flipped = 0
    for start in range(0, len(order), tour.block_size):
        block, stop = tour.blocks, min(start + tour.block_size, len(order))
        tour.ends[2 * block], tour.ends[2 * block + 1], tour.step[block] = start, stop - 1, 1
        tour.ring[block] = tour.place[block] = block
        tour.blocks += 1
        for slot in range(start, stop):
            city = order[slot]
            tour.city_in[slot], tour.slot_of[city], tour.block_of[city] = city, slot, block


@kernel
def store(tour: BlockTour, order: Cities) -> None:
    at, onwards = (len(order) - 1, -1) if tour.flipped else (0, 1)
    for place in range(tour.blocks):
        block = tour.ring[place]
        entry, step = tour.ends[2 * block], tour.step[block]
        for i in range(abs(tour.ends[2 * block + 1] - entry) + 1):
            order[at] = tour.city_in[entry + i * step]
            at += onwards


@inline_kernel
def beside(tour: BlockTour, city: int, forward: int) -> int:
    """Return the next city if `forward` is 1, or the previous city if it is 0."""
    side, block, slot = forward ^ tour.flipped, tour.block_of[city], tour.slot_of[city]
    if slot != tour.ends[2 * block + side]:
        return tour.city_in[slot + tour.step[block] * (2 * side - 1)]
    place = tour.place[block] + 2 * side - 1
    place = 0 if place == tour.blocks else tour.blocks - 1 if place < 0 else place
    return tour.city_in[tour.ends[2 * tour.ring[place] + 1 - side]]


@inline_kernel
def rank(tour: BlockTour, city: int) -> int:
    """Return a number that increases along the tour from an arbitrary starting point."""
    block = tour.block_of[city]
    return ((tour.place[block] << 32) + tour.step[block] * tour.slot_of[city]) * (1 - 2 * tour.flipped)


@inline_kernel
def between(tour: BlockTour, a: int, b: int, c: int, forward: int) -> bool:
    """Return whether `b` is on the way from `a` to `c`. The three must be different cities."""
    i, j, k = rank(tour, a), rank(tour, b), rank(tour, c)
    return int(i < j) + int(j < k) + int(k < i) == 1 + forward


@kernel
def _split(tour: BlockTour, city: int, side: int) -> None:
    """Split a block so that `city` is an entry (side 0) or exit (side 1).

    The smaller part is the new block.
    """
    block, slot, new, ends = tour.block_of[city], tour.slot_of[city], tour.blocks, tour.ends
    if slot == ends[2 * block + side]:
        return
    step = tour.step[new] = tour.step[block]
    last_of_front = slot - step * (1 - side)
    new_is_back = int(abs(ends[2 * block + 1] - last_of_front) < abs(last_of_front - ends[2 * block]))
    ends[2 * new + new_is_back] = ends[2 * block + new_is_back]
    ends[2 * new + 1 - new_is_back] = last_of_front + step * new_is_back
    ends[2 * block + new_is_back] = last_of_front + step * (1 - new_is_back)
    for moved in range(min(ends[2 * new], ends[2 * new + 1]), max(ends[2 * new], ends[2 * new + 1]) + 1):
        tour.block_of[tour.city_in[moved]] = new
    target = tour.place[block] + new_is_back
    for place in range(new, target, -1):
        tour.ring[place] = tour.ring[place - 1]
        tour.place[tour.ring[place]] = place
    tour.ring[target], tour.place[new] = new, target
    tour.blocks += 1


@kernel
def _turn_blocks(tour: BlockTour, first: int, last: int) -> None:
    blocks, count = tour.blocks, (last - first) % tour.blocks + 1
    if count == blocks or 2 * count > blocks:  # reversing the other blocks gives the same cycle backwards
        first, last, count = (last + 1) % blocks, (first - 1) % blocks, blocks - count
        tour.flipped ^= 1
    for i in range(count):
        if 2 * i < count:
            tour.ring[first], tour.ring[last] = tour.ring[last], tour.ring[first]
        block = tour.ring[first]
        tour.place[block], tour.step[block] = first, -tour.step[block]
        tour.ends[2 * block], tour.ends[2 * block + 1] = tour.ends[2 * block + 1], tour.ends[2 * block]
        first = first + 1 if first + 1 < blocks else 0
        last = last - 1 if last else blocks - 1


@kernel
def reverse(tour: BlockTour, first: int, last: int) -> None:
    """Reverse the segment that runs forward from `first` to `last`."""
    if tour.blocks + 2 > len(tour.ring):
        store(tour, tour.spare)
        load(tour, tour.spare)
    if tour.flipped:
        first, last = last, first
    block, i, j = tour.block_of[first], tour.slot_of[first], tour.slot_of[last]
    if block == tour.block_of[last] and (j - i) * tour.step[block] >= 0:
        i, j = min(i, j), max(i, j)
        while i < j:
            a, b = tour.city_in[i], tour.city_in[j]
            tour.city_in[i], tour.city_in[j], tour.slot_of[a], tour.slot_of[b] = b, a, j, i
            i, j = i + 1, j - 1
        return
    _split(tour, first, 0)
    _split(tour, last, 1)
    _turn_blocks(tour, tour.place[tour.block_of[first]], tour.place[tour.block_of[last]])


@kernel
def undo_reversals(tour: BlockTour, ends: Cities, length: int) -> None:
    """Undo the reversals whose first and last cities fill so many places of `ends`, the latest first."""
    for at in range(length - 2, -1, -2):
        reverse(tour, ends[at + 1], ends[at])
