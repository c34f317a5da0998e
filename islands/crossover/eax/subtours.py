"""Find the subtours that an edit creates, as sets of the parent's segments, without visiting every city."""

from typing import Any

import numpy as np

from islands.compiled import Cities, Struct, inline_kernel, kernel
from islands.core.tour.edit import Edit
from islands.core.tour.segments import Segments, cut_tour, new_segments
from islands.core.tour.tour import Tour


class Subtours(Struct):
    """A union-find structure over segments. A subtour is identified by its root segment."""

    segments: Segments
    count: int = 0
    roots: Cities  # after `list_roots`, the first `count` entries are the roots
    parent: Cities
    cities: Cities  # the number of cities in each subtour, stored at its root
    next_segment: Cities  # a circular linked list of each subtour's segments


def new_subtours(size: int) -> Subtours:
    arrays: dict[str, Any] = {
        name: np.empty(size, np.int32) for name in ("roots", "parent", "cities", "next_segment")
    }
    return Subtours(segments=new_segments(size), **arrays)


@inline_kernel
def root_of(subtours: Subtours, segment: int) -> int:
    parent = subtours.parent
    while parent[segment] != segment:
        parent[segment] = parent[parent[segment]]
        segment = parent[segment]
    return segment


@kernel
def unite(subtours: Subtours, one: int, other: int) -> None:
    one, other = root_of(subtours, one), root_of(subtours, other)
    if one != other:
        ring = subtours.next_segment
        subtours.parent[other] = one
        subtours.cities[one] += subtours.cities[other]
        ring[one], ring[other] = ring[other], ring[one]
        subtours.count -= 1


@kernel
def list_roots(subtours: Subtours, listed: int) -> None:
    """Drop former roots from the first `listed` entries of `roots`, and put the largest subtour first."""
    roots, kept = subtours.roots, 0
    for i in range(listed):
        root = roots[i]
        if subtours.parent[root] == root:
            roots[kept] = root
            if subtours.cities[root] > subtours.cities[roots[0]]:
                roots[0], roots[kept] = root, roots[0]
            kept += 1


@kernel
def find_subtours(subtours: Subtours, tour: Tour, edit: Edit) -> None:
    segments = subtours.segments
    cut_tour(segments, tour, edit)
    subtours.count = segments.count
    for s in range(segments.count):
        subtours.roots[s] = subtours.parent[s] = subtours.next_segment[s] = s
        subtours.cities[s] = segments.start[s + 1] - segments.start[s]
    for i in range(0, edit.length, 2):
        unite(subtours, segments.ending_at[edit.added[i]], segments.ending_at[edit.added[i + 1]])
    list_roots(subtours, segments.count)
