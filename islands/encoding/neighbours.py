"""Each city's candidate neighbours: the only places where the search looks for new edges."""

from contextlib import closing

import numpy as np

from islands.compiled import Cities, CityTable, LongTable, Struct, kernel
from islands.compiled.halt import Halt, Halted
from islands.compiled.team import Team
from islands.encoding.costs import UNREACHABLE, Costs, Kind, distance
from islands.encoding.kd_tree import ANYWHERE, Tree, build_tree, nearest, orthant_of, with_own_scratch
from islands.params.local_search import NEIGHBOURS, ORTHANT_NEIGHBOURS
from islands.params.parallel import NEIGHBOUR_ROWS


class Neighbours(Struct):
    """One row a city, cheapest first, so fixed edges lead. Directed problems list successors."""

    city: CityTable = np.zeros((0, 0), np.int32)
    cost: LongTable = np.zeros((0, 0), np.int64)


def find_neighbours(costs: Costs, halt: Halt, cores: int = 1) -> Neighbours:
    """List each city's nearest. For points, some come from every quadrant, which bridges clusters."""
    places = costs.size - (costs.dummy_city >= 0 and costs.kind != Kind.MATRIX)
    shape = costs.size, max(0, min(NEIGHBOURS, places - 1))
    near = Neighbours(city=np.full(shape, -1, np.int32), cost=np.full(shape, UNREACHABLE, np.int64))
    if shape[1] == 0:
        return near
    tree = None if costs.kind == Kind.MATRIX else build_tree(costs.points[:places], shape[1])

    def search(_: int, part: int) -> None:
        start, stop = part * NEIGHBOUR_ROWS, min((part + 1) * NEIGHBOUR_ROWS, places)
        if tree is None:
            _scan_rows(near, costs, start, stop, halt)
        else:
            _search_tree(near, costs, with_own_scratch(tree), np.empty(9, np.int32), start, stop, halt)

    with closing(Team(cores)) as team:
        team.each(search, -(-places // NEIGHBOUR_ROWS))
    _scan_rows(near, costs, places, costs.size, halt)
    if halt.requested:
        raise Halted
    return near


@kernel
def _offer(near: Neighbours, city: int, other: int, cost: int) -> None:
    i = near.city.shape[1] - 1
    if cost >= near.cost[city, i]:
        return
    for listed in range(i + 1):
        if near.city[city, listed] == other:
            return
    while i > 0 and near.cost[city, i - 1] > cost:
        near.city[city, i], near.cost[city, i] = near.city[city, i - 1], near.cost[city, i - 1]
        i -= 1
    near.city[city, i], near.cost[city, i] = other, cost


@kernel
def _scan_rows(near: Neighbours, costs: Costs, start: int, stop: int, halt: Halt) -> None:
    for city in range(start, stop):
        if halt.requested:
            return
        # Counting on from the city itself spreads ties over all the others.
        for step in range(1, costs.size):
            other = city + step - costs.size * (city + step >= costs.size)
            _offer(near, city, other, distance(costs, city, other))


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
            _offer(near, city, other, distance(costs, city, other))
        for orthant in range(orthants):
            if taken[orthant] < quota:
                nearest(tree, city, orthant, quota)
                for i in range(quota):
                    if tree.found[i] >= 0:
                        _offer(near, city, tree.found[i], distance(costs, city, tree.found[i]))
        if near.city[city, width - 1] < 0:  # some orthants are empty
            nearest(tree, city, ANYWHERE, width)
            for other in tree.found:
                if near.city[city, width - 1] < 0:
                    _offer(near, city, other, distance(costs, city, other))
        if costs.has_rules:
            for rule in range(costs.rule_start[city], costs.rule_start[city + 1]):
                _offer(near, city, costs.rule_city[rule], distance(costs, city, costs.rule_city[rule]))
        if costs.dummy_city >= 0:
            _offer(near, city, costs.dummy_city, distance(costs, city, costs.dummy_city))
