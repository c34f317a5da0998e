"""What a tour must satisfy, beside visiting every city once. Cities are 0-based indexes."""

from dataclasses import dataclass

import numpy as np

Edge = tuple[int, int]


@dataclass(frozen=True)
class Constraints:
    """The constraints on a tour. Edges are directed only if the problem is. An `end` implies `open`."""

    open: bool = False
    start: int | None = None
    end: int | None = None
    fixed: tuple[Edge, ...] = ()
    forbidden: tuple[Edge, ...] = ()
    before: tuple[Edge, ...] = ()  # precedences: the first city of each pair comes earlier than the second

    def __post_init__(self) -> None:
        object.__setattr__(self, "open", self.open or self.end is not None)
        for name in ("fixed", "forbidden", "before"):
            object.__setattr__(self, name, tuple((int(a), int(b)) for a, b in getattr(self, name)))

    def ends_of_legs(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the cities at which the legs of `order` begin and end. A single city has no legs."""
        if self.open or len(order) < 2:
            return order[:-1], order[1:]
        return order, np.roll(order, -1)

    def uses(self, order: np.ndarray, edges: tuple[Edge, ...], directed: bool) -> np.ndarray:
        """Return, for each of `edges`, whether the tour uses it."""
        tails, heads = self.ends_of_legs(order)
        successor = np.full(len(order), -1, np.int32)
        successor[tails] = heads
        a, b = np.array(edges, np.int64).reshape(-1, 2).T
        return successor[a] == b if directed else (successor[a] == b) | (successor[b] == a)
