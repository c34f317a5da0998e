"""A tile as a problem of its own. Each excursion of the tour outside the tile becomes one fixed edge."""

import math
from dataclasses import dataclass

import numpy as np

from islands.compiled import Cities, FloatTable, LongTable
from islands.compiled.halt import Halt
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.encoding import encode, inverted
from islands.problem.constraints import Constraints
from islands.problem.indexes import Indexes
from islands.search.tiles.rules import Rules
from islands.search.tiles.segments import ENTRY, EXIT, FINISH, START, Segments, lengths


@dataclass(frozen=True)
class Pieces:
    """How a tile's rows make up its pieces of the tour."""

    size: int
    entry: int  # the numbers of the ends at its first row and at its last
    exit: int
    # A row for each gap between two pieces: the tile's row before it, and the ends before it and after it.
    gaps: LongTable

    @classmethod
    def of(cls, segments: Segments) -> "Pieces":
        """`segments` are a tile's, as `by_tile` lists them."""
        last_rows = np.cumsum(lengths(segments)) - 1
        gaps = np.column_stack([last_rows[:-1], segments[:-1, EXIT], segments[1:, ENTRY]])
        ends = int(segments[0, ENTRY]), int(segments[-1, EXIT])
        return cls(int(last_rows[-1]) + 1, *ends, gaps[gaps[:, 2] != gaps[:, 1] + 1])

    def segments(self, shard: int, tile: int) -> Segments:
        rows, before, after = self.gaps[np.argsort(self.gaps[:, 0])].T
        spans = np.append(0, rows + 1), np.append(rows, self.size - 1)
        ends = np.append(self.entry, after), np.append(before, self.exit)
        return np.column_stack(np.broadcast_arrays(shard, *spans, tile, *ends))


class Tile:
    """Its costs have a scale of their own, so they are as exact in a large map as in a small one."""

    def __init__(self, rows: FloatTable, pieces: Pieces, rules: Rules, halt: Halt) -> None:
        self._pieces, last = pieces, len(rows) - 1
        # An end of an open path may move within its tile, unless the user has named it.
        is_free = [
            rules.open and pieces.entry == START and rules.start is None,
            rules.open and pieces.exit == FINISH and rules.end is None,
        ]
        is_whole = not (rules.open or len(pieces.gaps)) and (pieces.entry, pieces.exit) == (START, FINISH)
        self._has_way_back = not (is_whole or any(is_free))
        excursions = [(row, row + 1) for row in pieces.gaps[:, 0].tolist()] + [(0, last)] * self._has_way_back
        fixed, forbidden = ({(min(edge), max(edge)) for edge in each.tolist()} for each in rules.among(rows))
        start, end = (0 if is_free == [False, True] else None), (last if is_free == [True, False] else None)
        self._rules = Constraints(
            any(is_free), start, end, tuple(fixed.union(excursions)), tuple(forbidden.difference(excursions))
        )
        self.encoding = encode(rules.problem_of(rows, self._rules), halt)
        self.order = self.encoding.from_user(Indexes(np.arange(len(rows))))

    def rearranged(self, order: Cities) -> tuple[Indexes, Pieces] | None:
        """Return a tour of the tile as rows and pieces, or `None` if it has dropped an excursion."""
        rows, old, last = self.encoding.to_user(order), self._pieces, self._pieces.size - 1
        if self._has_way_back and rows[1] == last:
            rows = Indexes(np.roll(rows[::-1], 1))
        position = inverted(rows)
        leaves, returns = position[old.gaps[:, 0]], position[old.gaps[:, 0] + 1]
        rules = self._rules
        has_its_ends = rules.start in (None, rows[0]) and rules.end in (None, rows[-1])
        if (
            (np.abs(leaves - returns) != 1).any()
            or not has_its_ends
            or (self._has_way_back and rows[-1] != last)
        ):
            return None
        ends = np.where((leaves < returns)[:, None], old.gaps[:, 1:], old.gaps[:, :0:-1])
        return rows, Pieces(
            old.size, old.entry, old.exit, np.column_stack([np.minimum(leaves, returns), ends])
        )

    def gain(self, order: Cities) -> tuple[float, int]:
        """Return how much shorter the whole tour gets, and how many fewer rules it breaks."""
        costs = self.encoding.costs
        mended = self._broken(self.order) - self._broken(order)
        gain = tour_cost(costs, self.order) - tour_cost(costs, order) - mended * costs.penalty
        return self.in_user_units(gain), mended

    def in_user_units(self, change: float) -> float:
        return math.ldexp(change, -self.encoding.units.shift)

    def _broken(self, order: Cities) -> int:
        rows, rules = self.encoding.to_user(order), self._rules
        fixed, forbidden = (
            rules.uses(rows, edges, directed=False) for edges in (rules.fixed, rules.forbidden)
        )
        return int(np.count_nonzero(~fixed) + np.count_nonzero(forbidden))
