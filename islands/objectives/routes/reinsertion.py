"""Ruin and recreate: take some stops out of a route, and put each back where it costs least.

The stops are strings around near cities, after Christiaens and Vanden Berghe (2020). A route is first built
in the same way, from nothing.
"""

import numpy as np

from islands.compiled import Cities, CityTable, Floats, Longs, Struct, inline_kernel, kernel
from islands.compiled.random import below, mostly_small, shuffle, uniform
from islands.core.encoding.costs import distance
from islands.core.encoding.precedence import EARLIER, LATER, linked
from islands.core.encoding.windows import travel
from islands.objectives.routes.route import (
    Route,
    head_span,
    load,
    measure_leg,
    note_change,
    retime,
    tail_span,
    time_warp,
)
from islands.objectives.routes.spans import WARP, join, stop_span
from islands.params.constrained import LARGEST_KICK, PAIR_SHARE


class Reinsertion(Struct):
    route: Route
    candidates: CityTable
    removed: Cities
    count: int = 0
    was_after: Cities  # the city, still in the route, that each removed one came after
    # Scratch for following precedences through the removed cities.
    stack: Cities
    seen: Longs
    stamp: int = 0
    # For each position, what the city's partner will cost at least if the city is put there.
    partner_price: Floats


def new_reinsertion(route: Route, candidates: CityTable) -> Reinsertion:
    size = len(route.position)
    removed, was_after, stack = np.zeros((3, size), np.int32)
    return Reinsertion(
        route=route,
        candidates=candidates,
        removed=removed,
        was_after=was_after,
        stack=stack,
        seen=np.zeros(size, np.int64),
        partner_price=np.zeros(size + 1),
    )


@kernel
def _nearest_linked(state: Reinsertion, city: int, side: int, nearest: int) -> int:
    """Return the position of the city's last predecessor or first successor, or else `nearest`."""
    route, stack, depth = state.route, state.stack, 1
    state.stamp += 1
    stack[0] = city
    while depth:
        depth -= 1
        for other in linked(route.rules.precedence, stack[depth], side):
            at = route.position[other]
            if at >= 0:
                nearest = min(nearest, at) if side == LATER else max(nearest, at)
            elif state.seen[other] != state.stamp:
                state.seen[other], stack[depth] = state.stamp, other
                depth += 1
    return nearest


@inline_kernel
def _detour(route: Route, city: int, at: int) -> float:
    costs = route.rules.costs
    return (
        distance(costs, route.order[at], city)
        + distance(costs, city, route.order[at + 1])
        - route.leg_cost[at]
    )


@inline_kernel
def _warp_price(route: Route, city: int, at: int) -> float:
    windows = route.rules.windows
    if not windows.binds:
        return 0.0
    span = join(head_span(route, at), stop_span(windows, city), travel(windows, route.order[at], city))
    span = join(span, tail_span(route, at + 1), travel(windows, city, route.order[at + 1]))
    return (span[WARP] - time_warp(route)) * route.weight


@kernel
def _look_ahead(state: Reinsertion, city: int, first: int, last: int) -> bool:
    """Price the other half of a pick-up and drop-off, if the city has one that is still to be inserted."""
    route = state.route
    for side in (EARLIER, LATER):
        partners = linked(route.rules.precedence, city, side)
        if len(partners) == 1 and route.position[partners[0]] < 0:
            partner, least = partners[0], np.inf
            for at in range(route.end - 1, first - 1, -1) if side == LATER else range(0, last + 1, 1):
                price = _detour(route, partner, at)
                if price < least:
                    least = min(least, price + _warp_price(route, partner, at))
                state.partner_price[at] = least
            return True
    return False


@kernel
def _cheapest_place(state: Reinsertion, city: int, first: int, last: int, home: int) -> int:
    """Return the position, from `first` to `last`, after which the city costs least.

    The search goes outwards from `home`, until the city's own window makes it too late or too early.
    """
    route = state.route
    windows, has_partner = route.rules.windows, _look_ahead(state, city, first, last)
    best, least = home, np.inf
    for step in (1, -1):
        for at in range(home, last + 1, 1) if step > 0 else range(home - 1, first - 1, -1):
            if windows.binds:
                miss = route.head[at, 0] - windows.latest[city]
                miss = miss if step > 0 else windows.earliest[city] - route.tail[at + 1, 0]
                if miss > 0 and miss * route.weight > least:
                    break
            price = _detour(route, city, at) + (state.partner_price[at] if has_partner else 0.0)
            if price > least:
                continue
            price += _warp_price(route, city, at)
            if price < least + below(route.rng, 2):  # ties are broken at random
                best, least = at, price
    return best


@inline_kernel
def _move_stop(route: Route, source: int, target: int) -> None:
    city = route.order[target] = route.order[source]
    route.position[city], route.leg_cost[target] = target, route.leg_cost[source]
    if route.rules.windows.binds:
        route.leg_time[target] = route.leg_time[source]
        route.head[target, 0], route.head[target, 1] = route.head[source, 0], route.head[source, 1]
        route.tail[target, 0], route.tail[target, 1] = route.tail[source, 0], route.tail[source, 1]


@kernel
def _insert(route: Route, city: int, after: int) -> None:
    for at in range(route.end, after, -1):
        _move_stop(route, at, at + 1)
    route.position[route.order[0]], route.end = 0, route.end + 1
    route.order[after + 1], route.position[city] = city, after + 1
    route.cost -= route.leg_cost[after]
    measure_leg(route, after)
    measure_leg(route, after + 1)
    retime(route, after + 1, after + 1)


def build(state: Reinsertion, order: Cities) -> Cities | None:
    """Insert the cities in this order, which must keep the precedences. If halted, return `None`."""
    _insert_all(state, order)
    return state.route.order[:-1] if state.route.end == len(order) else None


@kernel
def _insert_all(state: Reinsertion, order: Cities) -> None:
    route = state.route
    load(route, order[:1])
    for city in order[1:]:
        route.position[city] = -1
    for city in order[1:]:
        if route.halt.requested:
            return
        first, last = _nearest_linked(state, city, EARLIER, 0), route.end - 1
        _insert(route, city, _cheapest_place(state, city, first, last, last))


@kernel
def _mark_string(state: Reinsertion, at: int, length: int) -> None:
    """List so many stops in a row, which include the one at this position."""
    route = state.route
    first = max(1, at - below(route.rng, length))
    for at in range(first, min(first + length, route.end)):
        city = route.order[at]
        if route.position[city] >= 0:
            note_change(route, at, at)
            route.position[city], state.removed[state.count] = -1, city
            state.count += 1


@kernel
def _choose_stops(state: Reinsertion, at: int) -> None:
    """List a string at this position, and others at its candidates or at cities that are linked to it."""
    route, rng = state.route, state.route.rng
    centre, wanted = route.order[at], 2 + mostly_small(rng, LARGEST_KICK)
    longest = 1 + below(rng, wanted)
    state.count = 0
    _mark_string(state, at, 1 + below(rng, longest))
    for _ in range(wanted):
        if state.count >= wanted:
            break
        city, kind = state.removed[below(rng, state.count)], below(rng, 3)
        others = state.candidates[2 * centre + below(rng, 2)]
        if kind <= LATER and len(linked(route.rules.precedence, city, kind)):
            others = linked(route.rules.precedence, city, kind)
        other = route.position[others[below(rng, len(others))]]
        if other > 0:
            _mark_string(state, other, 1 + below(rng, longest))
    if uniform(rng) >= PAIR_SHARE:
        return
    for city in state.removed[: state.count]:
        for side in (EARLIER, LATER):
            partners = linked(route.rules.precedence, city, side)
            if len(partners) == 1 and route.position[partners[0]] > 0:
                _mark_string(state, route.position[partners[0]], 1)


@kernel
def _take_out(state: Reinsertion) -> None:
    route = state.route
    kept = first = route.changed_from
    has_gap, last = False, first
    for at in range(first, route.end + 1):
        city = route.order[at]
        if route.position[city] < 0:
            route.cost -= route.leg_cost[at]
            state.was_after[city], has_gap = route.order[kept - 1], True
            continue
        _move_stop(route, at, kept)
        if has_gap:
            route.cost -= route.leg_cost[kept - 1]
            measure_leg(route, kept - 1)
            has_gap, last = False, kept
        kept += 1
    route.position[route.order[0]], route.end = 0, kept - 1
    retime(route, first, last - 1)


@kernel
def ruin_and_recreate(state: Reinsertion, at: int) -> None:
    """Reinsert the stop at this position, and some that are near it or linked to it."""
    route = state.route
    _choose_stops(state, at)
    _take_out(state)
    removed = state.removed[: state.count]
    shuffle(route.rng, removed)
    for city in removed:
        first = _nearest_linked(state, city, EARLIER, 0)
        last = _nearest_linked(state, city, LATER, route.end) - 1
        home = min(max(route.position[state.was_after[city]], first), last)
        _insert(route, city, _cheapest_place(state, city, first, last, home))
    for city in removed:
        note_change(route, route.position[city], route.position[city])
