"""Precedences as the kernels see them, and the repair of a sequence that breaks some."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from islands.compiled import Cities, Hook, Struct, kernel

EARLIER, LATER = 0, 1


class Precedence(Struct):
    """Each city's direct predecessors and then its direct successors, all in one array."""

    start: Cities  # of the list at 2 * city + EARLIER or LATER
    cities: Cities


def new_precedence(size: int, pairs: ArrayLike) -> Precedence:
    earlier, later = np.array(pairs, np.int64).reshape(-1, 2).T
    lists = np.concatenate([2 * later + EARLIER, 2 * earlier + LATER])
    return Precedence(
        start=np.append(0, np.bincount(lists, minlength=2 * size).cumsum()).astype(np.int32),
        cities=np.concatenate([earlier, later])[np.argsort(lists, kind="stable")].astype(np.int32),
    )


@njit(inline="always")  # inlined by Numba, as a kernel cannot return an array
def linked(precedence: Precedence, city: int, side: int) -> Cities:
    """Return the cities that must come `EARLIER` or `LATER` than this one."""
    return precedence.cities[precedence.start[2 * city + side] : precedence.start[2 * city + side + 1]]


class Repair(Struct):
    precedence: Precedence
    order: Cities
    waiting: Cities  # for each city, its predecessors that are not yet written, and 1 until it is read


def new_repair(precedence: Precedence, order: Cities) -> Repair:
    return Repair(precedence=precedence, order=order, waiting=np.empty(len(order), np.int32))


@kernel
def repair_order(repair: Repair) -> None:
    """Move each city that comes too soon to just after its last predecessor."""
    order, waiting, precedence = repair.order, repair.waiting, repair.precedence
    for city in range(len(order)):
        waiting[city] = 1 + len(linked(precedence, city, EARLIER))
    written = released = 0
    for read in range(len(order)):
        city = order[written] = order[read]
        waiting[city] -= 1
        written += waiting[city] == 0
        while released < written:
            for later in linked(precedence, order[released], LATER):
                waiting[later] -= 1
                if waiting[later] == 0:
                    order[written], written = later, written + 1
            released += 1


class _Repairing(Struct):
    repair: Repair
    then: Hook


def repairing(precedence: Precedence, order: Cities, then: Hook) -> Hook:
    """Return a hook that repairs whatever `order` holds, and then calls another."""
    return Hook(_repair_first, _Repairing(repair=new_repair(precedence, order), then=then))


@kernel
def _repair_first(state: _Repairing) -> int:
    repair_order(state.repair)
    return state.then.call()
