"""A node's copy of the population, and the kernels that bring it up to date between epochs."""

import numpy as np

from islands.compiled import Bytes, Cities, CityTable, Floats, Longs, Struct, inline_kernel, kernel
from islands.compiled.team import Claim
from islands.shared_population.changes import Reader, new_code, read_entry
from islands.tour.edge_table import entropy_by_count
from islands.tour.shared_table import (
    SharedTable,
    add_count,
    edge_key,
    entropy,
    has_room,
    new_shared_table,
    shared_count,
)


class SharedState(Struct):
    """All that the threads of a node share. While tours breed, only their changes are written."""

    links: CityTable  # a row for each tour, as in `Tour.links`; all 0 until the tour is built
    table: SharedTable
    entropy_of: Floats

    # The changes that are still to be applied, as `Changes` describes them, for all the tours.
    code: Bytes
    code_length: Longs  # one number, which threads add to atomically
    starts: Longs
    offsets: CityTable

    # For each block of the table.
    applied: Longs  # how many tours' changes are in it
    entropies: Floats
    differing_counts: Longs
    differing: Cities  # each block's cities whose edges are not the same in every tour, from its first place


def new_shared_state(size: int, directed: bool, tours: int) -> SharedState:
    table = new_shared_table(size, directed)
    return SharedState(
        links=np.zeros((tours, 2 * size), np.int32),
        table=table,
        entropy_of=entropy_by_count(tours),
        code=new_code(tours * size),
        code_length=np.zeros(1, np.int64),
        starts=np.zeros(tours, np.int64),
        offsets=np.zeros((tours, table.blocks + 1), np.int32),
        applied=np.zeros(table.blocks, np.int64),
        entropies=np.zeros(table.blocks),
        differing_counts=np.zeros(table.blocks, np.int64),
        differing=np.empty(size, np.int32),
    )


class Updater(Struct):
    """One thread's means to update the block that it has claimed."""

    state: SharedState
    claim: Claim
    reader: Reader


@inline_kernel
def _count(table: SharedTable, city: int, link: int, change: int) -> None:
    """Count an edge only at the end that owns it, which keeps the update inside the city's block."""
    owner, _ = edge_key(table.directed, city, link)
    if owner == city:
        add_count(table, city, link, change)


@inline_kernel
def _relink(table: SharedTable, links: Cities, city: int, first: int, second: int) -> None:
    old_first, old_second = links[2 * city], links[2 * city + 1]
    links[2 * city], links[2 * city + 1] = first, second
    if old_first != old_second:
        _count(table, city, old_second, -1)
        if not table.directed:
            _count(table, city, old_first, -1)
    _count(table, city, second, 1)
    if not table.directed:
        _count(table, city, first, 1)


@kernel
def apply_block(updater: Updater) -> int:
    """Write the changes into one block's links and counts.

    Return early if the table must grow. The next call repeats some entries, which then change nothing.
    """
    state, reader, block = updater.state, updater.reader, updater.claim.item
    table = state.table
    for tour in range(state.applied[block], len(state.links)):
        reader.at = state.starts[tour] + state.offsets[tour, block]
        reader.city, stop = block << table.shift, state.starts[tour] + state.offsets[tour, block + 1]
        while reader.at < stop:
            if not has_room(table, block, 2):
                state.applied[block] = tour
                return 0
            read_entry(reader, state.code)
            _relink(table, state.links[tour], reader.city, reader.first_link, reader.second_link)
    state.applied[block] = len(state.links)
    return 0


@kernel
def survey_block(updater: Updater) -> int:
    """Work out one block's entropy, and list its cities at which the tours differ."""
    state, block = updater.state, updater.claim.item
    table, first, count = state.table, block << state.table.shift, 0
    for city in range(first, min(first + (1 << table.shift), table.size)):
        owner, other = edge_key(table.directed, state.links[0, 2 * city], city)
        uses = shared_count(table, owner, other)
        owner, other = edge_key(table.directed, city, state.links[0, 2 * city + 1])
        state.differing[first + count] = city
        count += uses + shared_count(table, owner, other) < 2 * len(state.links)
    state.differing_counts[block] = count
    state.entropies[block] = entropy(table, state.entropy_of, block, block + 1)
    return 0


@kernel
def gather_differing(state: SharedState) -> int:
    """Move the blocks' differing cities to the front of the list, and return how many there are."""
    count = 0
    for block in range(len(state.differing_counts)):
        first = block << state.table.shift
        for i in range(state.differing_counts[block]):
            state.differing[count + i] = state.differing[first + i]
        count += state.differing_counts[block]
    return count
