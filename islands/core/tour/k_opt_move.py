"""A sequential k-opt move on a block tour: whether it gives a tour, and the reversals that make it.

Its ends are numbered from 0. Edge i of the tour joins ends 2i and 2i + 1, and is removed. Each odd end is
then joined to the next end, and the last to end 0.
"""

import numpy as np

from islands.compiled import Cities, Longs, Struct, inline_kernel, kernel
from islands.core.tour.block_tour import BlockTour, rank, reverse


class KOptMove(Struct):
    tour: BlockTour
    city: Cities  # at each end
    # For each removed edge: its end that comes first along the tour, and that city's rank.
    first_end: Cities
    rank: Longs
    # `is_tour` fills these. Segment s begins after the s-th removed edge along the tour.
    edge_at: Cities
    place_of: Cities
    route: Cities  # the segments in their new order, as 2s forwards and 2s + 1 backwards
    layout: Cities  # the same for the tour as it stands, while the move is made
    # The ends of the reversals that have been made, so that they can be undone.
    reversals: Cities
    reversal_count: int = 0


def new_k_opt_move(tour: BlockTour, most_edges: int, most_moves: int) -> KOptMove:
    first_end, edge_at, place_of, route, layout = np.zeros((5, most_edges), np.int32)
    return KOptMove(
        tour=tour,
        city=np.zeros(2 * most_edges, np.int32),
        first_end=first_end,
        rank=np.zeros(most_edges, np.int64),
        edge_at=edge_at,
        place_of=place_of,
        route=route,
        layout=layout,
        reversals=np.empty(4 * most_edges * most_moves, np.int32),
    )


@inline_kernel
def set_edge(move: KOptMove, edge: int, a: int, b: int, forward: int) -> bool:
    """Make a-b the move's next edge to remove, and return false if it is one of the earlier ones.

    `forward` is 1 if `b` follows `a` along the tour.
    """
    move.city[2 * edge], move.city[2 * edge + 1] = a, b
    move.first_end[edge], move.rank[edge] = 2 * edge + 1 - forward, rank(move.tour, a if forward else b)
    is_new = True
    for earlier in range(edge):
        is_new &= move.rank[earlier] != move.rank[edge]
    return is_new


@kernel
def is_tour(move: KOptMove, edges: int) -> bool:
    """Return whether the move of the first so many edges leaves a single tour."""
    for edge in range(edges):
        place = 0
        for other in range(edges):
            place += move.rank[other] < move.rank[edge]
        move.edge_at[place], move.place_of[edge] = edge, place
    # The last segment holds the tour's own start, and is usually the longest, so it stays where it is.
    start = end = move.first_end[move.edge_at[0]]
    for step in range(edges):
        end = (end + 1 if end + 1 < 2 * edges else 0) if end & 1 else (end - 1 if end else 2 * edges - 1)
        place = move.place_of[end >> 1]
        if end == move.first_end[end >> 1]:
            place = place - 1 if place else edges - 1
            move.route[step], end = 2 * place + 1, move.first_end[move.edge_at[place]] ^ 1
        else:
            move.route[step] = 2 * place
            end = move.first_end[move.edge_at[place + 1 if place + 1 < edges else 0]]
        if end == start:
            return step == edges - 1
    return False


@inline_kernel
def _entry(move: KOptMove, segment: int) -> int:
    """Return the first city of a segment in the direction that its number gives."""
    backwards = segment & 1
    return move.city[move.first_end[move.edge_at[(segment >> 1) + backwards]] ^ (1 - backwards)]


@kernel
def _reverse_segments(move: KOptMove, low: int, high: int) -> None:
    layout = move.layout
    first, last = _entry(move, layout[low]), _entry(move, layout[high] ^ 1)
    if first != last:
        reverse(move.tour, first, last)
        move.reversals[move.reversal_count], move.reversals[move.reversal_count + 1] = first, last
        move.reversal_count += 2
    while low <= high:
        layout[low], layout[high] = layout[high] ^ 1, layout[low] ^ 1
        low, high = low + 1, high - 1


@kernel
def make_move(move: KOptMove, edges: int) -> None:
    """Make the move that `is_tour` has just accepted, with at most two reversals for each segment."""
    for place in range(edges - 1):
        move.layout[place] = 2 * place
    for place in range(edges - 1):
        wanted, found = move.route[place], place
        while move.layout[found] >> 1 != wanted >> 1:
            found += 1
        if found > place:
            _reverse_segments(move, place, found)
        if move.layout[place] != wanted:
            _reverse_segments(move, place, place)
