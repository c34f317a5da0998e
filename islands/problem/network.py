"""A road network whose nodes may be passed more than once, so that a leg is the shortest way along it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from islands.problem.contraction import contracted
from islands.problem.roads import Roads, cheapest_roads
from islands.problem.validation import Id

# Contracting a network takes about as long as this many searches of it.
_STOPS_WORTH_CONTRACTING = 150
# SciPy returns the cost to every node. This many costs at a time take 64 MiB, and leave room for signals.
_COSTS_AT_A_TIME = 1 << 23
_ROUNDING = 1e-9  # a sum of floats in another order may be larger by this share


@dataclass(frozen=True, eq=False)
class Network:
    ids: Sequence[Id]  # of every node
    roads: Roads  # as `cheapest_roads` returns them
    stops: np.ndarray  # the node of each city of the problem

    def costs_between_stops(self) -> np.ndarray:
        from scipy.sparse.csgraph import dijkstra

        roads, size, stops = self.roads, len(self.ids), self.stops
        if len(stops) >= _STOPS_WORTH_CONTRACTING:
            roads, size, stops = contracted(roads, size, stops)
        graph, matrix = roads.as_graph(size), np.empty((len(stops), len(stops)))
        step = max(1, _COSTS_AT_A_TIME // max(size, len(roads.costs)))
        for first in range(0, len(stops), step):
            matrix[first : first + step] = dijkstra(graph, indices=stops[first : first + step])[:, stops]
        if self.is_two_way:
            for row in range(len(stops)):  # rounding must not make the problem look directed
                matrix[row:, row] = matrix[row, row:]
        return matrix

    def times_between_stops(self, durations: np.ndarray | Roads) -> np.ndarray:
        """Return how long the shortest way from each stop to each takes, given the time of every road."""
        from scipy.sparse.csgraph import dijkstra

        size = len(self.ids)
        graph, nodes = self.roads.as_graph(size), np.arange(size)
        of_road = durations.as_graph(size) if isinstance(durations, Roads) else durations
        matrix = np.empty((len(self.stops), len(self.stops)))
        for row, stop in zip(matrix, self.stops, strict=True):
            _, before = dijkstra(graph, indices=stop, return_predecessors=True)
            before = np.where(before < 0, nodes, before)
            times = np.where(before == nodes, 0, of_road[before, nodes])
            while (before[before] != before).any():  # each pass doubles the part of the way that is summed
                times, before = times + times[before], before[before]
            row[:] = times[self.stops]
        return matrix

    def walk(self, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray) -> list[Id]:
        """Return each node on the way, for legs between cities that follow each other and cost `costs`."""
        from scipy.sparse.csgraph import dijkstra

        graph = self.roads.as_graph(len(self.ids))
        nodes = self.stops[tails[:1] if len(tails) else [0]].tolist()
        for tail, head, cost in zip(self.stops[tails], self.stops[heads], costs, strict=True):
            _, before = dijkstra(graph, indices=tail, limit=cost * (1 + _ROUNDING), return_predecessors=True)
            way = [int(head)]
            while before[way[-1]] != tail:
                way.append(int(before[way[-1]]))
            nodes += reversed(way)
        return [self.ids[node] for node in nodes]

    @cached_property
    def is_two_way(self) -> bool:
        return all(map(np.array_equal, self.roads, cheapest_roads(self.roads.turned(), len(self.ids))))
