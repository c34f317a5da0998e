"""Candidate neighbours for coordinates: the nearest, and some from every quadrant, which bridges clusters."""

from contextlib import closing

import numpy as np

from islands.compiled import Cities, kernel
from islands.compiled.halt import Halt, Halted
from islands.compiled.team import Team
from islands.core.encoding.costs import Costs, distance
from islands.core.encoding.kd_tree import ANYWHERE, Tree, build_tree, nearest, orthant_of, with_own_scratch
from islands.core.encoding.neighbours import Neighbours, empty_neighbours, offer
from islands.params.candidates import ORTHANT_NEIGHBOURS
from islands.params.parallel import NEIGHBOUR_ROWS


def point_neighbours(costs: Costs, halt: Halt, cores: int = 1) -> Neighbours:
    places = costs.size - (costs.dummy_city >= 0)
    near = empty_neighbours(costs, places - 1)
    if places <= 1:
        return near
    tree = build_tree(costs.points[:places], near.city.shape[1])

    def search(part: int) -> None:
        start, stop = part * NEIGHBOUR_ROWS, min((part + 1) * NEIGHBOUR_ROWS, places)
        _search_tree(near, costs, with_own_scratch(tree), np.empty(9, np.int32), start, stop, halt)

    with closing(Team(cores, halt)) as team:
        team.each(search, -(-places // NEIGHBOUR_ROWS))
    _list_for_dummy_city(near, costs)
    if halt.requested:
        raise Halted
    return near


@kernel
def _list_for_dummy_city(near: Neighbours, costs: Costs) -> None:
    for other in range(costs.dummy_city):
        offer(near, costs.dummy_city, other, distance(costs, costs.dummy_city, other))


@kernel
def _search_tree(
    near: Neighbours, costs: Costs, tree: Tree, taken: Cities, start: int, stop: int, halt: Halt
) -> None:
    width, orthants = near.city.shape[1], 1 << tree.points.shape[1]
    quota = ORTHANT_NEIGHBOURS // orthants
    for city in range(start, stop):
        if halt.requested:
            return
        for orthant in range(orthants):
            taken[orthant] = 0
        # The nearest go in while they leave room for every orthant's quota.
        nearest(tree, city, ANYWHERE, width)
        spare = width - ORTHANT_NEIGHBOURS if width < len(tree.points) - 1 else width
        for other in tree.found:
            orthant = orthant_of(tree.points, city, other)
            if orthant != ANYWHERE and taken[orthant] < quota:
                taken[orthant] += 1
            elif spare > 0:
                spare -= 1
            else:
                continue
            offer(near, city, other, distance(costs, city, other))
        for orthant in range(orthants):
            if taken[orthant] < quota:
                nearest(tree, city, orthant, quota)
                for i in range(quota):
                    if tree.found[i] >= 0:
                        offer(near, city, tree.found[i], distance(costs, city, tree.found[i]))
        if near.city[city, width - 1] < 0:  # some orthants are empty
            nearest(tree, city, ANYWHERE, width)
            for other in tree.found:
                if near.city[city, width - 1] < 0:
                    offer(near, city, other, distance(costs, city, other))
        if costs.has_rules:
            for rule in range(costs.rule_start[city], costs.rule_start[city + 1]):
                offer(near, city, costs.rule_city[rule], distance(costs, city, costs.rule_city[rule]))
        if costs.dummy_city >= 0:
            offer(near, city, costs.dummy_city, distance(costs, city, costs.dummy_city))
