"""Searches that are stepped by hand, on nodes that run one after another."""

import json
from collections import Counter

from islands.objectives.registry import objective_of
from islands.planning.config.schema import Config
from islands.planning.planner import make_plan
from islands.search.protocol import Snapshot, make_search
from islands.workers.protocol import Backend, Worker
from tests.parents import edges_of


class InTurn(Backend):
    cores = ()

    def __init__(self, objective, cores, is_eager=False):
        """With `is_eager`, tasks run as soon as they are sent, as they do on Ray."""
        self.cores, self._is_eager = cores, is_eager
        self.all = [Worker(objective, cores=count) for count in cores]

    def call(self, tasks):
        return {number: task(self.all[number]) for number, task in tasks.items()}

    def send(self, tasks):
        return (lambda replies: lambda: replies)(self.call(tasks)) if self._is_eager else super().send(tasks)

    @property
    def nodes(self):
        return [worker.resident for worker in self.all if worker.resident]

    def __del__(self):
        for worker in self.all:
            worker.team.close()


def planned(problem, **keys):
    return make_plan(problem, Config.model_validate({"problem": {}, **keys}), 1, None).search


def placed(problem, plan, workers, snapshot=None, warm_starts=(), is_eager=False):
    """`workers` is their number, or the cores of each."""
    objective = objective_of(problem)
    backend = InTurn(objective, [1] * workers if isinstance(workers, int) else workers, is_eager)
    search = make_search(objective, plan, 1, warm_starts)
    search.place(backend, snapshot)
    return search, backend


def as_stored(snapshot):
    return Snapshot(json.loads(json.dumps(snapshot.values)), snapshot.arrays)


def counted(rows, directed):
    return {((a, b) if directed else (min(a, b), max(a, b))): count for a, b, count in rows.tolist()}


def recount(orders, directed):
    return Counter(edge for order in orders for edge in edges_of(order, directed))
