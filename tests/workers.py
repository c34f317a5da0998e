"""Searches that are stepped by hand, on workers that run one after another."""

from collections import Counter

from islands.backends.protocol import Worker, as_it_is
from islands.config.schema import Config
from islands.methods.registry import make_search
from islands.objectives.registry import objective_of
from islands.planning.planner import make_plan
from tests.parents import edges_of


class InTurn:
    by_reference = staticmethod(as_it_is)

    def __init__(self, objective, cores):
        self.workers, self.cores = len(cores), cores
        self.all = [Worker(objective, cores=count) for count in cores]

    def call(self, tasks):
        return [task(worker) for task, worker in zip(tasks, self.all, strict=False)]

    def __del__(self):
        for worker in self.all:
            worker.team.close()


def planned(problem, **keys):
    return make_plan(problem, Config.model_validate({"problem": {}, **keys}), 1, None).search


def placed(problem, plan, workers, snapshot=None, warm_start=None):
    """`workers` is their number, or the cores of each."""
    objective = objective_of(problem)
    backend = InTurn(objective, [1] * workers if isinstance(workers, int) else workers)
    search = make_search(objective, plan, 1, warm_start)
    search.place(backend, snapshot)
    return search, backend


def counted(rows, directed):
    return {((a, b) if directed else (min(a, b), max(a, b))): count for a, b, count in rows.tolist()}


def recount(orders, directed):
    return Counter(edge for order in orders for edge in edges_of(order, directed))
