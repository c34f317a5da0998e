"""Iterated local search from several starts. It solves most small problems sooner than a population would."""

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.encoding.costs import UNREACHABLE, Kind, tour_cost
from islands.encoding.encoding import Encoding
from islands.encoding.neighbours import Neighbours
from islands.local_search.kicks import iterated_search, new_kicker
from islands.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.objectives.base import Kicked
from islands.objectives.tour_starts import timed_start
from islands.params import local_search as params
from islands.params.rounds import CACHED_CITIES, ROUND_OVER_START, SLOWING_EXPONENT


def _descent_for(near: Neighbours, is_tiny: bool) -> str:
    """Deep moves pay where short edges seldom form short cycles. On a map they are fifty times as slow."""
    if is_tiny or near.costs.directed or near.costs.kind != Kind.MATRIX:
        return "3-opt"
    is_shared = (near.city[:, :, None] == near.city[near.city[:, 0], None]).any(axis=2)
    return "3-opt" if is_shared.mean() > params.MAP_LIKE_SHARE else "lin-kernighan"


def kicked_tour(encoding: Encoding, start: Cities | None, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
    """Make trials, the first from `start` if there is one, until enough of them agree on the best cost."""
    near, size = encoding.best_neighbours, encoding.size
    is_tiny = len(encoding.user_index) <= params.TINY_PROBLEM
    walk = new_walk(near, rng, params.SKIP_NEAREST, halt)
    kicker = new_kicker(near, _descent_for(near, is_tiny), rng, halt)
    a_trial, seconds_a_tour = int(params.TRIAL_KICKS_A_SQUARED_CITY * size**2), 0.0
    if not is_tiny:
        fresh, start_seconds = timed_start(encoding, rng, halt)
        seconds_a_tour = start_seconds * ROUND_OVER_START * max(1, size / CACHED_CITIES) ** SLOWING_EXPONENT
        a_trial = params.KICKS_ON_A_MATRIX if encoding.costs.kind == Kind.MATRIX else 0
        start, a_trial = (fresh, a_trial) if start is None else (start, max(a_trial, size))
    order = best = np.empty(size, np.int32)
    lowest, agreeing, kicks = UNREACHABLE, 0, 0
    for trial in range(params.MOST_TRIALS if is_tiny else 1):
        if trial or start is None:
            nearest_neighbour_tour(walk, order)
        else:
            order[:] = start
        to_bound = tour_cost(encoding.costs, order) - near.bound
        kicks += iterated_search(kicker, order, min(a_trial, most_kicks - kicks), to_bound)
        if (cost := tour_cost(encoding.costs, order)) < lowest:
            best, lowest, agreeing = order.copy(), cost, 0
        agreeing += cost == lowest
        if (
            lowest <= near.bound
            or agreeing == params.AGREEING_TRIALS
            or kicks == most_kicks
            or halt.requested
        ):
            break
    # On a directed problem, trials agree on a tour that is not the best as often as one time in seven.
    have_agreed = agreeing == params.AGREEING_TRIALS and not encoding.costs.directed
    return Kicked(best, kicks, have_agreed or lowest <= near.bound, seconds_a_tour)
