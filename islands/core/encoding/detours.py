"""Grade the costs of missing roads by detour length, for matrices in which most roads are missing.

If all missing roads cost the same, a tour that uses one has no reason to bring its two ends together, and the
search never finds the local change that removes it. So a missing road costs more the longer its detour.
"""

import numpy as np

from islands.compiled import Cities, CityTable, Longs, LongTable, Struct, kernel
from islands.compiled.halt import Halt, Halted
from islands.core.encoding.costs import UNREACHABLE, Costs
from islands.core.encoding.matrix import bands
from islands.params.encoding import DETOUR_PLACES, DETOUR_ROADS, DETOUR_SAMPLE, FEWEST_CITIES_FOR_DETOURS


class _Map(Struct):
    road_to: CityTable  # padded with -1
    road_cost: LongTable
    place: CityTable  # the result, padded with -1
    detour: LongTable
    reach: Longs
    seen: Cities


def slope_missing_roads(costs: Costs, halt: Halt) -> bool:
    """Make each missing road's cost depend on its detour, and return whether that was done.

    If the input marks missing roads with a huge cost, that cost is only lowered, so lower bounds still hold.
    """
    cities = costs.size - (costs.dummy_city >= 0)
    if cities < FEWEST_CITIES_FOR_DETOURS:
        return False
    matrix = costs.matrix[:cities, :cities]
    sample = np.sort(matrix[:: cities // DETOUR_SAMPLE], axis=None)
    missing = int(sample[len(sample) // 2])
    is_marked = missing != costs.penalty
    if missing <= 0 or (is_marked and missing < cities * sample[sample < missing].max(initial=0)):
        return False
    roads = _roads(matrix, missing, costs.penalty, halt)
    if (roads.road_to >= 0).all():
        return False
    _find_detours(roads, halt)
    if halt.requested:
        raise Halted
    far = int(roads.detour.max())
    if is_marked and 2 * far > missing:
        return False
    tails, slots = np.nonzero(roads.place >= 0)
    heads, savings = roads.place[tails, slots], far - roads.detour[tails, slots]
    lacking = matrix[tails, heads] == missing
    tails, heads, savings = tails[lacking], heads[lacking], savings[lacking]
    highest = missing if is_marked else missing + far
    for rows in () if is_marked else bands(matrix, halt):
        matrix[rows] += far * (matrix[rows] == missing)
    matrix[tails, heads] = highest - savings
    if not costs.directed:
        matrix[tails, heads] = matrix[heads, tails] = np.minimum(matrix[tails, heads], matrix[heads, tails])
    return True


def _roads(matrix: np.ndarray, missing: int, penalty: int, halt: Halt) -> _Map:
    cities = len(matrix)
    road_to = np.full((cities, DETOUR_ROADS), -1, np.int32)
    road_cost = np.zeros((cities, DETOUR_ROADS), np.int64)
    for city, row in enumerate(matrix):
        if halt.requested:
            raise Halted
        heads = np.flatnonzero(row < missing)
        heads = heads[heads != city]
        if len(heads) > DETOUR_ROADS:
            heads = heads[np.argpartition(row[heads], DETOUR_ROADS)[:DETOUR_ROADS]]
        road_to[city, : len(heads)], road_cost[city, : len(heads)] = heads, row[heads]
    road_cost[road_cost < 0] += penalty
    return _Map(
        road_to=road_to,
        road_cost=road_cost,
        place=np.full((cities, DETOUR_PLACES), -1, np.int32),
        detour=np.zeros((cities, DETOUR_PLACES), np.int64),
        reach=np.full(cities, UNREACHABLE),
        seen=np.empty(DETOUR_PLACES * DETOUR_ROADS + 1, np.int32),
    )


@kernel
def _find_detours(roads: _Map, halt: Halt) -> None:
    """Run Dijkstra's algorithm from each city until DETOUR_PLACES cities are settled.

    The settled cities are kept at the front of `seen`.
    """
    reach, seen = roads.reach, roads.seen
    for start in range(len(reach)):
        if halt.requested:
            return
        seen[0], reach[start], count, settled = start, 0, 1, 0
        while settled < min(count, DETOUR_PLACES):
            for i in range(settled, count):
                if reach[seen[i]] < reach[seen[settled]]:
                    seen[i], seen[settled] = seen[settled], seen[i]
            city = seen[settled]
            roads.place[start, settled], roads.detour[start, settled] = city, reach[city]
            settled += 1
            for k in range(DETOUR_ROADS):
                other = roads.road_to[city, k]
                if other >= 0:
                    seen[count] = other
                    count += reach[other] == UNREACHABLE
                    reach[other] = min(reach[other], reach[city] + roads.road_cost[city, k])
        for i in range(count):
            reach[seen[i]] = UNREACHABLE
