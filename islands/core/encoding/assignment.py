"""Solve the assignment problem for its duals, which start a directed ascent at or above its bound.

SciPy's solver gives no duals and cannot be halted.
"""

from collections.abc import Callable

import numpy as np

from islands.compiled import Cities, Flags, Longs, LongTable, Struct, kernel

_FAR = 1 << 62


class Assignment(Struct):
    matrix: LongTable
    floor: int  # fixed edges count as this cost, which keeps the duals on the scale of the costs
    leaving: Longs  # the duals: cost + leaving[tail] + entering[head] >= 0 once the tail is assigned
    entering: Longs
    tail_of: Cities  # the tail assigned to each head, or -1
    reach: Longs
    came_from: Cities
    settled: Flags


def assign(matrix: LongTable, floor: int, halted: Callable[[], bool]) -> Assignment:
    size = len(matrix)
    found = Assignment(
        matrix=matrix,
        floor=floor,
        leaving=np.zeros(size, np.int64),
        entering=np.zeros(size, np.int64),
        tail_of=np.full(size, -1, np.int32),
        reach=np.empty(size, np.int64),
        came_from=np.empty(size, np.int32),
        settled=np.empty(size, np.bool_),
    )
    for tail in range(size):
        if halted():
            break
        found.reach[:], found.settled[:] = _FAR, False
        _augment(found, tail)
    return found


@kernel
def _nearest_head(state: Assignment, tail: int, via: int, so_far: int) -> int:
    """Do one step of Dijkstra's algorithm, and return the nearest head that is not settled.

    Ties go to an unassigned head, since that ends the search.
    """
    nearest, least = -1, _FAR
    for head in range(len(state.reach)):
        if state.settled[head]:
            continue
        cost = max(state.matrix[tail, head], state.floor) + state.leaving[tail] + state.entering[head]
        if so_far + cost < state.reach[head] and head != tail:
            state.reach[head], state.came_from[head] = so_far + cost, via
        if state.reach[head] < least or (state.reach[head] == least and state.tail_of[head] < 0):
            nearest, least = head, state.reach[head]
    return nearest


@kernel
def _augment(state: Assignment, first: int) -> None:
    """Assign tail `first` along the shortest augmenting path, and update the duals."""
    tail, head, length = first, -1, 0
    while tail >= 0:
        head = _nearest_head(state, tail, head, length)
        tail, length, state.settled[head] = state.tail_of[head], state.reach[head], True
    state.leaving[first] -= length
    for other in range(len(state.reach)):
        if state.settled[other] and other != head:
            state.entering[other] += length - state.reach[other]
            state.leaving[state.tail_of[other]] -= length - state.reach[other]
    while head >= 0:
        via = state.came_from[head]
        state.tail_of[head] = state.tail_of[via] if via >= 0 else first
        head = via
