"""A fleet for many Ray workers: they sum their tables in a tree, and pass elites straight to each other.

The driver's work then grows with the number of workers alone, not with the size of the problem too.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from islands.archipelago.backend import Backend, Worker
from islands.archipelago.fleet import Fleet, mix
from islands.archipelago.host import Reply
from islands.archipelago.parcel import Parcel
from islands.compiled import CityTable
from islands.crossover.edge_table import new_edge_table
from islands.evolution.island import Tours

FAN_IN = 8  # tables summed by one worker; up to so many workers need no tree


def fleet_for(backend: Backend, islands: int) -> type[Fleet]:
    relays = getattr(backend, "takes_parcels", False) and min(backend.workers, islands) > FAN_IN
    return RelayFleet if relays else Fleet


class RelayFleet(Fleet):
    """Its replies hold parcels for elites, and it gives the same tours as a plain fleet."""

    _changes: Any

    def _call(self, backend: Backend, items: Sequence[Any], task: Callable[[dict[int, Any]], Any]) -> None:
        super()._call(_Relay(backend), items, task)
        if self._config.sharing.edge_table:
            self._changes = Parcel(self._changes)

    def _arrivals(self, senders: list[int]) -> Any:
        if len(set(senders)) < 2:
            return super()._arrivals(senders)
        return _Mixture([self.replies[sender].elites for sender in senders])


class _Relay:
    """A backend whose first reply holds the changes of all."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.workers, self.seconds_left = backend.workers, backend.seconds_left

    def call(self, tasks: Sequence[Callable[[Worker], Any]]) -> list[Any]:
        answers = self._backend.call([partial(_run_and_keep, task) for task in tasks])
        changes = [parcel for _, parcel in answers]
        while len(changes) > FAN_IN:
            groups = [changes[first : first + FAN_IN] for first in range(0, len(changes), FAN_IN)]
            changes = self._backend.call([partial(_sum_and_keep, group) for group in groups])
        [total] = self._backend.call([partial(_sum, changes)])
        replies = [answer for answer, _ in answers]
        replies[0][0] = replace(replies[0][0], changes=total)
        return replies


class _Mixture:
    """On reaching a worker, it becomes the `mix` of these elites."""

    def __init__(self, elites: list[Any]) -> None:
        self._elites = elites

    def __reduce__(self) -> tuple[Any, ...]:
        return mix, (self._elites,)


def _run_and_keep(task: Callable[[Worker], dict[int, Reply]], worker: Worker) -> tuple[Any, Parcel]:
    replies = task(worker)
    light = {
        number: replace(reply, changes=reply.changes[:0], elites=cast(Tours, Parcel(reply.elites)))
        for number, reply in replies.items()
    }
    return light, Parcel(np.concatenate([reply.changes for reply in replies.values()]))


def _sum(changes: list[Any], worker: Worker) -> CityTable:
    table = new_edge_table(worker.encoding.size, worker.encoding.costs.directed, 1)
    for rows in changes:
        table.add_rows(rows)
    return table.rows()


def _sum_and_keep(changes: list[Any], worker: Worker) -> Parcel:
    return Parcel(_sum(changes, worker))
