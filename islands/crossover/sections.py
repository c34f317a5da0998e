"""Partition crossover for tours with a start and a direction, after Whitley, Hains and Howe (2009).

Wherever both parents stand at the same city and have visited the same cities, either can go on as the other
does. Those places cut them into sections, and the child takes the shorter form of each. Like a child of
`ppx`, it keeps every precedence that both parents keep.
"""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.core.encoding.costs import distance
from islands.crossover.mating import Mating, Outcome, parents
from islands.crossover.ppx import take_in_turn


@kernel
def best_sections(mating: Mating) -> int:
    """Two parents have only one such child. So half the time, or if that is a parent, use `ppx`."""
    first, second = parents(mating)
    size, start, farthest, gain, from_first, from_second = len(first.order), 0, 0, 0, False, False
    if below(mating.rng, 2):
        return take_in_turn(mating)
    for at in range(size):
        farthest, after = max(farthest, first.position[second.order[at]]), at + 1 if at + 1 < size else 0
        gain += distance(mating.costs, first.order[at], first.order[after])
        gain -= distance(mating.costs, second.order[at], second.order[after])
        if farthest == at and (after == 0 or first.order[after] == second.order[after]):
            for i in range(start, at + 1):
                mating.child.order[i] = second.order[i] if gain > 0 else first.order[i]
            from_first, from_second = from_first or gain < 0, from_second or gain > 0
            start, gain = at + 1, 0
    return Outcome.ORDER.value if from_first and from_second else take_in_turn(mating)
