"""A route that is being improved, with what is needed to judge a change to it in constant time.

It always keeps every precedence, but it may be late.
"""

import numpy as np

from islands.compiled import Cities, Flags, Longs, LongTable, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.core.encoding.costs import distance
from islands.core.encoding.order_rules import OrderRules
from islands.core.encoding.windows import NEVER, travel
from islands.core.tour.moves import invert
from islands.objectives.routes.spans import Span
from islands.params.constrained import WARP_IN_SCORE


class Route(Struct):
    rules: OrderRules
    rng: Random
    halt: Halt
    weight: float = 0.0  # what a tick of time warp costs in a move

    order: Cities  # with the depot at 0, and again at `end`
    end: int
    position: Cities  # of each city, or -1 while it is taken out
    cost: int = 0
    leg_cost: Longs  # from each position to the next
    leg_time: Longs
    # For each position: the departure from it, and the time warp up to there.
    head: LongTable
    # For each position: the latest arrival that adds no time warp, and the time warp from there on.
    tail: LongTable
    # The positions that have changed since the route was last kept.
    changed_from: int = 0
    changed_to: int = 0

    # The legs that a move may start from: 2 * city for the one into it, and 1 more for the one out of it.
    active: Cities
    active_count: int = 0
    is_active: Flags


def new_route(rules: OrderRules, rng: Random, halt: Halt) -> Route:
    size = rules.costs.size
    return Route(
        rules=rules,
        rng=rng,
        halt=halt,
        order=np.full(size + 1, rules.depot, np.int32),
        end=size,
        position=np.zeros(size, np.int32),
        leg_cost=np.zeros(size + 1, np.int64),
        leg_time=np.zeros(size + 1, np.int64),
        head=np.zeros((size + 1, 2), np.int64),
        tail=np.zeros((size + 1, 2), np.int64),
        active=np.empty(2 * size, np.int32),
        is_active=np.zeros(2 * size, np.bool_),
    )


@inline_kernel
def head_span(route: Route, at: int) -> Span:
    """Return the times of the route up to this position."""
    return 0, route.head[at, 1], route.head[at, 0], route.head[at, 0]


@inline_kernel
def tail_span(route: Route, at: int) -> Span:
    """Return the times of the route from this position on."""
    return 0, route.tail[at, 1], -NEVER, route.tail[at, 0]


@inline_kernel
def time_warp(route: Route) -> int:
    return route.head[route.end, 1]


@inline_kernel
def warp_between(route: Route, one: int, other: int) -> int:
    """Return the most time warp that a change between two positions could save."""
    return time_warp(route) - route.head[min(one, other), 1] - route.tail[max(one, other), 1]


@inline_kernel
def score(route: Route) -> int:
    rules, warp = route.rules, time_warp(route)
    if not warp:
        return route.cost
    price = warp * rules.late_weight
    # Near the largest score it rises more slowly, so that very late routes can still be told apart.
    return route.cost + rules.late_penalty + int(min(price, NEVER / 2 + price / WARP_IN_SCORE, NEVER))


@inline_kernel
def activate_leg(route: Route, at: int) -> None:
    for end in (2 * route.order[at] + 1, 2 * route.order[at + 1]):
        if not route.is_active[end]:
            route.is_active[end], route.active[route.active_count] = True, end
            route.active_count += 1


@inline_kernel
def measure_leg(route: Route, at: int) -> None:
    """The caller has already taken the old leg's cost off the route's."""
    a, b, windows = route.order[at], route.order[at + 1], route.rules.windows
    route.leg_cost[at] = distance(route.rules.costs, a, b)
    route.cost += route.leg_cost[at]
    if windows.binds:
        route.leg_time[at] = travel(windows, a, b)


@kernel
def retime(route: Route, first: int, last: int) -> None:
    """Work out the times again, after the stops from `first` to `last` have changed.

    Waiting soon absorbs a change, and beyond that the times stand as they were.
    """
    windows, order, head, tail, end = route.rules.windows, route.order, route.head, route.tail, route.end
    if not windows.binds:
        return
    head[0, 0] = now = windows.earliest[order[0]] + windows.service[order[0]]
    now, warp = head[first - 1, 0], head[first - 1, 1]
    for at in range(first, end + 1):
        city = order[at]
        now += route.leg_time[at - 1]
        warp += max(now - windows.latest[city], 0)
        now = min(max(now, windows.earliest[city]), windows.latest[city]) + windows.service[city]
        if at > last and now == head[at, 0] and warp == head[at, 1]:
            break
        head[at, 0], head[at, 1] = now, warp
    tail[end, 0], tail[end, 1] = windows.latest[order[end]], 0
    now, warp = tail[last + 1, 0], tail[last + 1, 1]
    for at in range(last, 0, -1):
        city = order[at]
        now -= route.leg_time[at] + windows.service[city]
        warp += max(windows.earliest[city] - now, 0)
        now = min(max(now, windows.earliest[city]), windows.latest[city])
        if at < first and now == tail[at, 0] and warp == tail[at, 1]:
            break
        tail[at, 0], tail[at, 1] = now, warp


@inline_kernel
def note_change(route: Route, first: int, last: int) -> None:
    route.changed_from, route.changed_to = min(route.changed_from, first), max(route.changed_to, last)


@kernel
def refresh(route: Route, first: int, last: int) -> None:
    """Bring everything up to date, after the stops from `first` to `last` have been put in another order."""
    for at in range(first, last + 1):
        route.position[route.order[at]] = at
    for at in range(first - 1, last + 1):
        route.cost -= route.leg_cost[at]
        measure_leg(route, at)
    note_change(route, first, last)
    retime(route, first, last)


@kernel
def load(route: Route, order: Cities) -> None:
    """Take a tour, or the first stops of one. It must begin at the depot."""
    route.end, route.cost = len(order), 0
    for at in range(len(order)):
        route.order[at], route.leg_cost[at] = order[at], 0
    route.order[len(order)], route.head[len(order), 0] = order[0], -NEVER
    refresh(route, 1, len(order) - 1)


def score_of(rules: OrderRules, order: Cities) -> int:
    """Return the score of a tour that begins at the depot and keeps the precedences."""
    route = new_route(rules, Random(state=0), Halt())
    load(route, np.array(order, np.int32))
    return score(route)


@kernel
def swap_sections(route: Route, before: int, middle: int, last: int) -> None:
    """Exchange the section after `before`, up to `middle`, with the one that follows it up to `last`."""
    invert(route.order, before + 1, middle)
    invert(route.order, middle + 1, last)
    invert(route.order, before + 1, last)
    refresh(route, before + 1, last)
    activate_leg(route, before)
    activate_leg(route, before + last - middle)
    activate_leg(route, last)


@kernel
def reverse_section(route: Route, before: int, last: int) -> None:
    invert(route.order, before + 1, last)
    refresh(route, before + 1, last)
    activate_leg(route, before)
    activate_leg(route, last)
