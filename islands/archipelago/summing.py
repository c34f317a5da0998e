"""Sums the table changes of many workers in a tree, so that the driver receives each edge only once."""

from collections.abc import Callable
from functools import partial
from typing import Any

from islands.backends.protocol import Backend, Worker, as_it_is
from islands.compiled import CityTable
from islands.params.ray import FAN_IN
from islands.tour.edge_table import new_edge_table


def sums_in_a_tree(backend: Backend, workers: int) -> bool:
    return workers > FAN_IN and backend.by_reference is not as_it_is


def summed(backend: Backend, changes: list[Any]) -> CityTable:
    """`changes` are rows of the workers, by reference."""
    while len(changes) > FAN_IN:
        groups = [changes[first : first + FAN_IN] for first in range(0, len(changes), FAN_IN)]
        changes = backend.call([partial(_sum, group, backend.by_reference) for group in groups])
    return backend.call([partial(_sum, changes, as_it_is)])[0]


def _sum(changes: list[CityTable], wrap: Callable[[CityTable], Any], worker: Worker) -> Any:
    costs = worker.objective.encoding.costs
    table = new_edge_table(costs.size, costs.directed, 1)
    for rows in changes:
        table.count_rows(rows)
    return wrap(table.rows())
