"""Shrink a road network without changing the cost of the shortest way between any two stops.

Dijkstra's algorithm runs once for each stop, and its time goes on the nodes between the stops. So those are
first replaced by shortcuts, as in contraction hierarchies (Geisberger, Sanders, Schultes and Delling, 2008).
"""

import numpy as np

from islands.problem.roads import Roads, cheapest_roads, joined

# A node with more pairs of a road in and a road out adds more shortcuts than its removal saves.
_MOST_PAIRS = 150
# A round that removes a smaller share of the nodes takes longer than it saves.
_LEAST_SHARE = 0.05
# Detours through a node with more roads than this are not looked for, as they grow with its square.
_MOST_ROADS_OUT = 64
_ROADS_AT_A_TIME = 1 << 16  # whose detours take at most 300 MiB
_CHOOSING_PASSES = 3  # after which nearly every node that can be chosen has been


def contracted(roads: Roads, size: int, stops: np.ndarray) -> tuple[Roads, int, np.ndarray]:
    """Return the roads of a smaller network, its number of nodes, and the stops' numbers in it."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    # With neighbours numbered alike, the later steps miss the cache less often.
    number = np.argsort(reverse_cuthill_mckee(roads.as_graph(size)))
    roads = cheapest_roads(Roads(number[roads.tails], number[roads.heads], roads.costs), size)
    stops = number[stops]
    rng = np.random.default_rng(0)
    while True:
        is_removed = _removable(roads, size, stops, rng)
        if is_removed.sum() < _LEAST_SHARE * size:
            return roads, size, stops
        tails, heads, costs = _bypassing(roads, size, is_removed)
        number = np.cumsum(~is_removed) - 1
        size, stops = int(number[-1]) + 1, number[stops]
        roads = _without_detoured(cheapest_roads(Roads(number[tails], number[heads], costs), size), size)


def _removable(roads: Roads, size: int, stops: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Choose nodes with few roads, no two of which are neighbours."""
    tails, heads, _ = roads
    pairs = np.bincount(tails, minlength=size) * np.bincount(heads, minlength=size)
    rank = np.argsort(np.argsort(pairs + rng.random(size)))
    is_open, is_chosen = pairs <= _MOST_PAIRS, np.zeros(size, bool)
    is_open[stops] = False
    for _ in range(_CHOOSING_PASSES):
        rivals = is_open[tails] & is_open[heads]
        a, b = tails[rivals], heads[rivals]
        wins = is_open.copy()
        wins[np.where(rank[a] > rank[b], a, b)] = False
        is_chosen |= wins
        is_open &= ~wins
        is_open[heads[wins[tails]]] = is_open[tails[wins[heads]]] = False
    return is_chosen


def _bypassing(roads: Roads, size: int, is_removed: np.ndarray) -> Roads:
    """Return the roads that touch no removed node, and a shortcut for each way through one."""
    tails, heads, costs = roads
    kept = ~(is_removed[tails] | is_removed[heads])
    first, second = _in_a_row(roads, size, np.flatnonzero(is_removed[heads]))
    return joined(roads.chosen(kept), Roads(tails[first], heads[second], costs[first] + costs[second]))


def _without_detoured(roads: Roads, size: int) -> Roads:
    """Drop each road that costs no less than two cheaper ones that join the same nodes."""
    tails, heads, costs = roads
    keys, is_kept = roads.keys(size), np.ones(len(tails), bool)
    firsts = np.flatnonzero(np.bincount(tails, minlength=size)[heads] <= _MOST_ROADS_OUT)
    for start in range(0, len(firsts), _ROADS_AT_A_TIME):
        first, second = _in_a_row(roads, size, firsts[start : start + _ROADS_AT_A_TIME])
        wanted, a, b = tails[first] * size + heads[second], costs[first], costs[second]
        direct = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        cost = costs[direct]
        is_kept[direct[(keys[direct] == wanted) & (a + b <= cost) & (np.maximum(a, b) < cost)]] = False
    return roads.chosen(is_kept)


def _in_a_row(roads: Roads, size: int, firsts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair each of the roads `firsts` with each road that leaves its end. Roads are sorted by their tails."""
    degree = np.bincount(roads.tails, minlength=size)
    ends = roads.heads[firsts]
    counts, starts = degree[ends], (np.cumsum(degree) - degree)[ends]
    second = np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    return np.repeat(firsts, counts), second
