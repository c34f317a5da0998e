"""Iterated local search from several starts. It solves most small problems sooner than a population would."""

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.core.encoding.costs import Kind, tour_cost
from islands.core.encoding.encoding import Encoding
from islands.core.encoding.neighbours import Neighbours
from islands.objectives.base import Kicked
from islands.objectives.tour.starts import timed_start
from islands.operators.local_search.kicks import Kicker, iterated_search, new_kicker
from islands.operators.local_search.nearest_neighbour import nearest_neighbour_tour, new_walk
from islands.params import local_search as params
from islands.params.rounds import CACHED_CITIES, ROUND_OVER_START, SLOWING_EXPONENT


def _descent_for(near: Neighbours) -> str:
    """Deep moves pay where short edges seldom form short cycles. On a map they are fifty times as slow."""
    if near.costs.directed or near.costs.kind != Kind.MATRIX:
        return "3-opt"
    is_shared = (near.city[:, :, None] == near.city[near.city[:, 0], None]).any(axis=2)
    return "3-opt" if is_shared.mean() > params.MAP_LIKE_SHARE else "lin-kernighan"


def kicked_tour(encoding: Encoding, start: Cities | None, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
    if len(encoding.user_index) > params.TINY_PROBLEM:
        return _one_trial(encoding, start, most_kicks, rng, halt)
    near = encoding.best_neighbours
    order = np.empty(encoding.size, np.int32) if start is None else start.copy()
    if start is None:
        nearest_neighbour_tour(new_walk(near, rng, params.SKIP_NEAREST, halt), order)
    kicks = _kick(new_kicker(near, "3-opt", rng, halt), near, order, min(_trial_kicks(encoding), most_kicks))
    is_proven = tour_cost(encoding.costs, order) <= near.bound
    return Kicked(order, kicks, is_proven, needs_trials=not is_proven)


def _trial_kicks(encoding: Encoding) -> int:
    return int(params.TRIAL_KICKS_A_SQUARED_CITY * encoding.size**2)


def _one_trial(encoding: Encoding, start: Cities | None, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
    """Time a starting tour, so that a round can be sized, and kick `start` or else that tour."""
    near, size = encoding.best_neighbours, encoding.size
    order, seconds = timed_start(encoding, rng, halt)
    seconds_a_tour = seconds * ROUND_OVER_START * max(1, size / CACHED_CITIES) ** SLOWING_EXPONENT
    kicks = params.KICKS_ON_A_MATRIX if encoding.costs.kind == Kind.MATRIX else 0
    if start is not None:
        order[:], kicks = start, max(kicks, size)
    if kicks:
        kicker = new_kicker(near, _descent_for(near), rng, halt)
        kicks = _kick(kicker, near, order, min(kicks, most_kicks))
    return Kicked(order, kicks, tour_cost(encoding.costs, order) <= near.bound, seconds_a_tour)


def agreed_tour(encoding: Encoding, best: Cities, most_kicks: int, rng: Random, halt: Halt) -> Kicked:
    """Follow the trial that found `best` with others, until enough of them agree on the best cost."""
    near, a_trial = encoding.best_neighbours, _trial_kicks(encoding)
    walk, kicker = new_walk(near, rng, params.SKIP_NEAREST, halt), new_kicker(near, "3-opt", rng, halt)
    order, lowest, agreeing, kicks = np.empty_like(best), tour_cost(encoding.costs, best), 1, 0
    for _ in range(params.MOST_TRIALS - 1):
        nearest_neighbour_tour(walk, order)
        kicks += _kick(kicker, near, order, min(a_trial, most_kicks - kicks))
        if (cost := tour_cost(encoding.costs, order)) < lowest:
            best, lowest, agreeing = order.copy(), cost, 0
        agreeing += cost == lowest
        is_over = lowest <= near.bound or agreeing == params.AGREEING_TRIALS
        if is_over or kicks == most_kicks or halt.requested:
            break
    # On a directed problem, trials agree on a tour that is not the best as often as one time in seven.
    have_agreed = agreeing == params.AGREEING_TRIALS and not encoding.costs.directed
    return Kicked(best, kicks, have_agreed or lowest <= near.bound, 0.0)


def _kick(kicker: Kicker, near: Neighbours, order: Cities, kicks: int) -> int:
    """Stop early at the lower bound, and return the kicks that were made."""
    return iterated_search(kicker, order, kicks, tour_cost(near.costs, order) - near.bound)
