"""Make a problem from a list of roads, wherever the list came from."""

from collections.abc import Sequence

import numpy as np

from islands.errors import InfeasibleError, InputError
from islands.formats.costs import mark_missing
from islands.formats.spec import ProblemSpec
from islands.problem.contradictions import REVISIT_HINT
from islands.problem.description import counted, one_line
from islands.problem.doubts import Place, by_row, no_road_warning
from islands.problem.limits import MAX_MATRIX_CITIES, check_size
from islands.problem.network import Network
from islands.problem.problem import Problem
from islands.problem.roads import Roads, cheapest_roads, joined
from islands.problem.source_table import SourceTable
from islands.problem.validation import MAX_COST, Id

_LARGE = 2000  # places, whose matrix is not worth making only to find that they have no tour


def problem_from_roads(
    name: str,
    source: str,
    ids: Sequence[Id],
    roads: Roads,
    is_two_way: np.ndarray,
    spec: ProblemSpec,
    place: Place,
) -> Problem:
    """Return a matrix, or with `revisit` a network whose stops `formats.revisit` has yet to choose.

    `is_two_way` marks the roads that also go back, unless the way back is listed with a cost of its own.
    """
    size, costs = len(ids), roads.costs
    check_size(size, f"{source}: the number of places")
    if size > MAX_MATRIX_CITIES and not spec.revisit:
        cause = f"its {size:,} places are past the limit of {MAX_MATRIX_CITIES:,} for a tour of them all"
        raise InputError(f"{source}: {cause}; visit some of them with --revisit and --stops")
    mark_missing(costs, spec)
    costs[costs > MAX_COST] = np.inf
    for row in np.flatnonzero(~(costs >= -MAX_COST) & (roads.tails != roads.heads))[:1]:
        raise InputError(f"{place(row)}: {costs[row]} is not a cost; write inf for no road")
    warnings = _doubts(roads, size, spec, place)
    back = roads.chosen(is_two_way).turned()
    back = back.chosen(~np.isin(back.keys(size), roads.keys(size)))
    roads, table = cheapest_roads(joined(roads, back), size), SourceTable((), ())
    if spec.revisit:
        return Problem(
            name, ids, table=table, warnings=warnings, network=Network(ids, roads, np.arange(size))
        )
    if size > _LARGE:
        _check_dead_ends(roads, ids, source)
    return Problem(name, ids, matrix=roads.as_matrix(size), table=table, warnings=warnings)


def _check_dead_ends(roads: Roads, ids: Sequence[Id], source: str) -> None:
    """Refuse more dead ends than the two that an open path can have."""
    both_ways = cheapest_roads(joined(roads, roads.turned()), len(ids))
    ends = np.flatnonzero(np.bincount(both_ways.tails, minlength=len(ids)) < 2)
    if len(ends) > 2:
        cause = one_line(f"{len(ends):,} places, such as {ids[ends[0]]}, have at most one road")
        raise InfeasibleError(f"{source}: no tour exists: {cause}{REVISIT_HINT}")


def are_two_way(roads: Roads, size: int, spec: ProblemSpec, source: str) -> tuple[bool, str]:
    """Decide whether a road that is listed once goes both ways, and return that with a note."""
    rows = counted(len(roads.costs), "row")
    if spec.one_way is not None:
        return not spec.one_way, f"{rows} of {'one' if spec.one_way else 'two'}-way roads"
    listed = cheapest_roads(roads._replace(costs=np.minimum(np.nan_to_num(roads.costs), MAX_COST)), size)
    _, there, back = np.intersect1d(listed.keys(size), listed.turned().keys(size), True, return_indices=True)
    both, once = len(there) // 2, len(listed.costs) - len(there)
    if not both:
        return True, f"{rows} of two-way roads (--one-way if they are not)"
    has_every_pair = both + once == size * (size - 1) // 2
    costs_differ = (listed.costs[there] != listed.costs[back]).any()
    if both >= once or (costs_differ and not has_every_pair):
        return False, f"{rows} of one-way roads" + (" (--two-way if they are not)" if once else "")
    cause = f"it lists {counted(both, 'road')} both ways and {once:,} one way"
    raise InputError(f"{source}: {cause}; say what the latter are with --one-way or --two-way")


def _doubts(roads: Roads, size: int, spec: ProblemSpec, place: Place) -> tuple[str, ...]:
    is_road, warnings = (roads.tails != roads.heads) & np.isfinite(roads.costs), []
    lowest = roads.costs[is_road].min(initial=1)
    for value in (-1, 0) if spec.missing is None and lowest in (-1, 0) else ():
        if len(rows := np.flatnonzero(is_road & (roads.costs == value))):
            warnings.append(no_road_warning(place(rows[0]), value, len(rows)))
    if spec.revisit:  # a real network has roads side by side
        return tuple(warnings)
    keys = roads.keys(size)
    by_key = np.argsort(keys, kind="stable")
    first, again = by_key[:-1], by_key[1:]
    repeats = np.sort(again[(keys[first] == keys[again]) & (roads.costs[first] != roads.costs[again])])
    cause = "this road is listed before with another cost, and the cheaper is used"
    return (*warnings, *by_row(repeats, lambda row: f"{place(row)}: {cause}"))
