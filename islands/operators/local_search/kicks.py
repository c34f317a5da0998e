"""Iterated local search on one tour: make a local double-bridge kick, descend, and undo both if worse."""

import numpy as np

from islands.compiled import Cities, Hook, Struct, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below
from islands.core.encoding.costs import UNREACHABLE, distance, is_fixed
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.block_tour import beside, between, load, store, undo_reversals
from islands.operators.local_search.descents import bind_descent
from islands.operators.local_search.state import LocalSearch, exchange, new_local_search
from islands.params.local_search import KICK_WALK


class Kicker(Struct):
    search: LocalSearch
    descend: Hook


def new_kicker(neighbours: Neighbours, descent: str, rng: Random, halt: Halt) -> Kicker:
    search = new_local_search(neighbours, rng, halt)
    return Kicker(search=search, descend=bind_descent(descent, search))


def iterated_search(kicker: Kicker, order: Cities, kicks: int, enough: int = UNREACHABLE) -> int:
    """Improve `order` in place by a descent and so many kicks, or until it has gained `enough`.

    Return the number of kicks that were made.
    """
    search, size = kicker.search, len(order)
    load(search.tour, order)
    search.active[:], search.is_active[:], search.active_count = np.arange(size), True, size
    made = _kick(kicker, kicks, enough - kicker.descend.call())
    store(search.tour, order)
    return made


@kernel
def _wander(search: LocalSearch, city: int) -> int:
    for _ in range(KICK_WALK):
        city = search.neighbours.city[city, below(search.rng, search.neighbours.city.shape[1])]
    return city


@kernel
def _double_bridge(search: LocalSearch) -> int:
    """Make a random double-bridge move and return its gain, or 0 if no move was made.

    The tour is cut after four nearby cities, and the three segments between are put in the opposite order.
    """
    tour, costs = search.tour, search.costs
    a = below(search.rng, costs.size)
    b, c, d = _wander(search, a), _wander(search, a), _wander(search, a)
    if (a == b) | (a == c) | (a == d) | (b == c) | (b == d) | (c == d):
        return 0
    for _ in range(2):
        b, c = (b, c) if between(tour, a, b, c, 1) else (c, b)
        c, d = (c, d) if between(tour, a, c, d, 1) else (d, c)
    a2, b2, c2, d2 = beside(tour, a, 1), beside(tour, b, 1), beside(tour, c, 1), beside(tour, d, 1)
    gain = 0
    for city, old, new in ((a, a2, c2), (b, b2, d2), (c, c2, a2), (d, d2, b2)):
        dropped = distance(costs, city, old)
        if is_fixed(costs, dropped):
            return 0
        gain += dropped - distance(costs, city, new)
    exchange(search, a, a2, d, d2)
    exchange(search, a, d, c2, c)
    exchange(search, d, c, b2, b)
    exchange(search, c, b, a2, d2)
    return gain


@kernel
def _kick(kicker: Kicker, kicks: int, enough: int) -> int:
    """A kick that loses is kept only if its descent was too long to undo."""
    search = kicker.search
    for made in range(kicks):
        if search.halt.requested or enough <= 0:
            return made
        search.journal_length = 0
        gain = _double_bridge(search)
        gain += kicker.descend.call()
        if gain >= 0 or search.journal_length == len(search.journal):
            enough -= gain
        else:
            undo_reversals(search.tour, search.journal, search.journal_length)
    return kicks
