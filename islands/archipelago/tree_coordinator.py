"""A coordinator for many Ray workers, which sum their tables in a tree and pass elites to each other.

The driver's work then grows with the number of workers alone, not with the size of the problem too.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from islands.archipelago.coordinator import Coordinator, mix
from islands.archipelago.worker_islands import EpochOutput
from islands.backends.protocol import Backend, Worker
from islands.backends.remote_ref import RemoteRef
from islands.compiled import CityTable
from islands.evolution.island import Tours
from islands.params.ray import FAN_IN
from islands.tour.edge_table import new_edge_table


def coordinator_for(backend: Backend, islands: int) -> type[Coordinator]:
    relays = getattr(backend, "has_object_store", False) and min(backend.workers, islands) > FAN_IN
    return TreeCoordinator if relays else Coordinator


class TreeCoordinator(Coordinator):
    """Its outputs hold remote_refs for elites, and it gives the same tours as a plain coordinator."""

    _changes: Any

    def _call(self, backend: Backend, items: Sequence[Any], task: Callable[[dict[int, Any]], Any]) -> None:
        super()._call(_SummingBackend(backend), items, task)
        if self._migration.shares_edge_table:
            self._changes = RemoteRef(self._changes)

    def _arrivals(self, senders: list[int]) -> Any:
        if len(set(senders)) < 2:
            return super()._arrivals(senders)
        return _Mixture([self.outputs[sender].elites for sender in senders])


class _SummingBackend:
    """A backend whose first output holds the changes of all."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.workers, self.cores = backend.workers, backend.cores

    def call(self, tasks: Sequence[Callable[[Worker], Any]]) -> list[Any]:
        answers = self._backend.call([partial(_run_and_keep, task) for task in tasks])
        changes = [remote_ref for _, remote_ref in answers]
        while len(changes) > FAN_IN:
            groups = [changes[first : first + FAN_IN] for first in range(0, len(changes), FAN_IN)]
            changes = self._backend.call([partial(_sum_and_keep, group) for group in groups])
        [total] = self._backend.call([partial(_sum, changes)])
        outputs = [answer for answer, _ in answers]
        outputs[0][0] = replace(outputs[0][0], changes=total)
        return outputs


class _Mixture:
    """On reaching a worker, it becomes the `mix` of these elites."""

    def __init__(self, elites: list[Any]) -> None:
        self._elites = elites

    def __reduce__(self) -> tuple[Any, ...]:
        return mix, (self._elites,)


def _run_and_keep(task: Callable[[Worker], dict[int, EpochOutput]], worker: Worker) -> tuple[Any, RemoteRef]:
    outputs = task(worker)
    light = {
        number: replace(output, changes=output.changes[:0], elites=cast(Tours, RemoteRef(output.elites)))
        for number, output in outputs.items()
    }
    return light, RemoteRef(np.concatenate([output.changes for output in outputs.values()]))


def _sum(changes: list[Any], worker: Worker) -> CityTable:
    costs = worker.objective.encoding.costs
    table = new_edge_table(costs.size, costs.directed, 1)
    for rows in changes:
        table.add_rows(rows)
    return table.rows()


def _sum_and_keep(changes: list[Any], worker: Worker) -> RemoteRef:
    return RemoteRef(_sum(changes, worker))
