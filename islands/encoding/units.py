"""The way back from the search's integers to the user's costs."""

import math
from dataclasses import dataclass
from fractions import Fraction

TOUR_LIMIT = 1 << 48
"""No tour costs more than this before penalties, which leaves room for them and for sums of tours."""


@dataclass(frozen=True)
class Units:
    """An edge is encoded as its excess over the base of its tier, times 2**`shift`.

    There is one tier unless a matrix has gaps so wide that they decide between any two tours. Then each
    gap below an edge adds its step, which is only just wide enough to decide the same way.
    """

    shift: int = 0
    bases: tuple[float, ...] = (0.0,)
    steps: tuple[int, ...] = ()  # from each tier to the next
    error: float = 0.0  # the most by which rounding can have raised an edge, in encoded units

    def decode(self, cost: float, legs: int) -> Fraction:
        """What a tour of so many legs costs the user. It never falls as `cost` rises."""
        rest, total = Fraction(cost), legs * Fraction(self.bases[0])
        for gap in sorted(range(len(self.steps)), key=self.steps.__getitem__, reverse=True):
            crossings = max(0, rest // self.steps[gap])
            rest -= crossings * self.steps[gap]
            total += crossings * (Fraction(self.bases[gap + 1]) - Fraction(self.bases[gap]))
        return total + rest / Fraction(2) ** self.shift


def edge_limit(size: int) -> int:
    return TOUR_LIMIT // max(size, 1)


def widest_shift(span: float, limit: float) -> int:
    """The largest power of two by which `span` can be multiplied and stay within `limit`."""
    if span == 0:
        return 0
    (span_digits, span_power), (limit_digits, limit_power) = math.frexp(span), math.frexp(limit)
    return limit_power - span_power - (span_digits > limit_digits)
