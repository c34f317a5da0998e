"""Part of a tour as a problem of its own. Each excursion outside becomes one fixed edge."""

from dataclasses import dataclass

import numpy as np

from islands.compiled import Cities, CityTable, Flags, Longs
from islands.core.encoding.costs import Costs
from islands.core.encoding.encoding import Encoding
from islands.core.encoding.kd_tree import spatial_order


@dataclass(frozen=True)
class RegionProblem:
    encoding: Encoding  # to the user's operators, its cities are simply 0 to its size - 1
    order: Cities  # the part of the tour that it stands for
    members: Cities  # each of its cities, in the whole problem's numbering


def region_problem(whole: Encoding, cities: Cities, leaves: Flags) -> RegionProblem:
    """`cities` are in tour order, and the tour goes outside after those that are marked in `leaves`."""
    costs, size = whole.costs, len(cities)
    numbering = spatial_order(costs.points[cities])
    members, order = cities[numbering], np.argsort(numbering).astype(np.int32)
    penalty = costs.penalty or 4 * size * (whole.longest + 1)
    excursions = np.column_stack([order[leaves], np.roll(order, -1)[leaves]])
    pairs, changes = _inner_rules(costs, members)
    # The first rule for an edge counts, so an excursion may stand where the direct edge is forbidden.
    pairs = np.concatenate([excursions, excursions[:, ::-1], pairs])
    changes = np.concatenate([np.full(2 * len(excursions), -penalty), changes])
    by_city = np.argsort(pairs[:, 0], kind="stable")
    counts = np.bincount(pairs[:, 0], minlength=size)
    part = Costs(
        size=size,
        kind=costs.kind,
        points=costs.points[members],
        radius=costs.radius,
        rounding=costs.rounding,
        penalty=penalty,
        has_rules=True,
        rule_level=np.minimum(counts, 1).astype(np.int32),
        rule_start=np.concatenate([[0], np.cumsum(counts)]).astype(np.int32),
        rule_city=pairs[by_city, 1].astype(np.int32),
        rule_change=changes[by_city],
    )
    return RegionProblem(Encoding(part, np.arange(size, dtype=np.int32)), order, members)


def _inner_rules(costs: Costs, members: Cities) -> tuple[CityTable, Longs]:
    """Return the whole problem's rules for edges with both ends in the region, in the region's numbering."""
    rules = []
    if costs.has_rules:
        local = {int(members[k]): k for k in np.flatnonzero(costs.rule_level[members])}
        rules = [
            (k, local[other], costs.rule_change[rule])
            for city, k in local.items()
            for rule in range(costs.rule_start[city], costs.rule_start[city + 1])
            if (other := costs.rule_city[rule]) in local
        ]
    table = np.array(rules, np.int64).reshape(-1, 3)
    return table[:, :2], table[:, 2]
