"""What is left of a run's time and children, and how the children are shared out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """What is left as an epoch begins."""

    seconds: float | None = None  # never negative; `None` with no time limit
    children: float = math.inf


def share_children(children: float, demands: Sequence[float], turn: int) -> list[float]:
    """Divide `children` evenly among islands or regions, but give none more than its demand.

    The shares never add up to more than `children`, so work that goes on side by side cannot overshoot.
    With less than one each, `turn` says who comes first, since some may have no child to make.
    """
    count = len(demands)
    if sum(demands) <= children:
        return list(demands)
    if children < count:
        return [int((k - turn) % count < children) for k in range(count)]
    shares: list[float] = [0] * count
    for served, k in enumerate(sorted(range(count), key=demands.__getitem__)):
        shares[k] = min(demands[k], children // (count - served))
        children -= shares[k]
    return shares
