"""A change to a tour, as the edges that leave it and the edges that enter."""

import numpy as np

from islands.compiled import Cities, Struct, inline_kernel, kernel
from islands.core.tour.tour import Tour, has_edge, set_links


class Edit(Struct):
    """The edges to remove from a tour and the edges to add.

    Edge k joins the cities at 2k and 2k + 1. Every removed edge is in the tour, and no added edge is.
    """

    length: int = 0  # entries in use in each of the two arrays
    removed: Cities
    added: Cities


def new_edit(size: int) -> Edit:
    # A merge of subtours writes two edges before it cancels those that undo earlier ones.
    return Edit(removed=np.empty(2 * size + 4, np.int32), added=np.empty(2 * size + 4, np.int32))


@inline_kernel
def record(edit: Edit, old_from: int, old_to: int, new_from: int, new_to: int) -> None:
    """Append one removed edge and one added edge to the edit."""
    at = edit.length
    edit.removed[at], edit.removed[at + 1] = old_from, old_to
    edit.added[at], edit.added[at + 1] = new_from, new_to
    edit.length = at + 2


@kernel
def copy_edit(source: Edit, target: Edit) -> None:
    target.length = source.length
    for i in range(source.length):
        target.removed[i], target.added[i] = source.removed[i], source.added[i]


@kernel
def _edges_missing(tour: Tour, other: Tour, edges: Cities) -> int:
    length, before = 0, tour.order[-1]
    for city in tour.order:
        edges[length], edges[length + 1] = before, city
        length += 0 if has_edge(other, before, city) else 2
        before = city
    return length


@kernel
def difference(old: Tour, new: Tour, edit: Edit) -> None:
    """Fill `edit` with the changes that turn `old` into `new`."""
    _edges_missing(old, new, edit.removed)
    edit.length = _edges_missing(new, old, edit.added)


@kernel
def fits(tour: Tour, edit: Edit) -> bool:
    """Whether an edit that was made for another tour can be applied to this one."""
    for i in range(0, edit.length, 2):
        if not has_edge(tour, edit.removed[i], edit.removed[i + 1]) or has_edge(
            tour, edit.added[i], edit.added[i + 1]
        ):
            return False
    return True


@inline_kernel
def relink(tour: Tour, a: int, b: int, old_at_a: int, old_at_b: int, new_at_a: int, new_at_b: int) -> None:
    """Replace one link at each end of the edge from `a` to `b`."""
    links = tour.links
    links[2 * a + (tour.directed | (links[2 * a] != old_at_a))] = new_at_a
    links[2 * b + ((not tour.directed) & (links[2 * b] != old_at_b))] = new_at_b


@kernel
def change_links(tour: Tour, edit: Edit) -> None:
    """Apply the edit to `tour.links` only. A city's two links may end up in either order."""
    for i in range(0, edit.length, 2):
        a, b = edit.removed[i], edit.removed[i + 1]
        relink(tour, a, b, b, a, -1, -1)
    for i in range(0, edit.length, 2):
        a, b = edit.added[i], edit.added[i + 1]
        relink(tour, a, b, -1, -1, b, a)


@inline_kernel
def restore_links(tour: Tour, city: int) -> None:
    """Reset a city's links from `tour.order`."""
    at, last = tour.position[city], len(tour.order) - 1
    set_links(tour, city, tour.order[at - 1 if at else last], tour.order[at + 1 if at < last else 0])
