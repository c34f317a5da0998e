"""Find and report constraints that no tour can meet, before any search starts."""

from collections import defaultdict

import numpy as np

from islands.errors import InfeasibleError, InputError, one_line
from islands.problem.constraints import Edge
from islands.problem.limits import MAX_MATRIX_CITIES
from islands.problem.order_contradictions import check_precedence, check_windows
from islands.problem.problem import Problem

REVISIT_HINT = "; if a place may be passed more than once, give --revisit"


def check_constraints(problem: Problem, source: str) -> None:
    """Raise `InputError` if constraints contradict each other, or `InfeasibleError` if roads are missing."""
    if cause := _clash_of_edges(problem) or _crowded_city(problem) or _closed_too_soon(problem):
        raise InputError(f"{source}: {one_line(cause)}")
    check_precedence(problem, source)
    check_windows(problem, source)
    if problem.has_edge_costs and (cause := _lack_of_roads(problem)):
        doubts = "".join(f"; note {one_line(warning)}" for warning in problem.warnings[:1])
        raise InfeasibleError(f"{source}: no tour exists: {one_line(cause)}{revisit_hint(problem)}{doubts}")


def revisit_hint(problem: Problem) -> str:
    """Return the end of a message that there is no tour, for a problem that lacks roads."""
    is_sparse = problem.network is None and problem.matrix is not None and np.isinf(problem.matrix.max())
    return REVISIT_HINT if is_sparse else ""


def _named(problem: Problem, edge: Edge) -> str:
    return f"{problem.ids[edge[0]]},{problem.ids[edge[1]]}"


def _clash_of_edges(problem: Problem) -> str | None:
    rules = problem.constraints
    if rules.start is not None and rules.start == rules.end and problem.size > 1:
        return f"start and end are both {problem.ids[rules.start]}; for a round trip give only the start"
    for kind, edges in (("fixed", rules.fixed), ("forbidden", rules.forbidden)):
        for edge in edges:
            if edge[0] == edge[1]:
                return f"the {kind} edge {_named(problem, edge)} joins a city to itself"
    forbidden = set(rules.forbidden)
    for edge in rules.fixed:
        if edge in forbidden or (not problem.directed and edge[::-1] in forbidden):
            return f"the edge {_named(problem, edge)} is both fixed and forbidden"
        if problem.matrix is not None and np.isinf(problem.matrix[edge]):
            return f"the edge {_named(problem, edge)} is fixed, but the matrix has no such road"
    return None


def _crowded_city(problem: Problem) -> str | None:
    rules = problem.constraints
    leaving, entering = ("out of", "into") if problem.directed else ("at", "at")
    edges_at: dict[tuple[str, int], list[Edge]] = defaultdict(list)
    for edge in rules.fixed:
        edges_at[leaving, edge[0]].append(edge)
        edges_at[entering, edge[1]].append(edge)
    for (side, city), edges in edges_at.items():
        is_start = rules.open and city == rules.start and side == entering
        is_end = city == rules.end and side == leaving
        room = (1 if problem.directed else 2) - is_start - is_end
        if len(edges) > room:
            role = "the start " if is_start else "the end " if is_end else ""
            listed = " and ".join(_named(problem, edge) for edge in edges[:4])
            return (
                f"too many fixed edges {side} {role}{problem.ids[city]} ({listed}); there is room for {room}"
            )
    return None


def _closed_too_soon(problem: Problem) -> str | None:
    """Describe how the fixed edges close a cycle or complete a path too early, or return `None`.

    This joins them into chains, each recorded by its two ends. It assumes that no city has too many.
    """
    rules, size = problem.constraints, problem.size
    chains: dict[int, tuple[int, int]] = {}  # for each end: the other end, and the number of cities
    for a, b in rules.fixed:
        (far_a, length_a), (far_b, length_b) = chains.pop(a, (a, 1)), chains.pop(b, (b, 1))
        if far_a != b:
            chains[far_a], chains[far_b] = (far_b, length_a + length_b), (far_a, length_a + length_b)
        elif rules.open or length_a < size:
            fault = "but the path is open" if rules.open else f"which leaves out {size - length_a}"
            return f"the fixed edge {_named(problem, (a, b))} closes a cycle of {length_a} cities, {fault}"
    if rules.start in chains and rules.end is not None:
        far, length = chains[rules.start]
        if far == rules.end and length < size:
            ends = f"the start {problem.ids[rules.start]} to the end {problem.ids[far]}"
            return f"fixed edges lead from {ends} through only {length} of the {size} cities"
    return None


def _lack_of_roads(problem: Problem) -> str | None:
    rules, size = problem.constraints, problem.size
    if size == 1:
        return None
    if problem.matrix is not None:
        roads = np.isfinite(problem.matrix)
    elif rules.forbidden and size <= min(len(rules.forbidden) + 2, MAX_MATRIX_CITIES):
        roads = np.ones((size, size), bool)
    else:
        return None  # too few edges are forbidden to cut a city off, or the search must find that out
    for a, b in rules.forbidden:
        roads[a, b] = False
        if not problem.directed:
            roads[b, a] = False
    if roads.all():
        return None
    np.fill_diagonal(roads, False)
    cause = _dead_end(problem, roads) or _out_of_reach(problem, roads)
    if cause and problem.directed and not (np.triu(roads).any() and np.tril(roads).any()):
        return f"{cause}; only one triangle of the matrix is filled, so try --two-way"
    return cause


def _dead_end(problem: Problem, roads: np.ndarray) -> str | None:
    """Describe the cities with too few roads, or return `None`. Only an open path's ends may have fewer."""
    rules, ids = problem.constraints, problem.ids
    if problem.directed:
        lacks = [
            (~roads.any(axis=0), [rules.start], "no road leads to"),
            (~roads.any(axis=1), [rules.end], "no road leads away from"),
        ]
    else:
        degree = roads.sum(axis=1)
        lacks = [
            (degree == 0, [], "no road leads to"),
            (degree < min(2, problem.size - 1), [rules.start, rules.end], "only one road leads to"),
        ]
    for is_short, ends, cause in lacks:
        ends = ends if rules.open else []
        cities = [city for city in np.flatnonzero(is_short).tolist() if city not in ends]
        if len(cities) > ends.count(None):
            listed = ", ".join(str(ids[city]) for city in cities[:5])
            return f"{cause} {'city' if len(cities) == 1 else 'each of'} {listed}"
    return None


def _out_of_reach(problem: Problem, roads: np.ndarray) -> str | None:
    rules, ids = problem.constraints, problem.ids
    origin, goal = (rules.start, rules.end) if rules.open else (0, 0)
    if origin is not None and (city := _first_unreached(roads, origin)) is not None:
        return f"{ids[city]} cannot be reached from {ids[origin]}"
    if goal is not None and (city := _first_unreached(roads.T, goal)) is not None:
        return f"{ids[goal]} cannot be reached from {ids[city]}"
    if origin is None and goal is None and (city := _first_unreached(roads | roads.T, 0)) is not None:
        return f"no roads join {ids[0]} and {ids[city]}"
    return None


def _first_unreached(roads: np.ndarray, origin: int) -> int | None:
    unreached, waiting = np.ones(len(roads), bool), [origin]
    unreached[origin] = False
    while waiting and unreached.any():
        found = np.flatnonzero(roads[waiting.pop()] & unreached)
        unreached[found] = False
        waiting += found.tolist()
    return int(unreached.argmax()) if unreached.any() else None
