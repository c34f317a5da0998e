"""Time windows as the kernels see them: in whole ticks, counted from the first opening."""

import copy

import numpy as np

from islands.compiled import Longs, LongTable, Struct, inline_kernel
from islands.compiled.halt import Halted
from islands.core.encoding.costs import Costs, distance
from islands.core.encoding.encoding import Encoding
from islands.core.encoding.units import widest_shift
from islands.params.constrained import LARGEST_TABLE
from islands.problem.problem import Problem
from islands.problem.time_windows import TimeWindows

_NO_TIME = 1e-200  # all that is left of a window that closes at 0; scaling it to ticks would overflow
NEVER = 1 << 59
"""The closing time of a window that stays open. No route takes so long."""

_SHORTEST_HORIZON = 1e-30  # in longest legs; ticks must not be so fine that a leg's overflow


class Windows(Struct):
    binds: bool = False  # if not, the rest is empty
    earliest: Longs = np.zeros(0, np.int64)
    latest: Longs = np.zeros(0, np.int64)
    service: Longs = np.zeros(0, np.int64)
    # Travel times are in a table, or for many coordinates are `pace` times the distance without any penalty.
    table: LongTable = np.zeros((0, 0), np.int64)
    plain: Costs = Costs(size=0, kind=0)
    pace: float = 1.0  # ticks for each unit of the search's costs
    longest: float = 0.0  # a longer leg makes every later stop late all the same, so it is cut to this


@inline_kernel
def travel(windows: Windows, a: int, b: int) -> int:
    if len(windows.table):
        return windows.table[a, b]
    return int(min(distance(windows.plain, a, b) * windows.pace, windows.longest) + 0.5)


def encode_windows(problem: Problem, encoding: Encoding) -> Windows:
    """The dummy city of an open path is open at all times."""
    given, cities, size = problem.windows, encoding.user_index, encoding.size
    if given is None or not given.binds:
        return Windows()
    zero = given.opening().min()
    # Half of the allowance is left for the rounding of ticks, so a route that is in time here really is.
    earliest, latest = given.opening() - zero, given.latest - zero + given.allowance() / 2
    longest_leg = _longest_leg(problem, given, encoding)
    whole_route = earliest.max() + given.service.sum() + size * longest_leg
    latest[latest > 2 * whole_route] = np.inf
    horizon = 2 * max(
        latest[np.isfinite(latest)].max(initial=0), earliest.max(), _SHORTEST_HORIZON * longest_leg
    )
    if horizon < _NO_TIME:
        horizon = 1.0
    shift = widest_shift(horizon, NEVER / 8 / size)

    def ticks(times: np.ndarray) -> np.ndarray:
        return np.rint(np.ldexp(np.minimum(times, horizon), shift)).astype(np.int64)

    def by_city(values: np.ndarray, for_dummy_city: int) -> np.ndarray:
        return np.append(values[cities], for_dummy_city)[:size]

    windows = Windows(
        binds=True,
        earliest=by_city(ticks(earliest), 0),
        latest=by_city(np.where(np.isinf(latest), NEVER, ticks(latest)), NEVER),
        service=by_city(ticks(given.service), 0),
        pace=np.ldexp(given.pace, shift - encoding.units.shift),
        longest=np.ldexp(horizon, shift),
    )
    if problem.matrix is None and size > LARGEST_TABLE:
        windows.plain = copy.copy(encoding.costs)
        windows.plain.rule_change = np.zeros_like(encoding.costs.rule_change)
        return windows
    windows.table = np.zeros((size, size), np.int64)
    for row, city in zip(windows.table, cities, strict=False):
        if encoding.halt.requested:
            raise Halted
        legs = problem.travel_times(city, cities)
        row[: len(cities)] = ticks(np.minimum(legs, longest_leg))  # a missing road is penalised in the costs
    return windows


def _longest_leg(problem: Problem, given: TimeWindows, encoding: Encoding) -> float:
    if problem.matrix is None:
        return given.pace * float(np.ldexp(float(encoding.longest), -encoding.units.shift))
    legs, pace = (problem.matrix, given.pace) if given.travel is None else (given.travel, 1.0)
    return pace * max(float(row.max(where=np.isfinite(row), initial=0)) for row in legs)
