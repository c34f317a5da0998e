"""For the scripts that tests run beside a Ray: a backend with one actor a node, driven by hand."""

import numpy as np

import islands
from islands.objectives.registry import objective_of
from islands.workers.lifecycle import WorkerLost
from islands.workers.ray.backend import RayBackend
from tests.processes import until

OBJECTIVE = objective_of(islands.Problem.from_points(np.random.default_rng(1).random((20, 2))))


def started(session, most, asks_for_all=False):
    options = {"asks_for_all": asks_for_all, "runs_user_code": False, "most_nodes": 9}
    backend = RayBackend(session, most, lambda: None, print, **options)
    backend.start_workers(OBJECTIVE)
    return backend


def on_all(backend, task):
    return dict.fromkeys(range(len(backend.cores)), task)


def reach(backend, cores):
    def has_them():
        if backend.has_new_workers() or not backend.cores:
            backend.start_workers(OBJECTIVE)
        return sorted(backend.cores) == cores

    until(has_them, lambda: f"{cores}, not {backend.cores}")
    assert list(backend.call(on_all(backend, lambda worker: worker.cores)).values()) == backend.cores


def lose(backend, task):
    try:
        backend.call(on_all(backend, task))
    except WorkerLost:
        return
    raise AssertionError("no worker was lost")
