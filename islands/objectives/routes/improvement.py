"""Turns any child into a route that keeps the precedences, and improves it by iterated local search."""

import numpy as np

from islands.compiled import Cities, Hook, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import below, mostly_small, uniform
from islands.core.encoding.costs import UNREACHABLE
from islands.core.encoding.order_rules import OrderedEncoding
from islands.core.encoding.precedence import LATER, Repair, linked, new_repair, repair_order
from islands.core.tour.moves import invert
from islands.core.tour.tour import copy_cities, has_edge
from islands.crossover.mating import Mating, parents
from islands.objectives.routes.descent import Descent, descend, new_descent
from islands.objectives.routes.reinsertion import Reinsertion, new_reinsertion, ruin_and_recreate
from islands.objectives.routes.route import (
    Route,
    activate_leg,
    load,
    new_route,
    refresh,
    score,
    swap_sections,
    time_warp,
    warp_between,
)
from islands.params import constrained as params


class Improver(Struct):
    mating: Mating
    route: Route
    repair: Repair
    descent: Descent
    descend: Hook  # as a direct call, its large code would be compiled again into each caller
    reinsertion: Reinsertion
    kicks: int  # for each child
    descends: bool
    kept: Cities  # the route before the last kick
    kept_position: Cities


def bind_improver(
    encoding: OrderedEncoding, mating: Mating, halt: Halt, *, descends: bool, kicks: int
) -> Hook:
    """Return a hook that repairs and improves `mating.child.order` in place, and returns its score."""
    route, candidates = new_route(encoding.rules, mating.rng, halt), encoding.candidates(halt)
    descent = new_descent(route, candidates)
    improver = Improver(
        mating=mating,
        route=route,
        repair=new_repair(route.rules.precedence, mating.child.order),
        descent=descent,
        descend=Hook(descend, descent),
        reinsertion=new_reinsertion(route, candidates),
        kicks=kicks,
        descends=descends,
        kept=route.order.copy(),
        kept_position=np.empty_like(route.position),
    )
    return Hook(_improve, improver)


@kernel
def _orient(improver: Improver) -> None:
    """Turn the child to begin at the depot. If its edges have no direction, read it as its parent is read."""
    mating, order, at = improver.mating, improver.mating.child.order, 0
    while order[at] != improver.route.rules.depot:
        at += 1
    if at:
        invert(order, 0, at - 1)
        invert(order, at, len(order) - 1)
        invert(order, 0, len(order) - 1)
    if mating.costs.directed or mating.first < 0:
        return
    position, agreement = parents(mating)[0].position, 0
    for at in range(1, len(order)):
        agreement += (2 * at - len(order)) * position[order[at]] // len(order)
    if agreement < 0:
        invert(order, 1, len(order) - 1)


@kernel
def _activate_new_legs(improver: Improver) -> None:
    """The parents are local optima, so the search starts from the legs that neither has."""
    mating, route = improver.mating, improver.route
    for at in range(route.end):
        a, b = route.order[at], route.order[at + 1]
        if mating.first < 0 or not (has_edge(parents(mating)[0], a, b) or has_edge(parents(mating)[1], a, b)):
            activate_leg(route, at)


@inline_kernel
def _is_late(route: Route, at: int) -> bool:
    return route.head[at, 1] > route.head[at - 1, 1]


@kernel
def _draw_weight(route: Route, factor: float) -> None:
    """Choose the price of time warp for the next descent."""
    low, high = params.WARP_WEIGHTS
    route.weight = factor * low * (high / low) ** uniform(route.rng) / route.rules.windows.pace


@kernel
def _settle(improver: Improver, to_beat: int) -> None:
    """Descend. While the route is late and could still win, do so again with a higher price on lateness."""
    route = improver.route
    improver.descend.call()
    for _ in range(params.REPAIRS):
        if time_warp(route) == 0 or route.cost + time_warp(route) * route.weight >= to_beat:
            break
        route.weight *= params.WEIGHT_GROWTH
        for at in range(max(route.changed_from, 1), min(route.changed_to + 1, route.end) + 1):
            if _is_late(route, at) or (warp_between(route, at - 1, at) > 0 and _is_new(improver, at - 1)):
                activate_leg(route, at - 1)
        improver.descend.call()


@inline_kernel
def _is_new(improver: Improver, at: int) -> bool:
    """Whether the route that was last kept lacks the leg from this position."""
    order = improver.route.order
    return improver.kept[improver.kept_position[order[at]] + 1] != order[at + 1]


@kernel
def _where_to_kick(route: Route) -> int:
    """Return a random position. In a late route it is mostly at or before a stop that is late."""
    at = 1 + below(route.rng, route.end - 1)
    if time_warp(route) and uniform(route.rng) < params.LATE_SHARE:
        while not _is_late(route, at):
            at = at + 1 if at < route.end else 1
        reach = params.LATE_REACH if uniform(route.rng) < params.NEAR_LATE_SHARE else at
        at = min(max(at - mostly_small(route.rng, reach), 1), route.end - 1)
    return at


@kernel
def _random_swap(improver: Improver, at: int) -> None:
    """Swap two short sections from this position on, as far as the precedences allow."""
    route, descent = improver.route, improver.descent
    middle = min(at + mostly_small(route.rng, params.LARGEST_KICK), route.end - 2)
    descent.stamp += 1
    for city in route.order[at : middle + 1]:
        for later in linked(route.rules.precedence, city, LATER):
            descent.label[later] = descent.stamp
    last, most = middle, min(middle + 1 + mostly_small(route.rng, params.LARGEST_KICK), route.end - 1)
    while last < most and descent.label[route.order[last + 1]] != descent.stamp:
        last += 1
    if at <= middle < last:
        swap_sections(route, at - 1, middle, last)


@kernel
def _keep(improver: Improver) -> None:
    route = improver.route
    for at in range(route.changed_from, route.changed_to + 1):
        improver.kept[at], improver.kept_position[route.order[at]] = route.order[at], at
    route.changed_from, route.changed_to = route.end, 0


@kernel
def _undo(improver: Improver) -> None:
    route = improver.route
    if route.changed_from <= route.changed_to:
        for at in range(route.changed_from, route.changed_to + 1):
            route.order[at] = improver.kept[at]
        refresh(route, route.changed_from, route.changed_to)
    route.changed_from, route.changed_to = route.end, 0


@kernel
def _kick(improver: Improver) -> None:
    """Disturb the route at one place and descend again. Keep the result unless it is worse."""
    route = improver.route
    before, at = score(route), _where_to_kick(route)
    _draw_weight(route, params.WEIGHT_GROWTH if time_warp(route) else 1.0)
    if uniform(route.rng) < params.SWAP_SHARE:
        for _ in range(1 + below(route.rng, 2)):
            _random_swap(improver, max(1, at - mostly_small(route.rng, params.LARGEST_KICK)))
    else:
        ruin_and_recreate(improver.reinsertion, at)
        for at in range(route.changed_from - 1, route.changed_to + 1):
            if _is_new(improver, at):
                activate_leg(route, at)
    _settle(improver, before)
    if score(route) <= before:
        _keep(improver)
    else:
        _undo(improver)


@kernel
def _improve(improver: Improver) -> int:
    route, order = improver.route, improver.mating.child.order
    _orient(improver)
    repair_order(improver.repair)
    load(route, order)
    if improver.descends:
        route.changed_from, route.changed_to = 0, route.end - 1
        _keep(improver)
        route.changed_from, route.changed_to = 1, route.end - 1
        _activate_new_legs(improver)
        _draw_weight(route, 1.0)
        _settle(improver, UNREACHABLE)
        _keep(improver)
        for _ in range(improver.kicks):
            if not route.halt.requested:
                _kick(improver)
        copy_cities(route.order[: route.end], order)
    return score(route)
