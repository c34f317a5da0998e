"""The segments of a tour that an edit leaves intact.

Working on segments takes time in proportion to the change, not to the size of the tour.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from islands.compiled import Cities, Longs, Struct, inline_kernel, kernel
from islands.core.tour.edit import Edit, change_links, restore_links
from islands.core.tour.tour import Tour
from islands.params.local_search import FEW_CUTS


class Segments(Struct):
    """A tour cut into segments.

    Segment s covers positions `start[s]` up to `start[s + 1]`. The last one wraps round the end.
    """

    count: int = 0
    start: Cities
    ending_at: Cities  # the segment of each city that is at either end of one
    bitmap: Longs
    moved: Cities


def new_segments(size: int) -> Segments:
    return Segments(
        start=np.empty(size + 1, np.int32),
        ending_at=np.empty(size, np.int32),
        bitmap=np.zeros(size // 64 + 1, np.int64),
        moved=np.empty(size, np.int32),
    )


@inline_kernel
def city_at(tour: Tour, position: int) -> int:
    """Return the city at `position`, which may be up to one lap past the end."""
    size = len(tour.order)
    return tour.order[position - size if position >= size else position]


@inline_kernel
def cut_position(tour: Tour, a: int, b: int) -> int:
    """Return the position just after the tour's edge between `a` and `b`."""
    i, j = tour.position[a], tour.position[b]
    return max(i, j) if abs(i - j) == 1 else 0


@kernel
def sort_distinct(values: Cities, count: int, bitmap: Longs) -> None:
    """Sort the first `count` values, which must be distinct. The bitmap is all zero before and after."""
    if count <= FEW_CUTS:
        for i in range(1, count):
            value, j = values[i], i
            while j > 0 and values[j - 1] > value:
                values[j] = values[j - 1]
                j -= 1
            values[j] = value
        return
    for i in range(count):
        bitmap[values[i] >> 6] |= 1 << (values[i] & 63)
    count = 0
    for word in range(len(bitmap)):
        bits, bitmap[word] = bitmap[word], 0
        while bits:
            values[count] = 64 * word + trailing_zeros(bits)
            count += 1
            bits &= bits - 1


@kernel
def cut_tour(segments: Segments, tour: Tour, edit: Edit) -> None:
    count, start = edit.length // 2, segments.start
    for s in range(count):
        start[s] = cut_position(tour, edit.removed[2 * s], edit.removed[2 * s + 1])
    sort_distinct(start, count, segments.bitmap)
    start[count] = start[0] + len(tour.order)
    for s in range(count):
        segments.ending_at[tour.order[start[s]]] = s
        segments.ending_at[city_at(tour, start[s + 1] - 1)] = s
    segments.count = count


@kernel
def segment_holding(segments: Segments, tour: Tour, city: int) -> int:
    position, low, high = tour.position[city], 0, segments.count
    if position < segments.start[0]:
        return high - 1
    while high - low > 1:
        middle = (low + high) // 2
        if segments.start[middle] <= position:
            low = middle
        else:
            high = middle
    return low


@kernel
def copy_stretch(tour: Tour, start: int, stop: int, step: int, target: Cities, at: int) -> None:
    """Copy positions `start` up to `stop` into `target` at `at`, backwards if `step` is -1.

    The range may wrap round the end of the tour.
    """
    size = len(tour.order)
    head = min(stop, size) - start
    if step > 0:
        for i in range(head):
            target[at + i] = tour.order[start + i]
        for i in range(stop - size):
            target[at + head + i] = tour.order[i]
    else:
        last = at + stop - start - 1
        for i in range(head):
            target[last - i] = tour.order[start + i]
        for i in range(stop - size):
            target[last - head - i] = tour.order[i]


@kernel
def apply_edit(segments: Segments, tour: Tour, edit: Edit) -> None:
    """Apply an edit whose result is a single tour. The longest segment stays where it is."""
    if edit.length == 0:
        return
    cut_tour(segments, tour, edit)
    change_links(tour, edit)
    size, start, longest = len(tour.order), segments.start, 0
    for s in range(segments.count):
        if start[s + 1] - start[s] > start[longest + 1] - start[longest]:
            longest = s
    stop = start[longest + 1]
    city = city_at(tour, stop - 1)
    before = city_at(tour, stop - 2) if stop - start[longest] > 1 else tour.links[2 * city]
    moved = 0
    for _ in range(segments.count - 1):
        entry = tour.links[2 * city] ^ tour.links[2 * city + 1] ^ before
        s = segments.ending_at[entry]
        copy_stretch(
            tour, start[s], start[s + 1], 1 if entry == tour.order[start[s]] else -1, segments.moved, moved
        )
        moved += start[s + 1] - start[s]
        before = segments.moved[moved - 2] if start[s + 1] - start[s] > 1 else city
        city = segments.moved[moved - 1]
    for i in range(moved):
        position = stop + i - size if stop + i >= size else stop + i
        position -= size if position >= size else 0
        tour.order[position] = segments.moved[i]
        tour.position[segments.moved[i]] = position
    for i in range(edit.length):
        restore_links(tour, edit.removed[i])
