"""Build and improve flow-shop sequences by insertion, with Taillard's acceleration (1990).

Once the heads and tails of a partial sequence are known, evaluating every position for one more job takes
about as long as computing a single makespan.
"""

import numpy as np

from islands.compiled import Cities, LongTable, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below, shuffle
from islands.core.encoding.precedence import EARLIER, LATER, Precedence, linked
from islands.core.tour.moves import insert


class Shop(Struct):
    times: LongTable  # job × machine
    precedence: Precedence
    order: Cities
    rng: Random
    halt: Halt
    heads: LongTable  # row i: when each machine finishes the jobs before position i
    tails: LongTable  # row i: the time from the start of position i's job on each machine to the end
    jobs: Cities  # scratch
    position: Cities  # scratch


def new_shop(times: LongTable, precedence: Precedence, order: Cities, rng: Random, halt: Halt) -> Shop:
    heads, tails = np.zeros((2, len(times) + 1, times.shape[1]), np.int64)
    return Shop(
        times=times,
        precedence=precedence,
        order=order,
        rng=rng,
        halt=halt,
        heads=heads,
        tails=tails,
        jobs=np.empty_like(order),
        position=np.empty_like(order),
    )


@kernel
def _fill_heads(shop: Shop, length: int) -> int:
    end = 0
    for i in range(length):
        job, end = shop.order[i], 0
        for machine in range(shop.times.shape[1]):
            end = max(end, shop.heads[i, machine]) + shop.times[job, machine]
            shop.heads[i + 1, machine] = end
    return end


@inline_kernel
def _fill_tails(shop: Shop, length: int) -> None:
    for machine in range(shop.times.shape[1]):
        shop.tails[length, machine] = 0
    for i in range(length - 1, -1, -1):
        job, tail = shop.order[i], 0
        for machine in range(shop.times.shape[1] - 1, -1, -1):
            tail = max(tail, shop.tails[i + 1, machine]) + shop.times[job, machine]
            shop.tails[i, machine] = tail


@kernel
def _allowed_places(shop: Shop, length: int) -> tuple[int, int]:
    """Return the first and the last position, up to `length`, at which the job that is there may go."""
    job, first, last = shop.order[length], 0, length
    if len(shop.precedence.cities):
        for place in range(len(shop.order)):
            shop.position[shop.order[place]] = place
        for earlier in linked(shop.precedence, job, EARLIER):
            first = max(first, shop.position[earlier] + 1)
        for later in linked(shop.precedence, job, LATER):
            last = min(last, shop.position[later])
    return first, last


@kernel
def _insert_best(shop: Shop, length: int) -> int:
    """Move the job at `length` to its best position up to there, and return the partial makespan."""
    _fill_heads(shop, length)
    _fill_tails(shop, length)
    job, best, shortest, ties = shop.order[length], 0, 1 << 62, 0
    first, last = _allowed_places(shop, length)
    for place in range(first, last + 1):
        end = span = 0
        for machine in range(shop.times.shape[1]):
            end = max(end, shop.heads[place, machine]) + shop.times[job, machine]
            span = max(span, end + shop.tails[place, machine])
        if span <= shortest:  # ties are common, and breaking them at random helps to cross plateaus
            ties = ties + 1 if span == shortest else 1
            best, shortest = place if below(shop.rng, ties) == 0 else best, span
    insert(shop.order, length, best)
    return shortest


@kernel
def makespan(shop: Shop) -> int:
    return _fill_heads(shop, len(shop.order))


@kernel
def insert_in_turn(shop: Shop) -> None:
    """Build a sequence by the heuristic of Nawaz, Enscore and Ham, taking the jobs in their current order."""
    for length in range(1, len(shop.order)):
        if not shop.halt.requested:
            _insert_best(shop, length)


@kernel
def reinsert_all(shop: Shop) -> int:
    """Move each job to its best position until a whole pass gains nothing, and return the makespan."""
    last, span, before = len(shop.order) - 1, makespan(shop), 1 << 62
    while span < before:
        before = span
        for i in range(last + 1):
            shop.jobs[i] = shop.order[i]
        shuffle(shop.rng, shop.jobs)
        for job in shop.jobs:
            if shop.halt.requested:
                return span
            place = 0
            while shop.order[place] != job:
                place += 1
            insert(shop.order, place, last)
            span = _insert_best(shop, last)
    return span
