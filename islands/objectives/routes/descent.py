"""Local search that checks each move against precedences and time windows in constant time.

From an active leg, a near section grows one stop at a time, in either direction. It is reversed, or it
changes places with a far section that grows behind it in the same way, which includes every Or-opt move.
Each stop that joins the near section labels the cities that must stay beyond it, so one look tells whether
a stop may pass it (Gambardella and Dorigo, 2000). Each section's times grow with it, as a `Span`.
"""

import numpy as np

from islands.compiled import CityTable, Longs, Struct, inline_kernel, kernel
from islands.compiled.random import below
from islands.core.encoding.costs import distance
from islands.core.encoding.precedence import linked
from islands.core.encoding.windows import travel
from islands.objectives.routes.route import (
    Route,
    head_span,
    reverse_section,
    swap_sections,
    tail_span,
    time_warp,
    warp_between,
)
from islands.objectives.routes.spans import WARP, Span, join, stop_span
from islands.params.constrained import FAR_SECTION, MOST_BLOCKED, NEAR_SECTION

_LEAST_GAIN = 0.5  # costs are whole numbers, but the price of lateness is not


class Descent(Struct):
    route: Route
    # Each city's candidate predecessors in row 2 * city, and its candidate successors in the next.
    candidates: CityTable
    label: Longs  # equal to `stamp` for the cities that cannot pass the near section
    stamp: int = 0


def new_descent(route: Route, candidates: CityTable) -> Descent:
    return Descent(route=route, candidates=candidates, label=np.zeros(len(route.position), np.int64))


# In these helpers `step` is 1 or -1, and `a` comes before `b` when the route is read in that direction.


@inline_kernel
def _cost(route: Route, step: int, a: int, b: int) -> int:
    return distance(route.rules.costs, a, b) if step > 0 else distance(route.rules.costs, b, a)


@inline_kernel
def _leg(step: int, at: int) -> int:
    """Return the number of the leg that leads on from a position."""
    return at if step > 0 else at - 1


@inline_kernel
def _chain(step: int, a: Span, b: Span, leg: int) -> Span:
    return join(a, b, leg) if step > 0 else join(b, a, leg)


@inline_kernel
def _travel(route: Route, step: int, a: int, b: int) -> int:
    return travel(route.rules.windows, a, b) if step > 0 else travel(route.rules.windows, b, a)


@inline_kernel
def _up_to(route: Route, step: int, at: int) -> Span:
    return head_span(route, at) if step > 0 else tail_span(route, at)


@inline_kernel
def _least_price(route: Route, span: Span, one: int, other: int) -> float:
    """Return the least that lateness adds, if a change between two positions puts this span in the route."""
    return (span[WARP] - warp_between(route, one, other)) * route.weight


@inline_kernel
def _farthest(descent: Descent, step: int, city: int, at: int, limit: int) -> int:
    """Return how many steps from `at` the last of a city's candidates lies that cost less than `limit`."""
    route, steps = descent.route, 0
    for other in descent.candidates[2 * city + (step > 0)]:
        if _cost(route, step, city, other) >= limit:
            break
        steps = max(steps, (route.position[other] - at) * step)
    return steps


@inline_kernel
def _best_swap(descent: Descent, step: int, base: int, turn: int, near: Span, gain: int) -> int:
    """Return where the far section should end, or -1 if no swap with the near section is an improvement.

    The near section runs from after `base` to `turn`. `gain` is that of leading from `base` to the far one.
    """
    route = descent.route
    order, windows, weight = route.order, route.rules.windows, route.weight
    near_first, near_last = order[base + step], order[turn]
    gain += route.leg_cost[_leg(step, turn)]
    room = route.end - 1 - turn if step > 0 else turn - 1
    if room > FAR_SECTION:
        room = min(room, max(FAR_SECTION, _farthest(descent, step, near_last, turn + step, gain)))
    far, leg = _up_to(route, step, base), 0
    if windows.binds:
        leg = _travel(route, step, order[base], order[turn + step])
    best, most, at, outside = -1, _LEAST_GAIN, turn, far[WARP]
    for _ in range(room):
        at += step
        city, after = order[at], order[at + step]
        if descent.label[city] == descent.stamp:
            break
        saving = 0.0
        if windows.binds:
            far, leg = _chain(step, far, stop_span(windows, city), leg), route.leg_time[_leg(step, at)]
            saving = outside * weight - _least_price(route, _chain(step, far, near, 0), base, at + step)
            if saving < -gain:  # a longer far section would only put the near one off further
                break
        closed = gain + route.leg_cost[_leg(step, at)] - _cost(route, step, near_last, after)
        closed -= _cost(route, step, city, near_first)
        if closed + saving <= most:
            continue
        if windows.binds:
            whole = _chain(step, far, near, _travel(route, step, city, near_first))
            rest = _up_to(route, -step, at + step)
            whole = _chain(step, whole, rest, _travel(route, step, near_last, after))
            saving = (time_warp(route) - whole[WARP]) * weight
        if closed + saving > most:
            best, most = at, closed + saving
    return best


@inline_kernel
def _reversal_gains(route: Route, step: int, base: int, turn: int, turned: Span, gain: int) -> bool:
    """`turned` is the near section backwards, and `gain` is what its own legs cost less that way."""
    order = route.order
    a, b, c, d = order[base], order[base + step], order[turn], order[turn + step]
    gain += route.leg_cost[_leg(step, base)] + route.leg_cost[_leg(step, turn)]
    gain -= _cost(route, step, a, c) + _cost(route, step, b, d)
    if not route.rules.windows.binds:
        return gain > 0
    if gain + warp_between(route, base, turn + step) * route.weight <= _LEAST_GAIN:
        return False
    whole = _chain(step, _up_to(route, step, base), turned, _travel(route, step, a, c))
    whole = _chain(step, whole, _up_to(route, -step, turn + step), _travel(route, step, b, d))
    return gain + (time_warp(route) - whole[WARP]) * route.weight > _LEAST_GAIN


@inline_kernel
def _improve_from(descent: Descent, step: int, base: int) -> None:
    """Make a move that changes the leg from `base` onwards, if one is an improvement."""
    route = descent.route
    order, windows, city = route.order, route.rules.windows, route.order[base]
    removed, room = route.leg_cost[_leg(step, base)], route.end - 1 - base if step > 0 else base - 1
    reach = min(room, max(NEAR_SECTION, _farthest(descent, step, city, base, removed)))
    near = turned = (0, 0, 0, 0)
    descent.stamp += 1
    turn, gain, turning_gain, may_turn, blocked = base, 0, 0, True, 0
    for length in range(1, reach + 1):
        turn += step
        last, previous = order[turn], order[turn - step]
        may_turn &= descent.label[last] != descent.stamp
        for other in linked(route.rules.precedence, last, step > 0):
            descent.label[other] = descent.stamp
        if windows.binds:
            stop = stop_span(windows, last)
            near = stop if length == 1 else _chain(step, near, stop, route.leg_time[_leg(step, turn - step)])
            if length == 1:
                turned = stop
            elif may_turn:
                turned = _chain(step, stop, turned, _travel(route, step, last, previous))
                may_turn = _least_price(route, turned, base, turn + step) < removed
        if may_turn and length > 1:
            if route.rules.costs.directed:
                turning_gain += route.leg_cost[_leg(step, turn - step)] - _cost(route, step, last, previous)
            if (gain > 0 or time_warp(route) > 0) and _reversal_gains(
                route, step, base, turn, turned, turning_gain
            ):
                reverse_section(route, _leg(step, min(base, turn)), _leg(step, max(base, turn)))
                return
        if length == room:
            break
        gain = removed - _cost(route, step, city, order[turn + step])
        if gain > 0 or (length == 1 and warp_between(route, base, turn + step) > 0):
            end = _best_swap(descent, step, base, turn, near, gain)
            if end >= 0:
                swap_sections(route, _leg(step, min(base, end)), _leg(step, turn), _leg(step, max(base, end)))
                return
        if windows.binds:
            passed = _chain(step, stop_span(windows, order[turn + step]), near, 0)
            blocked = blocked + 1 if _least_price(route, passed, base, turn + step) > removed else 0
            if blocked > MOST_BLOCKED:
                break


@kernel
def descend(descent: Descent) -> int:
    """Make improving moves until no leg is active, and return the route's cost."""
    route = descent.route
    while route.active_count:
        pick = below(route.rng, route.active_count)
        end = route.active[pick]
        route.active_count -= 1
        route.active[pick], route.is_active[end] = route.active[route.active_count], False
        at = route.position[end >> 1]
        if route.halt.requested:
            continue
        if end & 1:
            _improve_from(descent, 1, at)
        else:
            _improve_from(descent, -1, at if at else route.end)
    return route.cost
