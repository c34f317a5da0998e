"""Starting routes, before local search. Which way of building them is best depends on the rules."""

import itertools
from collections.abc import Iterator

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.compiled.random import Random, below, random_bits
from islands.core.encoding.order_rules import OrderedEncoding, OrderRules
from islands.core.encoding.precedence import LATER, new_repair, repair_order
from islands.objectives.routes.beam import LARGEST_BEAM_PROBLEM, WIDEST_BEAM, beam_search
from islands.objectives.routes.reinsertion import build, new_reinsertion
from islands.objectives.routes.route import new_route, score_of
from islands.operators.local_search.single_tour import quick_tour
from islands.params import constrained as params


def quick_route(encoding: OrderedEncoding, rng: Random) -> Cities:
    """Return the better of the cities by their closing times, and laps of a tour that ignores the rules."""
    rules = encoding.rules
    times = rules.windows.latest if rules.windows.binds else np.zeros(encoding.size)
    by_time = _repaired(rules, np.argsort(times, kind="stable").astype(np.int32))
    if len(encoding.user_index) <= params.QUICK_STOPS:  # insertion will do better at once
        return by_time
    return _best_of(rules, [by_time, _in_laps(rules, quick_tour(encoding, rng))])


def _in_laps(rules: OrderRules, tour: Cities) -> Cities:
    """Go round the tour again and again, and take each city as soon as its predecessors have been visited."""
    tour = np.roll(tour, -int(np.argmax(tour == rules.depot)))
    size, lists = len(tour), np.repeat(np.arange(2 * len(tour)), np.diff(rules.precedence.start))
    is_later = lists % 2 == LATER
    earlier, later = lists[is_later] // 2, rules.precedence.cities[is_later]
    position, lap = np.argsort(tour), np.zeros(size, np.int64)
    for _ in range(params.LONGEST_CHAIN):
        np.maximum.at(lap, later, lap[earlier] + (position[later] < position[earlier]))
    return _repaired(rules, tour[np.argsort(lap[tour], kind="stable")])


def _repaired(rules: OrderRules, order: Cities) -> Cities:
    """Move the depot to the front, and then make the order keep the precedences."""
    order = np.append(np.int32(rules.depot), order[order != rules.depot])
    repair_order(new_repair(rules.precedence, order))
    return order


def _best_of(rules: OrderRules, orders: list[Cities]) -> Cities:
    return min(orders, key=lambda order: score_of(rules, order))


def repaired_tours(rules: OrderRules, order: Cities, tours: Iterator[None]) -> Iterator[None]:
    """Repair each of the `tours`, which are written into `order` with no regard to the rules."""
    for _ in tours:
        turned = np.roll(order, -int(np.argmax(order == rules.depot)))
        ways = [turned] if rules.costs.directed else [turned, turned[::-1]]
        order[:] = _best_of(rules, [_repaired(rules, way) for way in ways])
        yield


def inserted_routes(encoding: OrderedEncoding, order: Cities, rng: Random, halt: Halt) -> Iterator[None]:
    """Insert each city where it costs least, those with narrow windows first and otherwise at random.

    A long route is built one part of the day after another, since an insertion moves all the later stops.
    """
    rules = encoding.rules
    state = new_reinsertion(new_route(rules, rng, halt), encoding.candidates(halt))
    state.route.weight = params.WARP_WEIGHTS[1] / rules.windows.pace
    widths: np.ndarray = np.ones(len(order))
    parts: np.ndarray = np.zeros(len(order))
    if rules.windows.binds:
        closing = rules.windows.latest
        widths = closing - rules.windows.earliest + 1
        parts = np.searchsorted(np.sort(closing), closing) // params.STOPS_A_PART
    while True:
        noise = np.random.default_rng(random_bits(rng)).uniform(1, params.WIDTH_NOISE, len(order))
        by_width = np.lexsort((widths * noise, parts)).astype(np.int32)
        route = build(state, _repaired(rules, by_width))
        order[:] = quick_route(encoding, rng) if route is None else route
        yield


def beam_routes(
    encoding: OrderedEncoding, order: Cities, rng: Random, halt: Halt, otherwise: Iterator[None]
) -> Iterator[None]:
    """Search from both ends, with beams that are wider in a larger population.

    A beam knows nothing of time, and is of little use where each step has many cities to choose from. Then,
    or if it finds no route, the start is taken from `otherwise`.
    """
    rules, size = encoding.rules, len(order)
    is_possible = not rules.windows.binds and size <= LARGEST_BEAM_PROBLEM
    if not is_possible or beam_search(rules, 1, True, order, rng, halt) > params.MOST_CHOICES * size:
        yield from otherwise
    for number in itertools.count(1):
        is_wide = number > 1 and number.bit_count() == 1
        width = size * params.BEAM_WIDTH * number if is_wide else size
        width = min(width, params.BEAM_BYTES // (5 * size + 100), WIDEST_BEAM)
        width, routes = width - below(rng, width // 2), [order.copy(), order.copy()]
        found = [
            route
            for onwards, route in enumerate(routes)
            if beam_search(rules, width, bool(onwards), route, rng, halt)
        ]
        if found:
            order[:] = _best_of(rules, found)
        else:
            next(otherwise)
        yield
