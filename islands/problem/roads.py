"""One-way roads between numbered nodes. A two-way road is two of them."""

from typing import Any, NamedTuple

import numpy as np


class Roads(NamedTuple):
    tails: np.ndarray
    heads: np.ndarray
    costs: np.ndarray

    def chosen(self, which: np.ndarray) -> "Roads":
        return Roads(self.tails[which], self.heads[which], self.costs[which])

    def turned(self) -> "Roads":
        return Roads(self.heads, self.tails, self.costs)

    def keys(self, size: int) -> np.ndarray:
        """Return a number for each road, which is the same for roads with the same tail and head."""
        return self.tails.astype(np.int64) * size + self.heads

    def as_matrix(self, size: int) -> np.ndarray:
        matrix = np.full((size, size), np.inf)
        matrix[self.tails, self.heads] = self.costs
        np.fill_diagonal(matrix, 0)
        return matrix

    def as_graph(self, size: int) -> Any:
        """Return the roads as SciPy's graph routines take them. A road that costs 0 is still a road."""
        from scipy.sparse import csr_array

        ends = self.tails.astype(np.int32), self.heads.astype(np.int32)
        return csr_array((self.costs, ends), shape=(size, size))


def joined(*parts: Roads) -> Roads:
    return Roads(*map(np.concatenate, zip(*parts, strict=True)))


def times_of_cheapest(roads: Roads, times: np.ndarray, size: int) -> Roads:
    """Return the cheapest road for each tail and head, with its time in place of its cost."""
    keys = roads.keys(size)
    by_key = np.lexsort((times, roads.costs, keys))
    return Roads(roads.tails, roads.heads, times).chosen(by_key[np.diff(keys[by_key], prepend=-1) != 0])


def cheapest_roads(roads: Roads, size: int) -> Roads:
    """Return the cheapest road for each tail and head, sorted by both. Loops and `inf` are left out."""
    roads = roads.chosen((roads.tails != roads.heads) & np.isfinite(roads.costs))
    keys = roads.keys(size)
    by_key = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[by_key], prepend=-1))
    tails, heads = np.divmod(keys[by_key[firsts]], size)
    return Roads(tails, heads, np.minimum.reduceat(roads.costs[by_key], firsts))
