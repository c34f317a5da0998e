"""The encoding of a problem with precedences or time windows, whose tours have a start and a direction."""

from dataclasses import dataclass, fields

import numpy as np

from islands.compiled import Cities, CityTable, Struct, kernel
from islands.compiled.halt import Halt, Halted
from islands.core.encoding.costs import UNREACHABLE, Costs, Kind
from islands.core.encoding.encoding import Encoding, encode
from islands.core.encoding.matrix_neighbours import with_own_matrix
from islands.core.encoding.neighbours import Neighbours, empty_neighbours, offer
from islands.core.encoding.precedence import Precedence, new_precedence
from islands.core.encoding.windows import Windows, encode_windows
from islands.params.constrained import LARGEST_TABLE, WARP_IN_SCORE
from islands.problem.indexes import Indexes
from islands.problem.problem import Problem
from islands.problem.time_windows import TimeWindows


class OrderRules(Struct):
    costs: Costs  # the encoding's, in a table if that is small
    depot: int  # where every tour begins and ends. For an open path it is the dummy city.
    precedence: Precedence  # among the other cities
    windows: Windows
    fixed: CityTable  # the cities that may have to precede and follow each one directly, or -1
    # A late tour scores this much more, which is more than any feasible one, and more again for each tick.
    late_penalty: int
    late_weight: float


@dataclass(eq=False, kw_only=True)
class OrderedEncoding(Encoding):
    rules: OrderRules
    windows: TimeWindows | None  # in the user's own units, for the exact solver
    ruled_share: float
    _candidates: CityTable | None = None

    def candidates(self, halt: Halt) -> CityTable:
        """Return each city's candidate predecessors in row 2 * city, and its successors in the next."""
        if self.rules.costs.kind != Kind.MATRIX:
            return self.neighbours.city.repeat(2, axis=0)
        with self._lock:
            if self._candidates is None:
                self._candidates = timely_neighbours(self.rules.costs, self.rules.windows, halt)
            return self._candidates

    def from_user(self, order: Indexes) -> Cities:
        """Return a tour that begins at the depot, as all those of a population do."""
        cities = super().from_user(order)
        return np.roll(cities, -int(np.argmax(cities == self.rules.depot)))


def encode_with_order_rules(problem: Problem, halt: Halt | None = None) -> OrderedEncoding:
    plain = encode(problem, halt)
    costs, windows, inside = plain.costs, encode_windows(problem, plain), np.argsort(plain.user_index)
    depot = costs.dummy_city if costs.dummy_city >= 0 else int(inside[problem.first_city])
    pairs = inside[_with_ends(problem)]
    is_tabulated = costs.kind != Kind.MATRIX and costs.size <= LARGEST_TABLE
    rules = OrderRules(
        costs=with_own_matrix(costs) if is_tabulated else costs,
        depot=depot,
        precedence=new_precedence(costs.size, pairs[pairs[:, 0] != depot]),
        windows=windows,
        fixed=_fixed_links(problem, inside, costs.size),
        late_penalty=costs.size * (plain.longest + 1),
        late_weight=WARP_IN_SCORE / windows.pace,
    )
    plain.is_exact = False  # a tour may be late
    parts = {each.name: getattr(plain, each.name) for each in fields(plain)}
    return OrderedEncoding(**parts, rules=rules, windows=problem.windows, ruled_share=problem.ruled_share)


def _with_ends(problem: Problem) -> np.ndarray:
    """Return the precedences, with those that keep an open path's start first and its end last."""
    rules, cities = problem.constraints, np.arange(problem.size)
    pairs = np.array(rules.before, np.int64).reshape(-1, 2)
    if rules.open and rules.start is not None:
        free = np.setdiff1d(cities, np.append(pairs[:, 1], rules.start))
        pairs = np.vstack([pairs, np.column_stack([np.full_like(free, rules.start), free])])
    if rules.end is not None:
        free = np.setdiff1d(cities, np.append(pairs[:, 0], rules.end))
        pairs = np.vstack([pairs, np.column_stack([free, np.full_like(free, rules.end)])])
    return pairs


def _fixed_links(problem: Problem, inside: np.ndarray, size: int) -> CityTable:
    """If the problem is undirected, a city's two places are filled in any order."""
    links = np.full((size, 2), -1, np.int32)
    for a, b in inside[np.array(problem.constraints.fixed, np.int64).reshape(-1, 2)].tolist():
        links[a, int(problem.directed or links[a, 0] >= 0)] = b
        links[b, int(not problem.directed and links[b, 0] >= 0)] = a
    return links


def timely_neighbours(costs: Costs, windows: Windows, halt: Halt) -> CityTable:
    """Return the predecessors in row 2 * city and the successors in the next, cheapest first."""
    before, after = (empty_neighbours(costs, costs.size - 1) for _ in range(2))
    _offer_all(windows, before, after, halt)
    if halt.requested:
        raise Halted
    return np.stack([before.city, after.city], axis=1).reshape(2 * costs.size, -1)


@kernel
def _offer_all(windows: Windows, before: Neighbours, after: Neighbours, halt: Halt) -> None:
    size = after.costs.size
    for a in range(size):
        if halt.requested:
            return
        for step in range(1, size):  # counting on from the city spreads ties over all the others
            b = a + step - size * (a + step >= size)
            cost = after.costs.matrix[a, b]
            if windows.binds:
                is_late = windows.earliest[a] + windows.service[a] + windows.table[a, b] > windows.latest[b]
                cost += is_late * (UNREACHABLE // 2)
            offer(after, a, b, cost)
            offer(before, b, a, cost)
