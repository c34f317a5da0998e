"""Find precedences and time windows that no route can keep, before any search starts."""

import numpy as np

from islands.errors import InputError, one_line
from islands.problem.description import counted, listed
from islands.problem.limits import MAX_MATRIX_CITIES
from islands.problem.precedence import find_circle
from islands.problem.problem import Problem
from islands.problem.time_windows import TimeWindows

_MOST_NAMED = 50  # members of a circle


def check_precedence(problem: Problem, source: str) -> None:
    if problem.constraints.before and (cause := _circle(problem) or _clash_with_route(problem)):
        raise InputError(f"{source}: {one_line(cause)}")


def _circle(problem: Problem) -> str | None:
    if not (circle := problem.tour_ids(find_circle(problem.constraints.before))):
        return None
    if len(circle) == 1:
        return f"{circle[0]} cannot come before itself"
    names = [*map(str, circle[:_MOST_NAMED])]
    names += [counted(len(circle) - len(names), "other")] * (len(circle) > len(names))
    return f"the precedences form a circle: {' before '.join([*names, names[0]])}"


def _clash_with_route(problem: Problem) -> str | None:
    rules, ids = problem.constraints, problem.ids
    one_way = set(rules.fixed) if problem.directed and problem.has_edge_costs else set()
    for earlier, later in rules.before:
        rule = f"{ids[earlier]} must come before {ids[later]}"
        if later == problem.first_city:
            hint = ", as it is listed first; give --start" * (rules.start is None)
            return f"{rule}, but the route starts at {ids[later]}{hint}"
        if earlier == rules.end:
            return f"{rule}, but the route ends at {ids[earlier]}"
        if (later, earlier) in one_way and earlier != problem.first_city:
            return f"{rule}, but the edge {ids[later]},{ids[earlier]} is fixed"
    return None


def check_windows(problem: Problem, source: str) -> None:
    if (windows := problem.windows) is None:
        return
    clock, ids = windows.notation.moment_text, problem.ids

    def refusal(cities: np.ndarray, cause: str) -> InputError:
        row = windows.place(cities[0], source)
        others = f"; likewise for {listed([str(ids[city]) for city in cities[1:]])}" * (len(cities) > 1)
        return InputError(one_line(f"{row}: the window of {ids[cities[0]]} {cause}{others}"))

    if problem.matrix is not None and windows.travel is None and problem.matrix.min() < 0:
        a, b = np.argwhere(problem.matrix < 0)[0]
        cause = f"the cost from {ids[a]} to {ids[b]} is negative, so it cannot be a travel time"
        raise InputError(one_line(f"{source}: {cause}"))
    if len(cities := np.flatnonzero(windows.latest < windows.earliest)):
        opens, closes = windows.earliest[cities[0]], windows.latest[cities[0]]
        is_overnight = (
            windows.notation.is_clock and not windows.notation.day and (closes + 720 < opens or closes == 0)
        )
        hint = f"; for the next day, write {clock(closes + 24 * 60)}" * bool(is_overnight)
        raise refusal(cities, f"closes at {clock(closes)}, before it opens at {clock(opens)}{hint}")
    if (start := problem.first_city) is not None:
        soonest = _soonest_arrivals(problem, windows, start)
        # A city that no road leads to is reported with the missing roads.
        if len(
            cities := np.flatnonzero((soonest > windows.latest + windows.allowance()) & (soonest < np.inf))
        ):
            closes, arrives = windows.latest[cities[0]], soonest[cities[0]]
            short = windows.notation.duration_text(arrives - closes)
            cause = (
                f"cannot be reached from the start, {ids[start]}, until {clock(arrives)}, {short} too late"
            )
            raise refusal(cities, f"closes at {clock(closes)}, but it {cause}")


def _soonest_arrivals(problem: Problem, windows: TimeWindows, start: int) -> np.ndarray:
    """Return arrivals that are the soonest possible wherever they are late.

    A detour can be quicker than the direct leg, unless the costs are true distances. Dijkstra's method then
    goes on until no city seems late.
    """
    cities, opening = np.arange(problem.size), windows.opening()

    def onwards(city: int, time: float) -> np.ndarray:
        leaves = max(time, opening[city]) + windows.service[city]
        return leaves + problem.travel_times(np.array(city), cities)

    soonest = onwards(start, -np.inf)
    soonest[start] = opening[start]
    if problem.metric is not None and not problem.metric.is_rounded:
        return soonest
    is_open, closing = cities != start, windows.latest + windows.allowance()
    for _ in range(MAX_MATRIX_CITIES):
        city = int(np.where(is_open, soonest, np.inf).argmin())
        if not (is_open[city] and (is_open & (soonest > closing)).any()):
            return soonest
        is_open[city] = False
        soonest = np.minimum(soonest, onwards(city, soonest[city]))
    return np.where(is_open, -np.inf, soonest)  # the rest is left to the search
