"""A NetworkX graph, as roads."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.formats.road_list import problem_from_roads
from islands.formats.spec import ProblemSpec
from islands.formats.text import shown
from islands.problem.description import counted
from islands.problem.limits import MAX_ROADS
from islands.problem.problem import Problem
from islands.problem.roads import Roads
from islands.problem.validation import Id, checked_ids, plain_id


def read_graph(graph: Any, spec: ProblemSpec) -> Problem:
    weight, index = spec.weight or "weight", {node: number for number, node in enumerate(graph)}
    if spec.format not in (None, "edges"):
        raise InputError(f"graph: it is a list of roads, so format={spec.format!r} does not apply")
    if graph.number_of_edges() > MAX_ROADS:
        raise InputError(f"graph: it has more than the limit of {MAX_ROADS:,} edges")
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]

    def place(edge: int) -> str:
        tail, head, _ = edges[edge]
        return f"graph, edge {shown(tail)} to {shown(head)}"

    is_unweighted = spec.weight is None and not any(attributes for _, _, attributes in edges)
    costs = [1 if is_unweighted else attributes.get(weight) for _, _, attributes in edges]
    for edge, cost in enumerate(costs):
        if cost is None:
            others = ", ".join(map(shown, list(edges[edge][2])[:8])) or "none"
            raise InputError(
                f"{place(edge)}: it has no {shown(weight)}; name its cost with weight= (it has {others})"
            )
        if not isinstance(cost, int | float | Real):
            raise InputError(f"{place(edge)}: its {shown(weight)} is {shown(cost)}, not a number")
    tails, heads = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    roads = Roads(tails, heads, np.array(costs, np.float64))
    is_two_way = np.full(len(edges), spec.one_way is False or not graph.is_directed())
    checked_ids(index, len(index))
    name = graph.name if isinstance(graph.name, str) and graph.name else "graph"
    problem = problem_from_roads(name, "graph", tuple(map(_id, index)), roads, is_two_way, spec, place)
    warnings = ("graph: its edges have no weights, so each costs 1",) * (is_unweighted and bool(edges))
    return replace(problem, notes=(counted(len(edges), "edge"),), warnings=(*warnings, *problem.warnings))


def _id(node: Any) -> Id:
    """Keep a node as it is if JSON can store it, and otherwise take its text."""
    if isinstance(node, tuple) and all(isinstance(part, int | str | np.integer) for part in node):
        return tuple(map(plain_id, node))
    return plain_id(node)
