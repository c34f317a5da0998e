"""Lin and Kernighan's search (1973), with a k-opt move for each step, as Helsgaun (2000) proposed.

A step tries every sequential move of up to k edges, and ends the search with the first that shortens the
tour. If there is none, it makes the move that leaves most to gain, and the next step removes that move's
last new edge. A chain of steps that comes to nothing is undone.
"""

import numpy as np

from islands.compiled import Cities, Hook, Longs, Struct, inline_kernel, kernel
from islands.core.encoding.costs import distance
from islands.core.tour.block_tour import beside, undo_reversals
from islands.core.tour.k_opt_move import KOptMove, is_tour, make_move, new_k_opt_move, set_edge
from islands.operators.local_search.state import LocalSearch, activate, note_reversal, take_active
from islands.params.local_search import BREADTH, STEPS


class Chain(Struct):
    search: LocalSearch
    move: KOptMove
    breadth: Cities  # the neighbours that are tried for each new edge of a move
    # For each edge of the move under way: the gain once it is removed, and the next choice to try for it.
    gain: Longs
    choice: Cities
    best_move: Cities  # the ends of the longest move that leaves most to gain, which is `best_gain`
    best_gain: int = 0
    ends: Cities  # of the moves that the chain has made
    end_count: int = 0


def bind_descent(search: LocalSearch) -> Hook:
    """Return a hook that improves the tour around its active cities, and returns the gain."""
    edges = len(BREADTH) + 1
    chain = Chain(
        search=search,
        move=new_k_opt_move(search.tour, edges, STEPS + 1),
        breadth=np.minimum(BREADTH, search.neighbours.city.shape[1]).astype(np.int32),
        gain=np.empty(edges, np.int64),
        choice=np.empty(edges, np.int32),
        best_move=np.empty(2 * edges, np.int32),
        ends=np.empty(2 * edges * (STEPS + 1), np.int32),
    )
    return Hook(_descend, chain)


@inline_kernel
def _was_added(chain: Chain, a: int, b: int) -> bool:
    ends, found = chain.ends, False
    for i in range(1, chain.end_count - 1, 2):
        found |= ((ends[i] == a) & (ends[i + 1] == b)) | ((ends[i] == b) & (ends[i + 1] == a))
    return found


@kernel
def _make(chain: Chain, edges: int) -> None:
    make_move(chain.move, edges)
    for end in range(2 * edges):
        chain.ends[chain.end_count + end] = chain.move.city[end]
    chain.end_count += 2 * edges


@kernel
def _step(chain: Chain, first: int, second: int, gain: int) -> int:
    """Make the first move found that removes first-second and gains, and return its gain or 0.

    `gain` is the chain's gain once that edge is removed. On a directed tour the edge leads from `second` to
    `first`, so that every new edge leaves an odd end, and nothing is reversed.
    """
    move, near, costs, tour = chain.move, chain.search.neighbours, chain.search.costs, chain.search.tour
    last_edge, stride = len(chain.breadth), 1 + costs.directed
    set_edge(move, 0, first, second, int(beside(tour, first, 1) == second))
    edge, chain.gain[0], chain.choice[1], chain.best_gain = 1, gain, 0, 0
    while edge:
        loose, choice = move.city[2 * edge - 1], chain.choice[edge]
        k, forward = choice >> 1, choice & 1
        if k == chain.breadth[edge - 1] or chain.gain[edge - 1] <= near.cost[loose, k]:
            edge -= 1
            continue
        a = near.city[loose, k]
        b = beside(tour, a, forward)
        if not forward and (b == loose or (not costs.directed and beside(tour, a, 1) == loose)):
            chain.choice[edge] = choice + 2
            continue
        chain.choice[edge] = choice + stride
        gain = chain.gain[edge - 1] - near.cost[loose, k] + distance(costs, b, a)
        total = gain - distance(costs, b, first)
        if edge == last_edge and total <= 0 and gain <= max(chain.best_gain, near.cost[b, 0]):
            continue
        if not set_edge(move, edge, a, b, forward):
            continue
        if total > 0 and is_tour(move, edge + 1):
            _make(chain, edge + 1)
            return total
        if edge < last_edge:
            chain.gain[edge], chain.choice[edge + 1] = gain, 0
            edge += 1
        elif total <= 0 and is_tour(move, edge + 1) and not _was_added(chain, a, b):
            chain.best_gain = gain
            for end in range(2 * edge + 2):
                chain.best_move[end] = move.city[end]
    return 0


@kernel
def _make_best(chain: Chain) -> None:
    move, edges = chain.move, len(chain.breadth) + 1
    for edge in range(edges):
        a, b = chain.best_move[2 * edge], chain.best_move[2 * edge + 1]
        set_edge(move, edge, a, b, int(beside(move.tour, a, 1) == b))
    is_tour(move, edges)
    _make(chain, edges)


@kernel
def _improve_edge(chain: Chain, first: int, second: int) -> int:
    search, move = chain.search, chain.move
    gain, chain.end_count, move.reversal_count = distance(search.costs, second, first), 0, 0
    for step in range(STEPS):
        total = _step(chain, first, second, gain)
        if total > 0:
            for end in range(chain.end_count):
                activate(search, chain.ends[end])
            for at in range(0, move.reversal_count, 2):
                note_reversal(search, move.reversals[at], move.reversals[at + 1])
            return total
        if chain.best_gain == 0 or step + 1 == STEPS:
            break
        _make_best(chain)
        second, gain = chain.ends[chain.end_count - 1], chain.best_gain
    undo_reversals(search.tour, move.reversals, move.reversal_count)
    return 0


@kernel
def _descend(chain: Chain) -> int:
    search, gain = chain.search, 0
    while search.active_count:
        city = take_active(search)
        for side in range(0 if search.halt.requested else 2 - search.costs.directed):
            found = _improve_edge(chain, beside(search.tour, city, 1 - side), city)
            gain += found
            if found > 0:
                break
    return gain
