"""Apply `revisit` and `stops`: turn roads into the costs of the shortest ways between the stops."""

from dataclasses import replace

import numpy as np

from islands.errors import refusal
from islands.formats.id_lists import read_stops
from islands.formats.ids import IdFinder
from islands.formats.spec import ProblemSpec
from islands.problem.constraints import Constraints
from islands.problem.limits import MAX_MATRIX_CITIES, MAX_ROADS, MAX_STOPS_TIMES_ROADS
from islands.problem.network import Network
from islands.problem.problem import Problem
from islands.problem.reading import SourceTable
from islands.problem.roads import Roads, cheapest_roads


def with_revisits(problem: Problem, spec: ProblemSpec, source: str) -> Problem:
    """Return the problem of visiting the stops. Forbidden edges become closed roads."""
    network = problem.network or _network_of(problem, source)
    finder = IdFinder(network.ids)
    stops = _stops(network, finder, spec, source)
    roads = _open_roads(network, [finder.edge(ends, f"{source}: forbidden edge") for ends in spec.forbidden])
    if problem.network and problem.matrix is not None and roads is network.roads and stops is network.stops:
        return problem
    _check_work(network, roads, len(stops), source)
    revisited = Network(network.ids, roads, stops)
    problem = problem if stops is network.stops else _with_cities(problem, network, stops, source)
    rules = replace(problem.constraints, forbidden=())
    return replace(problem, matrix=revisited.costs_between_stops(), network=revisited, constraints=rules)


def _network_of(problem: Problem, source: str) -> Network:
    if problem.matrix is None:
        cause = "; the straight line between two points is the shortest way already" * problem.has_edge_costs
        raise refusal(source, f"--revisit needs a list of roads or a matrix{cause}")
    is_road = np.isfinite(problem.matrix)
    if np.count_nonzero(is_road) > MAX_ROADS:
        raise refusal(source, f"--revisit: there are more than the limit of {MAX_ROADS:,} roads")
    tails, heads = np.nonzero(is_road)
    roads = cheapest_roads(Roads(tails, heads, problem.matrix[tails, heads]), problem.size)
    network = Network(problem.ids, roads, np.arange(problem.size))
    return replace(network, roads=_open_roads(network, list(problem.constraints.forbidden)))


def _stops(network: Network, finder: IdFinder, spec: ProblemSpec, source: str) -> np.ndarray:
    """Return the nodes to visit. The start and the end are among them, even if the list leaves them out."""
    if spec.stops is None:
        return network.stops
    if isinstance(spec.stops, str):
        nodes = read_stops(spec.stops, finder, spec)
    else:
        nodes = [finder.index(id_, f"{source}: stops") for id_ in spec.stops]
    if not nodes:
        raise refusal(source, "stops: the list is empty")
    ends = {"start": spec.start, "end": spec.end}
    nodes += [finder.index(id_, f"{source}: {end}") for end, id_ in ends.items() if id_ is not None]
    return np.array(list(dict.fromkeys(nodes)), np.int64)


def _open_roads(network: Network, closed: list[tuple[int, int]]) -> Roads:
    if not closed:
        return network.roads
    size = len(network.ids)
    closed = closed + [(b, a) for a, b in closed if network.is_two_way]
    return network.roads.chosen(~np.isin(network.roads.keys(size), [a * size + b for a, b in closed]))


def _check_work(network: Network, roads: Roads, stops: int, source: str) -> None:
    for road in np.flatnonzero(roads.costs < 0)[:1]:
        a, b, cost = network.ids[roads.tails[road]], network.ids[roads.heads[road]], roads.costs[road]
        cause = f"--revisit needs costs of 0 or more, but {a} to {b} costs {cost:g}"
        raise refusal(source, f"{cause}; if that means no road, give --missing {cost:g}")
    most = min(MAX_MATRIX_CITIES, MAX_STOPS_TIMES_ROADS // max(len(roads.costs), 1))
    if stops > most:
        cause = f"{stops:,} stops are past the limit of {most:,} on this network"
        raise refusal(source, f"{cause}; list fewer with --stops")


def _with_cities(problem: Problem, network: Network, stops: np.ndarray, source: str) -> Problem:
    """Return the problem with only `stops` as its cities, and as yet no costs."""
    city_of = {node: city for city, node in enumerate(stops.tolist())}

    def city(old: int) -> int:
        if network.stops[old] not in city_of:
            raise refusal(source, f"{problem.ids[old]} is in a constraint, but is not a stop")
        return city_of[network.stops[old]]

    old = problem.constraints
    start, end = (None if end is None else city(end) for end in (old.start, old.end))
    fixed, before = (tuple((city(a), city(b)) for a, b in pairs) for pairs in (old.fixed, old.before))
    rules = Constraints(old.open, start, end, fixed, before=before)
    ids, table = tuple(network.ids[node] for node in city_of), problem.table and SourceTable()
    kept = {key: getattr(problem, key) for key in ("notes", "warnings", "cost_unit", "reading")}
    return Problem(problem.name, ids, constraints=rules, table=table, **kept)
