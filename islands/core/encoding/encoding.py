"""A problem as the search sees it: a closed tour over renumbered cities, with integer costs."""

import copy
import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.matrix import encode_matrix
from islands.core.encoding.neighbours import Neighbours
from islands.core.encoding.points import encode_points
from islands.core.encoding.rules import encode_rules
from islands.core.encoding.units import Units
from islands.params.encoding import LARGEST_EXACT_TOUR
from islands.params.local_search import TINY_PROBLEM
from islands.problem.groups import groups_of
from islands.problem.indexes import Indexes
from islands.problem.problem import Problem


@dataclass(eq=False)
class Encoding:
    """An open path is a cycle through a dummy city, and constraints are written into the costs."""

    costs: Costs
    user_index: Cities  # of each city but the dummy city
    units: Units = field(default_factory=Units)
    longest: int = 0  # no edge costs more, before penalties
    fixed_edges: int = 0
    start: int | None = None  # as the user's indexes
    end: int | None = None
    is_exact: bool = False  # every tour is feasible, and `in_user_units` gives its cost with no rounding
    true_costs: np.ndarray | None = None  # of a small problem, by the user's indexes
    group: Cities = field(default_factory=lambda: np.zeros(0, np.int32))  # of each city, if there are any
    halt: Halt = field(default_factory=Halt)  # cuts short the search for `neighbours`
    cores: int = 1  # for that search
    _neighbours: Neighbours | None = None
    _nearest: Neighbours | None = None
    _closed: Neighbours | None = None
    # Not `cached_property`, whose lock is for the whole class, and would make tiles wait for each other.
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    @property
    def size(self) -> int:
        return self.costs.size

    @property
    def legs(self) -> int:
        """How many edges of a tour the user pays for."""
        cities = len(self.user_index)
        return cities - (self.costs.dummy_city >= 0 or cities == 1)

    @property
    def neighbours(self) -> Neighbours:
        with self._lock:
            self._neighbours = self._neighbours or self._find_neighbours(self.costs, self.halt)
            return self._neighbours

    @property
    def best_neighbours(self) -> Neighbours:
        """For a tiny problem of coordinates, neighbours by α-nearness. For any other, the usual ones."""
        if self.costs.kind == Kind.MATRIX or len(self.user_index) > TINY_PROBLEM:
            return self.neighbours
        from islands.core.encoding.matrix_neighbours import matrix_neighbours

        with self._lock:
            self._nearest = self._nearest or matrix_neighbours(
                self.costs, self.longest, self.group, self.halt
            )
            return self._nearest

    def without_dummy_city(self, halt: Halt) -> Neighbours:
        """Return the neighbours of an open path's cities, as those of a closed tour."""
        with self._lock:
            if self._closed is None:
                closed = copy.copy(self.costs)
                closed.size, closed.dummy_city = self.costs.dummy_city, -1
                self._closed = self._find_neighbours(closed, halt)
            return self._closed

    def _find_neighbours(self, costs: Costs, halt: Halt) -> Neighbours:
        """Only the kind that is used is imported, so that the other need not be compiled."""
        if costs.kind == Kind.MATRIX:
            from islands.core.encoding.matrix_neighbours import matrix_neighbours

            return matrix_neighbours(costs, self.longest, self.group[: costs.size], halt)
        from islands.core.encoding.point_neighbours import point_neighbours

        return point_neighbours(costs, halt, self.cores)

    def to_user(self, order: Cities) -> Indexes:
        """Return a tour as the user's indexes. A cycle begins at its start, or else at index 0."""
        cities = np.array(order, np.int32)
        if self.costs.dummy_city < 0:
            cycle = self.user_index[cities]
            return Indexes(np.roll(cycle, -int(np.argmax(cycle == (self.start or 0)))))
        path = self.user_index[np.roll(cities, -int(np.argmax(cities == self.costs.dummy_city)))[1:]]
        backwards = path[-1] == self.start or path[0] == self.end
        return Indexes(path[::-1].copy() if backwards and not self.costs.directed else path)

    def from_user(self, order: Indexes) -> Cities:
        """Return a tour in the search's numbering, with the dummy city last if there is one."""
        cities = inverted(self.user_index)[np.asarray(order, np.intp)]
        return cities if self.costs.dummy_city < 0 else np.append(cities, np.int32(self.costs.dummy_city))

    def in_user_units(self, cost: float) -> float:
        """Decode a cost, to within rounding. A tour that breaks a rule comes out longer by the penalty."""
        cost = cost.item() if isinstance(cost, np.generic) else cost
        return float(self.units.decode(cost + self.fixed_edges * self.costs.penalty, self.legs))


class SequenceEncoding(Encoding):
    """Items that have no edge costs. They keep the user's numbering, and a sequence keeps its first item."""

    def __init__(self, size: int) -> None:
        super().__init__(Costs(size=size, kind=Kind.MATRIX, directed=True), np.arange(size, dtype=np.int32))
        self._neighbours = Neighbours()

    def to_user(self, order: Cities) -> Indexes:
        return Indexes(np.array(order, np.int32))


def encode(problem: Problem, halt: Halt | None = None) -> Encoding:
    """Encode a problem that has edge costs. A matrix takes long, and so may raise `Halted`."""
    halt = halt or Halt()
    rules, cities = problem.constraints, np.arange(problem.size, dtype=np.int32)
    true_costs = problem.edge_costs(cities[:, None], cities) if problem.size <= LARGEST_EXACT_TOUR else None
    whole = problem.has_integer_costs
    if problem.matrix is not None:
        costs, units, longest = encode_matrix(problem.matrix, problem.directed, whole, rules.open, halt)
    else:
        assert problem.points is not None and problem.metric is not None
        costs, units, longest, cities = encode_points(problem.points, problem.metric, whole, rules.open)
    fixed = encode_rules(costs, rules, inverted(cities), longest, halt)
    from islands.core.encoding.detours import slope_missing_roads

    sloped = problem.matrix is not None and slope_missing_roads(costs, halt)
    is_exact = whole and not (units.error or costs.penalty or sloped)
    encoding = Encoding(costs, cities, units, longest, fixed, rules.start, rules.end, is_exact, true_costs)
    encoding.halt = halt
    if problem.matrix is not None and (found := groups_of(problem)):
        # The dummy city is a group of its own.
        encoding.group = np.append(found.number, found.number.max() + 1)[: costs.size]
    return encoding


def inverted(permutation: Cities) -> Cities:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation), dtype=np.int32)
    return inverse
