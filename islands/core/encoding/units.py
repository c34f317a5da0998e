"""Convert the search's integer costs back to the user's units."""

import math
from dataclasses import dataclass
from fractions import Fraction

TOUR_LIMIT = 1 << 48
"""The most that a tour may cost before penalties. This leaves room for penalties and for sums of tours."""


@dataclass(frozen=True)
class Units:
    """The mapping between the user's costs and encoded costs.

    An edge is encoded as its excess over the base of its tier, times 2**`shift`. There is one tier, unless a
    matrix's costs have gaps so wide that they outweigh all other differences between two tours. Each such gap
    below an edge's cost is then replaced by a step that is just large enough to rank tours the same way.
    """

    shift: int = 0
    bases: tuple[float, ...] = (0.0,)
    steps: tuple[int, ...] = ()  # from each tier to the next
    error: float = 0.0  # the most by which rounding can have raised an edge, in encoded units

    def decode(self, cost: float, legs: int) -> Fraction:
        """Convert the encoded cost of a tour of `legs` edges to user units.

        It never falls as `cost` rises.
        """
        if self == _UNCHANGED:  # the usual case, in which fractions would be slow for nothing
            return Fraction(cost)
        rest, total = Fraction(cost), legs * Fraction(self.bases[0])
        for gap in sorted(range(len(self.steps)), key=self.steps.__getitem__, reverse=True):
            crossings = max(0, rest // self.steps[gap])
            rest -= crossings * self.steps[gap]
            total += crossings * (Fraction(self.bases[gap + 1]) - Fraction(self.bases[gap]))
        return total + rest / Fraction(2) ** self.shift


_UNCHANGED = Units()


def edge_limit(size: int) -> int:
    """Return the most that an encoded edge may cost in a tour of `size` cities."""
    return TOUR_LIMIT // max(size, 1)


def widest_shift(span: float, limit: float) -> int:
    """Return the largest `shift` for which `span` * 2**`shift` is within `limit`."""
    if span == 0:
        return 0
    (span_digits, span_power), (limit_digits, limit_power) = math.frexp(span), math.frexp(limit)
    return limit_power - span_power - (span_digits > limit_digits)
