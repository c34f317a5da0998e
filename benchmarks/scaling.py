"""Bytes and driver time an epoch for 4 to 256 islands, and the efficiency that they predict.

Each island gets a worker of its own. The workers take turns in this process, and what a call costs in
Ray is measured apart on a real one. All times are processor time, so a busy machine changes them little.
"""

import argparse
import gc
import time
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from islands.archipelago.coordinator import Coordinator
from islands.archipelago.tree_coordinator import TreeCoordinator
from islands.archipelago.worker_islands import IslandSpec
from islands.backends import remote_ref
from islands.backends.protocol import Worker
from islands.backends.ray.backend import RayBackend
from islands.backends.ray.session import RaySession
from islands.config.load import load_config
from islands.evolution.population import NO_COST
from islands.objectives.registry import objective_of
from islands.planning.planner import make_plan
from islands.problem.problem import Problem

POPULATION = 20
GENERATIONS = 5
MOST_DIRECT = 64  # past this the direct exchange only makes the benchmark slow
DISTINCT_STARTS = 16  # further islands start from the same tours, which saves most of the benchmark's time


@dataclass
class Meter:
    bytes: int = 0  # to and from the driver
    tasks: int = 0
    driver: float = 0.0
    calls: list[list[float]] = field(default_factory=list)  # each worker's seconds in each call


class MeteredBackend:
    def __init__(self, objective, workers):
        self.workers, self.meter = workers, Meter()
        self._workers = [Worker(objective) for _ in range(workers)]

    def call(self, tasks):
        outputs, seconds = [], []
        for task, worker in zip(tasks, self._workers, strict=False):
            packed, bundles = remote_ref.pack_task(task, self._put)
            started = time.thread_time()
            reply, bundle = remote_ref.pack_reply(remote_ref.unpack_task(packed, bundles)(worker))
            seconds.append(time.thread_time() - started)
            outputs.append(remote_ref.unpack_reply(reply, bundle))
            self.meter.bytes += len(packed) + len(reply)
        self.meter.tasks += len(tasks)
        self.meter.calls.append(seconds)
        return outputs

    def _put(self, bundle):
        self.meter.bytes += len(bundle)
        return bundle


def one_epoch(problem, objective, kind, count, starts):
    """The second epoch of breeding, when the tours still change the most. Returns its meter and starts."""
    islands = [{"crossover": "eax-single", "count": count, "population": POPULATION}]
    plan = make_plan(problem, load_config({"problem": {}, "islands": islands}), count, None).search
    backend = MeteredBackend(objective, count)
    specs = [IslandSpec(plan.islands[0], k + 1, starts and starts[k % len(starts)]) for k in range(count)]
    coordinator = kind(backend, objective.encoding, plan.migration, 1, specs, NO_COST)
    starts = starts or [tours for tours, _ in coordinator.save(backend)]
    gc.freeze()  # the workers' objects are not the driver's to scan
    for epoch in (1, 2):
        _kept = coordinator.outputs  # nor are their references its to free
        backend.meter, started = Meter(), time.thread_time()
        best = min(int(reply.costs.min()) for reply in coordinator.outputs)
        coordinator.advance(backend, False, epoch, GENERATIONS, [10**9] * count, best, None)
        coordinator.entropy()
    backend.meter.driver = time.thread_time() - started - sum(map(sum, backend.meter.calls))
    gc.unfreeze()
    return backend.meter, starts


def pass_on(_first, _second, _worker):
    return remote_ref.RemoteRef(b"")


def ray_seconds_a_task(objective, workers=4, calls=200):
    """In all of the driver's threads, for a task that takes two references and gives one."""
    with RaySession(None, workers) as session:
        backend = RayBackend(session, workers, lambda: None, print, asks_for_all=True, runs_user_code=False)
        backend.start_workers(objective)
        while backend.workers < workers:
            if backend.has_new_workers():
                backend.start_workers(objective)
            time.sleep(0.1)
        references = backend.call([partial(pass_on, None, None)] * workers)
        started = time.process_time()
        for _ in range(calls):
            references = backend.call([partial(pass_on, references[0], each) for each in references])
        return (time.process_time() - started) / (calls * workers)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=5000)
    parser.add_argument("--islands", type=int, nargs="+", default=[4, 16, 64, 256])
    options = parser.parse_args()
    problem = Problem.from_points(np.random.default_rng(1).random((options.cities, 2)))
    objective = objective_of(problem)
    a_task = ray_seconds_a_task(objective)
    print(f"Ray costs the driver {a_task * 1e3:.2f} ms a task")
    print("islands  exchange  driver MB  driver ms  Ray ms  tree ms  island ms  efficiency")
    _, starts = one_epoch(problem, objective, Coordinator, min(DISTINCT_STARTS, max(options.islands)), None)
    for count in options.islands:
        for name, kind in (("direct", Coordinator), ("tree", TreeCoordinator)):
            if kind is Coordinator and count > MOST_DIRECT:
                continue
            meter, _ = one_epoch(problem, objective, kind, count, starts)
            work, tree, ray = np.mean(meter.calls[0]), sum(map(max, meter.calls[1:])), meter.tasks * a_task
            print(
                f"{count:7}  {name:8}  {meter.bytes / 1e6:9.2f}  {meter.driver * 1e3:9.1f}  "
                f"{ray * 1e3:6.1f}  {tree * 1e3:7.1f}  {work * 1e3:9.0f}  "
                f"{work / (work + meter.driver + ray + tree):10.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
