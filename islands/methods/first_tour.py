"""A tour to show before any search has run."""

import numpy as np

from islands.compiled import python_errors
from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.encoding.costs import Kind, tour_cost
from islands.encoding.encoding import Encoding
from islands.local_search.kicks import iterated_search
from islands.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.methods.search import Best

_QUICK = 20_000  # cities that local search takes some hundredths of a second on


def first_tour(encoding: Encoding) -> Best:
    """The warm start, or a local optimum. Very many points are taken in spatial order, which is free."""
    costs, warm = encoding.costs, encoding.initial_order
    order = np.arange(encoding.size, dtype=np.int32) if warm is None else np.array(warm, np.int32)
    if encoding.objective is not None:
        from islands.objectives.sequence import bind_improver

        with python_errors():
            return Best(
                order, bind_improver(encoding.objective, "none", order, stream(0), Halt()).call(), None
            )
    is_small = encoding.size <= _QUICK
    if warm is None and (is_small or costs.kind == Kind.MATRIX or costs.has_rules):
        nearest_neighbour_tour(new_walk(costs, encoding.neighbours, stream(0), 0.0), order)
        if is_small:
            iterated_search(costs, encoding.neighbours, order, stream(0), Halt(), kicks=0)
    return Best(order, tour_cost(costs, order), None)
