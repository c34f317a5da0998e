"""Encode constraints as edge costs, so that every operator respects them with no code of its own."""

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.matrix import NO_ROAD, bands
from islands.problem.constraints import Constraints


def encode_rules(costs: Costs, rules: Constraints, inside: Cities, longest: int, halt: Halt) -> int:
    """Write the constraints into `costs`, and return the number of fixed edges.

    `inside` maps the user's city indexes to the search's.
    """
    fixed, forbidden = (
        inside[np.array(edges, np.intp).reshape(-1, 2)] for edges in (rules.fixed, rules.forbidden)
    )
    if rules.open:
        costs.dummy_city = dummy_city = costs.size - 1
        if rules.start is not None:
            fixed = np.vstack([fixed, (dummy_city, inside[rules.start])])
        if rules.end is not None:
            fixed = np.vstack([fixed, (inside[rules.end], dummy_city)])
    fixed, forbidden = _distinct(fixed, costs.directed), _distinct(forbidden, costs.directed)
    has_holes = costs.kind == Kind.MATRIX and any(
        costs.matrix[rows].min() == NO_ROAD for rows in bands(costs.matrix, halt)
    )
    if rules.open or has_holes or len(fixed) or len(forbidden):
        costs.penalty = penalty_for(costs.size, longest)
        if costs.kind == Kind.MATRIX:
            _write_into_matrix(costs, fixed, forbidden, halt)
        else:
            changes = np.repeat([-costs.penalty, costs.penalty], [len(fixed), len(forbidden)])
            list_by_city(costs, np.vstack([fixed, forbidden]), changes)
    return len(fixed) if costs.directed else len(fixed) // 2


def _distinct(edges: np.ndarray, directed: bool) -> np.ndarray:
    """Sort the edges and drop duplicates. Undirected edges are listed in both directions."""
    if not len(edges):
        return edges
    return np.unique(edges if directed else np.vstack([edges, edges[:, ::-1]]), axis=0)


def penalty_for(size: int, longest: int) -> int:
    """Return a penalty larger than any tour's cost, unless a tour of penalties would then overflow.

    It is kept no larger than necessary, so that costs keep their precision when converted to floats.
    """
    return 1 << min((4 * size * (longest + 1)).bit_length(), 60 - size.bit_length())


def _write_into_matrix(costs: Costs, fixed: np.ndarray, forbidden: np.ndarray, halt: Halt) -> None:
    matrix = costs.matrix
    matrix[tuple(forbidden.T)] = NO_ROAD
    for rows in bands(matrix, halt):
        matrix[rows][matrix[rows] == NO_ROAD] = costs.penalty
    matrix[tuple(fixed.T)] -= costs.penalty


def list_by_city(costs: Costs, edges: np.ndarray, changes: np.ndarray) -> None:
    """Give coordinates these changes to the costs of edges, each of which is listed in both directions."""
    by_city = np.argsort(edges[:, 0], kind="stable")
    counts = np.bincount(edges[:, 0], minlength=costs.size)
    costs.has_rules = True
    costs.rule_start = np.append(0, np.cumsum(counts)).astype(np.int32)
    costs.rule_city = edges[by_city, 1].astype(np.int32)
    costs.rule_change = changes[by_city].astype(np.int64)
    costs.rule_level = (counts > 0).astype(np.int32)
    if costs.dummy_city >= 0:
        costs.rule_level[costs.dummy_city] = 2
