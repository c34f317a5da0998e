"""What every tile needs to know of the whole problem."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from islands.compiled import FloatTable, LongTable
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.points import point_costs
from islands.problem.constraints import Constraints
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.validation import checked_points


@dataclass(frozen=True)
class Rules:
    metric: Metric
    open: bool
    start: int | None
    end: int | None
    fixed: LongTable  # a row of two indexes for each edge
    forbidden: LongTable

    @classmethod
    def of(cls, problem: Problem) -> Self:
        assert problem.metric is not None
        rules = problem.constraints
        edges = (np.array(each, np.int64).reshape(-1, 2) for each in (rules.fixed, rules.forbidden))
        fixed, forbidden = (np.unique(np.sort(each, axis=1), axis=0) for each in edges)
        return cls(problem.metric, rules.open, rules.start, rules.end, fixed, forbidden)

    @property
    def ruled_cities(self) -> np.ndarray:
        ends = np.array([city for city in (self.start, self.end) if city is not None], np.int64)
        return np.unique(np.concatenate([self.fixed.ravel(), self.forbidden.ravel(), ends]))

    def among(self, rows: FloatTable) -> tuple[LongTable, LongTable]:
        """Return the fixed and the forbidden edges that have both ends in these rows, by row."""
        if not (len(self.fixed) or len(self.forbidden)):
            return self.fixed, self.forbidden
        by_index = np.argsort(indexes := rows[:, -1])

        def by_row(edges: LongTable) -> LongTable:
            found = by_index[np.minimum(np.searchsorted(indexes[by_index], edges), len(rows) - 1)]
            return found[(indexes[found] == edges).all(axis=1)]

        return by_row(self.fixed), by_row(self.forbidden)

    def problem_of(self, rows: FloatTable, constraints: Constraints) -> Problem:
        points = checked_points(rows[:, :-1], self.metric)
        return Problem("tile", range(len(rows)), points, self.metric, constraints=constraints)

    def measure(self, rows: FloatTable) -> tuple[float, int]:
        """Return the length of the path through the rows, and its forbidden edges less its fixed ones."""
        problem = self.problem_of(rows, Constraints())
        costs, units, _ = point_costs(rows[:, :-1], self.metric, problem.has_integer_costs, len(rows))
        cycle = tour_cost(costs, np.arange(len(rows), dtype=np.int32))
        way_back = tour_cost(costs, np.array([0, len(rows) - 1], np.int32)) // 2
        fixed, forbidden = (np.count_nonzero(np.ptp(edges, axis=1) == 1) for edges in self.among(rows))
        return math.ldexp(cycle - way_back, -units.shift), int(forbidden - fixed)
