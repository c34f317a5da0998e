"""Runs a real solve for more cores than this machine has, and works out how long it would take on them.

    python benchmarks/critical_path.py FILE --cores 32 [--nodes 8] [--time-limit 10] [--set KEY=VALUE]

The workers take turns here, and every item of their work is timed. A model clock deals the items out to the
cores as a team would, and jumps to when the last would end. Everything else, such as reading the file and
all that the driver does, runs on that clock as it is. So a time limit is in modelled seconds too.

The model assumes that cores do not slow each other down any more than this machine's do. Between nodes it
adds the costs of `Link`. It leaves out the start of Ray.
"""

import time

STARTED = time.monotonic()

import argparse
import heapq
import json
import math
import sys
import threading
from collections import defaultdict
from dataclasses import asdict, dataclass, field

import yaml

import islands
from islands.compiled import team
from islands.core.encoding import point_neighbours
from islands.running.driver import clock, epoch_loop, start
from islands.search.regions import search as region_search
from islands.workers import machine, protocol, remote_ref, threads

# For a sleeping thread to be woken. A team takes one such step for each doubling of its size, and one back.
WAKE_SECONDS = 50e-6
# Every node does these for the whole population, where one core alone would do them once.
REPEATED = {"apply_block", "survey_block"}


@dataclass(frozen=True)
class Link:
    """What Ray and the network cost. `benchmarks/nodes.py` checks these against real nodes."""

    delay: float = 0.0  # one way
    bytes_a_second: float = 1e9
    task_seconds: float = 0.5e-3  # of the driver, for each task
    call_seconds: float = 1.5e-3  # for a task to reach its actor and the reply to come back
    # Ray sends an object of under 100 kB within the messages. A larger one is looked up, and then fetched.
    inline_bytes: int = 100 * 1024
    fetch_seconds: float = 3e-3
    fetch_delays: int = 4

    def transfer(self, sizes):
        is_fetched = any(size >= self.inline_bytes for size in sizes)
        waiting = self.fetch_seconds + self.fetch_delays * self.delay if is_fetched else 0.0
        return waiting + sum(sizes) / self.bytes_a_second


@dataclass
class Phase:
    work: float = 0.0  # processor seconds, on all the nodes
    path: float = 0.0  # seconds on the critical path


@dataclass
class Model:
    """The model clock, and what it has been spent on."""

    cores: int
    nodes: int
    link: Link | None  # `None` for threads
    phases: dict = field(default_factory=lambda: defaultdict(Phase))
    loads: dict = field(default_factory=lambda: defaultdict(float))  # processor seconds by core
    sent: int = 0  # bytes
    deadline: float = math.inf
    worker: int = 0
    halt: object = None
    task_paths: dict | None = None  # of the task under way, by phase
    _offset: float = 0.0
    _frozen: float | None = None

    def monotonic(self):
        frozen = self._frozen
        return time.monotonic() + self._offset if frozen is None else frozen

    def freeze(self):
        self._frozen = self.monotonic()
        return self._frozen

    def jump_to(self, moment):
        self._offset, self._frozen = moment - time.monotonic(), None

    def add(self, name, work, path):
        self.phases[name].work += work
        if self.task_paths is None:
            self.phases[name].path += path
        else:
            self.task_paths[name] += path


def team_on(model):
    class ModelTeam(team.Team):
        """This machine's cores do the items, and each is booked to the modelled core that is free first."""

        def __init__(self, size):
            super().__init__(size)
            self._real = team.Team(min(size, machine.usable_cores()))

        def run(self, hooks, items):
            def call(thread, item):
                self.claims[thread].item = item
                hooks[thread].call()

            self.each(call, items, hooks[0]._function.__name__)

        def each(self, function, items, name=None):
            if self.size == 1 and model.cores > model.nodes:  # within a task that is itself being timed
                return self._real.each(function, items)
            began, lock, times = model.freeze(), threading.Lock(), []
            free = [(0.0, core) for core in range(self.size)]

            def timed(thread, item):
                if model.halt and began + free[0][0] >= model.deadline:
                    model.halt.requested = True
                before = time.thread_time()
                function(thread, item)
                times.append(seconds := time.thread_time() - before)
                with lock:
                    at, core = free[0]
                    heapq.heapreplace(free, (at + seconds, core))
                    model.loads[model.worker * self.size + core] += seconds

            self._real.each(timed, items)
            path = max(free)[0] + WAKE_SECONDS * (self.size > 1) * (1 + math.log2(self.size))
            if model.halt and model.halt.requested:  # the items under way would be cut short
                path = min(path, max(model.deadline - began, 0.0))
            model.add(name or function.__qualname__.split(".<")[0].split(".")[-1], sum(times), path)
            return model.jump_to(began + path)

        def close(self):
            self._real.close()

    return ModelTeam


@dataclass(frozen=True, eq=False)
class Stored:
    """A bundle in Ray's store, and the nodes that have it."""

    bundle: tuple
    nodes: set

    @property
    def size(self):
        return len(self.bundle[0]) + sum(array.nbytes for array in self.bundle[1])


def backend_on(model):
    class ModelBackend(threads.ThreadBackend):
        def __init__(self, cores, seconds_left, shares_memory):
            super().__init__(cores)
            self.cores = [cores // model.nodes] * model.nodes if shares_memory else [1] * cores
            self.workers, self._time_left = len(self.cores), seconds_left
            if model.link:
                self.by_reference, self.can_fail = remote_ref.RemoteRef, True

        def start_workers(self, objective):
            _ = objective.encoding.neighbours
            super().start_workers(objective)
            if (left := self._time_left()) is not None:
                model.deadline = model.monotonic() + left

        def call(self, tasks):
            link = model.link
            if link:
                tasks = [remote_ref.pack_task(task, lambda one: Stored(one, set())) for task in tasks]
            began, ends, replies, arrivals = model.monotonic(), [], [], self._arrivals(tasks)
            for number, task in enumerate(tasks):
                model.jump_to(began + arrivals[number])
                model.task_paths = paths = defaultdict(float, {"messages": arrivals[number]})
                replies.append(self._perform(number, task))
                if link:
                    # All the replies come in over the driver's one connection.
                    size = len(replies[-1][0])
                    back = link.delay + link.transfer([size]) + size * (len(tasks) - 1) / link.bytes_a_second
                    paths["messages"] += back
                    model.sent += size
                ends.append((model.monotonic() + (back if link else 0), paths))
            end, paths = max(ends, key=lambda pair: pair[0])
            model.task_paths = None
            for name, seconds in paths.items():
                model.add(name, 0.0, seconds)
            model.jump_to(end)
            if not link:
                return replies
            return [
                remote_ref.unpack_reply(packed, Stored(bundle, {number % model.nodes}))
                for number, (packed, bundle) in enumerate(replies)
            ]

        def _arrivals(self, tasks):
            """Return how long after the call each worker can begin."""
            if not (link := model.link):
                return [WAKE_SECONDS * number for number in range(len(tasks))]
            fetched = defaultdict(list)
            for number, (packed, needed) in enumerate(tasks):
                node = number % model.nodes
                fetched[node] += [len(packed), *(each.size for each in needed if node not in each.nodes)]
                for each in needed:
                    each.nodes.add(node)
            model.sent += sum(map(sum, fetched.values()))
            fixed = link.call_seconds + link.delay
            return [
                fixed + link.task_seconds * (number + 1) + link.transfer(fetched[number % model.nodes])
                for number in range(len(tasks))
            ]

        def _perform(self, number, task):
            worker, began = self._workers[number], model.monotonic()
            model.worker, model.halt = number, worker.halt
            in_teams = sum(model.task_paths.values())
            timer = threading.Timer(
                min(max(model.deadline - began, 0), 1e6), setattr, [worker.halt, "requested", True]
            )
            if worker.cores == 1:  # it runs at its real speed, so a real timer halts it at the right time
                timer.start()
            if model.link:
                task = remote_ref.unpack_task(task[0], [each.bundle for each in task[1]])
            reply = remote_ref.pack_reply(task(worker)) if model.link else task(worker)
            timer.cancel()
            alone = model.monotonic() - began - (sum(model.task_paths.values()) - in_teams)
            model.add("a worker's own thread", alone, alone)
            model.loads[number * worker.cores] += alone
            return reply

    return ModelBackend


def modelled_solve(path, model, **options):
    """Solve on the model clock, and return the figures. It changes the package, so call it only once."""
    for module in (clock, epoch_loop, sys.modules["islands.compiled.kernel"], region_search):
        module.time = model
    protocol.Team = point_neighbours.Team = team_on(model)
    start.ThreadBackend = backend_on(model)
    epoch_loop.usable_cores = lambda: model.cores // model.nodes
    result = islands.solve(path, backend="local", workers=model.cores, **options)
    seconds = model.monotonic() - STARTED
    serial = seconds - sum(phase.path for phase in model.phases.values())
    model.phases["start-up, reading and the driver"] = Phase(serial, serial)
    repeated = REPEATED | ({"a worker's own thread"} if result.config.method == "population" else set())
    work = sum(phase.work / (model.nodes if name in repeated else 1) for name, phase in model.phases.items())
    loads = [*model.loads.values(), *[0.0] * (model.cores - len(model.loads))]
    return {
        "cost": result.cost,
        "method": result.config.method,
        "tours": sum(island["population"] for island in result.islands),
        "epochs": result.epochs,
        "seconds": seconds,
        "search": result.history[-1]["seconds"] - result.history[0]["seconds"] if result.history else 0,
        "one_core_seconds": work,
        "efficiency": work / (seconds * model.cores),
        "least_and_most_busy_core": [min(loads), max(loads)],
        "megabytes": model.sent / 1e6,
        "phases": {name: asdict(phase) for name, phase in model.phases.items()},
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file")
    parser.add_argument("--cores", type=int, default=32, help="in all")
    parser.add_argument("--nodes", type=int, help="of Ray; without it, the cores are threads")
    parser.add_argument("--delay", type=float, default=0.0, help="between nodes, in ms each way")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a keyword of solve")
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    model = Model(given.cores, given.nodes or 1, Link(given.delay / 1000) if given.nodes else None)
    options = {key: yaml.safe_load(value) for key, _, value in (each.partition("=") for each in given.set)}
    found = modelled_solve(given.file, model, seed=given.seed, time_limit=given.time_limit, **options)
    if given.json:
        print(json.dumps(found))
        return
    print(f"{'phase':34} processor s   critical path s")
    for name, phase in found.pop("phases").items():
        print(f"{name:34} {phase['work']:11.3f} {phase['path']:17.3f}")
    print(*(f"{key}: {value}" for key, value in found.items()), sep="\n")


if __name__ == "__main__":
    main()
