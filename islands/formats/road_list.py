"""Make a problem from a list of roads, wherever the list came from."""

from collections.abc import Sequence

import numpy as np

from islands.errors import InfeasibleError, one_line, refusal
from islands.formats.costs import mark_missing
from islands.formats.spec import ProblemSpec
from islands.problem.contradictions import REVISIT_HINT
from islands.problem.description import counted
from islands.problem.doubts import NEGATIVE_MARKS, Place, doubt_of_costs, doubt_of_mark, refuse
from islands.problem.limits import MAX_MATRIX_CITIES, check_size
from islands.problem.network import Network
from islands.problem.problem import Problem
from islands.problem.reading import SourceTable
from islands.problem.roads import Roads, cheapest_roads, joined
from islands.problem.validation import MAX_COST, Id

_LARGE = 2000  # places, whose matrix is not worth making only to find that they have no tour


def problem_from_roads(source: str, ids: Sequence[Id], roads: Roads, spec: ProblemSpec, at: Place) -> Problem:
    """Return a matrix of one-way roads, or with `revisit` a network whose stops are yet to be chosen."""
    size, costs, is_road = len(ids), roads.costs, roads.tails != roads.heads
    check_size(size, f"{source}: the number of places")
    if size > MAX_MATRIX_CITIES and not spec.revisit:
        cause = f"its {size:,} places are past the limit of {MAX_MATRIX_CITIES:,} for a tour of them all"
        raise refusal(source, f"{cause}; visit some of them with --revisit and --stops")
    mark_missing(costs, spec)
    costs[costs > MAX_COST] = np.inf
    for row in np.flatnonzero(~(costs >= -MAX_COST) & is_road)[:1]:
        raise refusal(at(row), f"{costs[row]} is not a cost; write inf for no road")
    cheapest, lowest = cheapest_roads(roads, size), costs[is_road].min(initial=1)
    if size > _LARGE and not spec.revisit:
        ways = np.bincount(cheapest_roads(joined(cheapest, cheapest.turned()), size).tails, minlength=size)
        if len(ends := np.flatnonzero(ways < 2)) > 2:  # an open path can have two dead ends
            cause = one_line(f"{len(ends):,} places, such as {ids[ends[0]]}, have at most one road")
            raise InfeasibleError(f"{source}: no tour exists: {cause}{REVISIT_HINT}")
    # A sparse list leaves out the pairs that have no road, so a 0 in it is real.
    is_dense = 2 * len(cheapest.costs) >= size * (size - 1)
    is_doubtful = lowest == 0 and is_dense and doubt_of_costs(cheapest.as_matrix(size), lambda a, b: "")
    if spec.missing is None and (lowest in NEGATIVE_MARKS or is_doubtful):
        refuse(doubt_of_mark(at(int(np.argmax(is_road & (costs == lowest)))), int(lowest)))
    if spec.revisit:
        return Problem(source, ids, network=Network(ids, cheapest, np.arange(size)), table=SourceTable())
    return Problem(source, ids, matrix=cheapest.as_matrix(size), table=SourceTable())


def going_back(roads: Roads, size: int, one_way: bool | None, source: str) -> np.ndarray:
    """Return which roads also go back, in a list that does not say. One that is listed back does not."""
    is_road = roads.tails != roads.heads
    is_once = is_road & ~np.isin(roads.turned().keys(size), roads.keys(size))
    once = int(is_once.sum())
    both = (int(is_road.sum()) - once + 1) // 2
    if one_way is None and 0 < both < once:
        cause = f"it lists {counted(both, 'road')} both ways and {once:,} only one way"
        raise refusal(source, cause, "--two-way if those go back too", "--one-way")
    return is_once & (not both if one_way is None else not one_way)
