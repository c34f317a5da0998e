"""Ascent steps that move the multipliers of a whole cluster together.

On clustered points a cluster's multipliers must all change by about its distance from the rest, and also
differ from each other by very little. Steps that treat cities one by one cannot do both. So each cluster of a
spanning tree also moves as a whole, by its total excess degree times the width of its moat: the length of the
edge that joins it to another cluster, less that of the longest edge inside it.
"""

import numpy as np

from islands.bounds.forest import ends
from islands.compiled import Cities, Floats, Longs, Struct, kernel


class Clusters(Struct):
    """A hierarchy of clusters: first the single cities, then each union that Kruskal's algorithm makes."""

    parent: Cities
    moat: Floats
    totals: Floats


def find_clusters(edges: Longs, lengths: Floats) -> Clusters:
    """Build the hierarchy of clusters from the edges of a spanning tree and their lengths."""
    cities, shortest_first = len(edges) + 1, np.argsort(lengths, kind="stable")
    parent = np.arange(2 * cities - 1, dtype=np.int32)
    _merge(edges[shortest_first], parent, parent.copy())
    formed_at = np.append(np.full(cities, lengths.min()), lengths[shortest_first])
    return Clusters(parent=parent, moat=formed_at[parent] - formed_at, totals=np.empty(len(parent)))


@kernel
def _merge(edges: Longs, parent: Cities, ancestor: Cities) -> None:
    for i in range(len(edges)):
        union = len(edges) + 1 + i
        for cluster in ends(edges[i]):
            while ancestor[cluster] != cluster:
                ancestor[cluster] = ancestor[ancestor[cluster]]
                cluster = ancestor[cluster]
            parent[cluster] = ancestor[cluster] = union


@kernel
def add_cluster_steps(clusters: Clusters, excess: Floats, direction: Floats) -> None:
    totals, root = clusters.totals, len(clusters.parent) - 1
    cities = root // 2 + 1
    for cluster in range(root + 1):
        totals[cluster] = excess[cluster] if cluster < cities else 0.0
    for cluster in range(root):
        totals[clusters.parent[cluster]] += totals[cluster]
    totals[root] = 0.0
    for cluster in range(root - 1, -1, -1):
        totals[cluster] = totals[cluster] * clusters.moat[cluster] + totals[clusters.parent[cluster]]
    for city in range(cities):
        direction[city] += totals[city]
