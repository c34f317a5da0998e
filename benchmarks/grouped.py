"""Problems whose cities come in groups, with whole costs so that any peer can read them."""

import numpy as np

from islands import Problem
from islands.problem.metrics import Metric

KINDS = "points", "roads", "changeovers"


def on_a_grid(points):
    return Problem("points", range(len(points)), points=np.array(points, float), metric=Metric.EUC_2D)


def generate(kind, groups, size, noise, seed):
    """Return the problem, the problem of its groups alone, and a row of each group's cities.

    Roads are one-way times between places. Changeovers are random, and so break the triangle inequality. Up
    to `noise` is added to each coordinate or cost.
    """
    rng = np.random.default_rng(seed)
    group = rng.permutation(groups * size) % groups
    members, places = (
        np.argsort(group, kind="stable").reshape(groups, size),
        rng.integers(20_000, size=(groups, 2)),
    )
    if kind == "points":
        return (
            on_a_grid(places[group] + rng.integers(noise + 1, size=(len(group), 2))),
            on_a_grid(places),
            members,
        )
    if kind == "roads":
        lengths = np.linalg.norm(places[:, None] - places, axis=2)
        costs = np.rint(lengths * rng.uniform(1, 1.3, lengths.shape))
    else:
        costs = rng.integers(15, 100, (groups, groups))
    np.fill_diagonal(costs, 0)
    whole = costs[np.ix_(group, group)] + rng.integers(noise + 1, size=(len(group),) * 2)
    return Problem.from_matrix(whole), Problem.from_matrix(costs), members
