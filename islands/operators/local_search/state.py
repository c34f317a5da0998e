"""What every kind of local search works on: a tour, its active cities, and a journal to undo moves by."""

import numpy as np

from islands.compiled import Cities, Flags, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below
from islands.core.encoding.costs import Costs
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.block_tour import BlockTour, beside, new_block_tour, reverse
from islands.params.local_search import ACTIVE_WINDOW, JOURNAL_LENGTH


class LocalSearch(Struct):
    costs: Costs  # those of `neighbours`
    neighbours: Neighbours
    rng: Random
    halt: Halt
    tour: BlockTour
    active: Cities  # cities whose edges may still be improved (their don't-look bits are off)
    active_count: int = 0
    is_active: Flags
    journal: Cities  # the ends of each reversal, recorded while there is room, so that it can be undone
    journal_length: int = 0


def new_local_search(neighbours: Neighbours, rng: Random, halt: Halt) -> LocalSearch:
    size = neighbours.costs.size
    return LocalSearch(
        costs=neighbours.costs,
        neighbours=neighbours,
        rng=rng,
        halt=halt,
        tour=new_block_tour(size),
        active=np.empty(size, np.int32),
        is_active=np.zeros(size, np.bool_),
        journal=np.empty(JOURNAL_LENGTH, np.int32),
    )


@inline_kernel
def activate(search: LocalSearch, city: int) -> None:
    if not search.is_active[city]:
        search.is_active[city] = True
        search.active[search.active_count] = city
        search.active_count += 1


@inline_kernel
def take_active(search: LocalSearch) -> int:
    """Return one of the newest active cities, which is then no longer active."""
    last = search.active_count - 1
    pick = last - below(search.rng, min(last + 1, ACTIVE_WINDOW))
    city, search.active[pick] = search.active[pick], search.active[last]
    search.active_count, search.is_active[city] = last, False
    return city


@inline_kernel
def note_reversal(search: LocalSearch, first: int, last: int) -> None:
    if search.journal_length < len(search.journal):
        search.journal[search.journal_length], search.journal[search.journal_length + 1] = first, last
        search.journal_length += 2


@kernel
def exchange(search: LocalSearch, a: int, b: int, c: int, d: int) -> None:
    """Replace a-b and c-d, which point the same way, by a-c and b-d."""
    for city in (a, b, c, d):
        activate(search, city)
    first, last = (b, c) if beside(search.tour, a, 1) == b else (c, b)
    reverse(search.tour, first, last)
    note_reversal(search, first, last)
