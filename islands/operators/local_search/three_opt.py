"""2-opt and 3-opt, Or-opt's segment insertion included, over candidate neighbours.

Cities t1 to t6 are named as by Lin and Kernighan: t1-t2, t3-t4 and t5-t6 leave the tour, and
t2-t3, t4-t5 and t6-t1 enter it. A directed tour only has the one move that reverses nothing.
"""

from islands.compiled import Hook, Struct, kernel
from islands.core.encoding.costs import distance
from islands.core.tour.block_tour import beside, between
from islands.operators.local_search.state import LocalSearch, exchange, take_active


class Descent(Struct):
    search: LocalSearch
    three_opt: bool


def bind_descent(search: LocalSearch, three_opt: bool) -> Hook:
    return Hook(_descend, Descent(search=search, three_opt=three_opt))


@kernel
def _swap_segments(search: LocalSearch, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    """Swap two adjacent segments: t1 [t2 … t5] [t6 … t3] t4 becomes t1 [t6 … t3] [t2 … t5] t4."""
    exchange(search, t1, t2, t3, t4)
    exchange(search, t1, t3, t6, t5)
    exchange(search, t3, t5, t2, t4)


@kernel
def _extend_two_opt(search: LocalSearch, t1: int, t2: int, t3: int, t4: int, gain: int, forward: int) -> int:
    """Try to extend a 2-opt move to an improving 3-opt move, and return the gain or 0.

    Here t4 comes just before t3, so adding t4-t1 would already give a tour.
    """
    tour, costs, near = search.tour, search.costs, search.neighbours
    for k in range(near.city.shape[1]):
        t5, opened = near.city[t4, k], gain - near.cost[t4, k]
        if opened <= 0:
            break
        if (t5 == t3) | (t5 == t1) | (t5 == t2):
            continue
        t6 = beside(tour, t5, forward if between(tour, t2, t5, t3, forward) else 1 - forward)
        total = opened + distance(costs, t5, t6) - distance(costs, t6, t1)
        if total > 0 and t6 != t4:
            exchange(search, t1, t2, t4, t3)
            exchange(search, t1, t4, t6, t5)
            return total
    return 0


@kernel
def _reopen_loop(search: LocalSearch, t1: int, t2: int, t3: int, t4: int, gain: int, forward: int) -> int:
    """Try the 3-opt moves in which t4 comes just after t3, and return the gain or 0.

    Adding t2-t3 closes t2 … t3 into a subtour, so the third edge to remove must be in that subtour.
    """
    tour, costs, near = search.tour, search.costs, search.neighbours
    for k in range(near.city.shape[1]):
        t5, opened = near.city[t4, k], gain - near.cost[t4, k]
        if opened <= 0:
            break
        if t5 == t3 or (t5 != t2 and not between(tour, t2, t5, t3, forward)):
            continue
        t6 = beside(tour, t5, forward)
        total = opened + distance(costs, t6, t5) - distance(costs, t6, t1)
        if total > 0:
            _swap_segments(search, t1, t2, t3, t4, t5, t6)
            return total
        if t5 == t2 or costs.directed:
            continue
        t6 = beside(tour, t5, 1 - forward)
        total = opened + distance(costs, t5, t6) - distance(costs, t6, t1)
        if total > 0:
            exchange(search, t1, t2, t6, t5)
            exchange(search, t2, t5, t3, t4)
            return total
    return 0


@kernel
def _improve_edge(search: LocalSearch, t2: int, forward: int, three_opt: bool) -> int:
    """Make the first improving move found that removes the edge into t2, and return its gain.

    A directed tour is walked backwards, so that the edges that enter lead out of t2, t4 and t6.
    """
    tour, costs, near = search.tour, search.costs, search.neighbours
    t1 = beside(tour, t2, 1 - forward)
    dropped = distance(costs, t2, t1)
    for k in range(near.city.shape[1]):
        t3, gain = near.city[t2, k], dropped - near.cost[t2, k]
        if gain <= 0:
            break
        if not costs.directed:
            t4 = beside(tour, t3, 1 - forward)
            if t4 == t2:
                continue
            opened = gain + distance(costs, t4, t3)
            total = opened - distance(costs, t4, t1)
            if total > 0:
                exchange(search, t1, t2, t4, t3)
                return total
            if not three_opt:
                continue
            total = _extend_two_opt(search, t1, t2, t3, t4, opened, forward)
            if total > 0:
                return total
        t4 = beside(tour, t3, forward)
        total = _reopen_loop(search, t1, t2, t3, t4, gain + distance(costs, t4, t3), forward)
        if total > 0:
            return total
    return 0


@kernel
def _descend(descent: Descent) -> int:
    search, three_opt, gain = descent.search, descent.three_opt, 0
    while search.active_count:
        city = take_active(search)
        for forward in range(0 if search.halt.requested else 2 - search.costs.directed):
            found = _improve_edge(search, city, forward, three_opt)
            gain += found
            if found > 0:
                break
    return gain
