"""Runs a real solve for more cores than this machine has, and works out how long it would take on them.

    python benchmarks/critical_path.py FILE --cores 32 [--nodes 8] [--time-limit 10] [--set KEY=VALUE]

The nodes take turns here, and every item of their work is timed. A model clock deals the items out to the
cores as a team would, and jumps to when the last would end. Each node has a clock of its own, so it can work
while the driver waits. Everything else, such as reading the file and all that the driver does, runs on the
model clock as it is. So a time limit is in modelled seconds too.

The model assumes that cores do not slow each other down any more than this machine's do. Between nodes it
adds the costs of `Link`. It leaves out the start of Ray.
"""

import time

STARTED = time.monotonic()

import argparse
import heapq
import json
import math
import random
import sys
import threading
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from types import SimpleNamespace

import yaml

import islands
from islands.compiled import team
from islands.core.encoding import point_neighbours
from islands.planning import memory
from islands.running.driver import clock, epoch_loop, start
from islands.search.tiles import improving
from islands.workers import machine, protocol, remote_ref
from islands.workers.lifecycle import ManagedBackend, halt_after, in_order

# For a sleeping thread to be woken, and the Python around an item. Both hold the GIL, so they happen in turn.
WAKE_SECONDS, ITEM_SECONDS = 50e-6, 20e-6
# The standard deviation of a tile's time for each city and tour, as measured on ten tiles of uniform points.
TILE_SPREAD = 0.03
# One core alone would do the first once, where every node does it, and the second never.
REPEATED, ONLY_BETWEEN_NODES = {"add", "_grow"}, {"emigrants", "messages"}


@dataclass(frozen=True)
class Link:
    """What Ray and the network cost. `benchmarks/nodes.py` checks these against real nodes."""

    delay: float = 0.0  # one way
    bytes_a_second: float = 1e9
    task_seconds: float = 0.5e-3  # of the driver, for each task
    wait_seconds: float = 10e-6  # of the driver, for each task under way whenever it looks for replies
    call_seconds: float = 1.5e-3  # for a task to reach its actor and the reply to come back
    actor_seconds: float = 1.5e-3  # of the node, to take a task in and to hand its reply over
    object_seconds: float = 0.1e-3  # of the node, for each object that it takes in or hands over
    copied_bytes_a_second: float = 2e9  # into the store, which the node also waits for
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
    path: float = 0.0  # seconds that it kept a node, summed over the nodes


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
    search_began: float | None = None  # when the first task was sent
    bred_tiles: int = 1  # only one in so many is really bred
    unbred_seconds: float = 0.0  # what the latest tile would have taken, if it was not
    task_began: float | None = None  # on the real clock, while a tile is worked on
    _offset: float = 0.0
    _frozen: float | None = None

    def monotonic(self):
        frozen = self._frozen
        return time.monotonic() + self._offset if frozen is None else frozen

    def of_a_worker(self):
        return self.monotonic() + (time.monotonic() - self.task_began if self.task_began else 0.0)

    @property
    def is_frozen(self):
        return self._frozen is not None

    def freeze(self):
        self._frozen = self.monotonic()
        return self._frozen

    def jump_to(self, moment):
        self._offset, self._frozen = moment - time.monotonic(), None

    def add(self, name, work, path):
        if self.search_began is not None:
            self.phases[name].work += work
            self.phases[name].path += path


def team_on(model):
    class ModelTeam(team.Team):
        """This machine's cores do the items, and each is booked to the modelled core that is free first."""

        def __init__(self, size, halt):
            super().__init__(size, halt)
            self._real = team.Team(min(size, machine.usable_cores()), halt)

        def each(self, function, items):
            if model.is_frozen or not items:  # within an item that is itself being timed
                return self._real.each(function, items)
            began, lock, times = model.freeze(), threading.Lock(), []
            free = [(core * WAKE_SECONDS, core) for core in range(min(self.size, items))]

            def timed(item):
                if model.halt and began + free[0][0] >= model.deadline:
                    model.halt.requested = True
                before = time.thread_time()
                result = function(item)
                times.append(seconds := time.thread_time() - before)
                with lock:
                    at, core = free[0]
                    heapq.heapreplace(free, (max(at, len(times) * ITEM_SECONDS) + seconds, core))
                    model.loads[model.worker * self.size + core] += seconds
                return result

            results = self._real.each(timed, items)
            path = max(free)[0] + WAKE_SECONDS * (len(free) > 1)
            if model.halt and model.halt.requested:  # the items under way would be cut short
                path = min(path, max(model.deadline - began, 0.0))
            model.add(function.__qualname__.split(".<")[0].split(".")[-1], sum(times), path)
            model.jump_to(began + path)
            return results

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
    class ModelBackend(ManagedBackend):
        can_fail = model.link is not None

        def __init__(self, cores, seconds_left):
            self._seconds_left, self._workers, self._free_at = seconds_left, [], [0.0] * model.nodes

        @property
        def cores(self):
            return [model.cores // model.nodes] * model.nodes

        @property
        def by_reference(self):
            return remote_ref.RemoteRef if model.link else super().by_reference

        def start_workers(self, objective):
            _ = objective and objective.encoding.neighbours
            self._workers = [protocol.Worker(objective, cores=cores) for cores in self.cores]
            if (left := self._seconds_left()) is not None:
                model.deadline = model.monotonic() + left

        def call(self, tasks):
            if model.link:
                return self.send(tasks)()
            return {0: self._perform(0, tasks[0])}

        def send(self, tasks):
            if not (link := model.link):
                return super().send(tasks)
            replies, answered = {}, 0.0
            for node, task in tasks.items():
                packed, needed = remote_ref.pack_task(task, lambda bundle: Stored(bundle, set()))
                sent = model.monotonic() + link.task_seconds
                sizes = [len(packed), *(each.size for each in needed if node not in each.nodes)]
                for each in needed:
                    each.nodes.add(node)
                delay = link.delay if node else 0.0  # the driver is on the first node
                arrived = sent + link.call_seconds + delay + link.transfer(sizes)
                model.add("waiting", 0.0, max(arrived - (self._free_at[node] or sent), 0.0))
                model.jump_to(max(arrived, self._free_at[node]))
                reply, bundles = self._perform(node, partial(_unpacked, packed, needed))
                stored = [Stored(bundle, {node}) for bundle in bundles]
                copied = sum(each.size for each in stored) / link.copied_bytes_a_second
                handing_over = link.actor_seconds + link.object_seconds * (len(stored) + len(needed)) + copied
                model.add("messages", 0.0, handing_over)
                self._free_at[node] = model.monotonic() + handing_over
                # All the replies come in over the driver's one connection.
                back = (
                    delay + link.transfer([len(reply)]) + len(reply) * (len(tasks) - 1) / link.bytes_a_second
                )
                answered, replies[node] = max(answered, self._free_at[node] + back), (reply, stored)
                model.sent += sum(sizes) + len(reply)
                model.jump_to(sent)

            def wait():
                model.jump_to(max(model.monotonic(), answered))
                return {node: remote_ref.unpack_reply(*reply) for node, reply in replies.items()}

            return wait

        def stream(self, tasks):
            """The workers are taken to reach the run's folder, as they do on a shared file system."""
            link, under_way = model.link or Link(task_seconds=0, call_seconds=0, actor_seconds=0), {}

            def begin(core, task):
                packed = remote_ref.pack_task(task, None)[0]
                sent = model.monotonic() + link.task_seconds
                model.search_began, model.unbred_seconds = model.search_began or sent, 0.0
                reply, seconds = self._aside(task)
                seconds = model.unbred_seconds or seconds
                answer = remote_ref.pack_reply(reply)[0]
                messages = link.call_seconds + link.actor_seconds + 2 * link.delay
                under_way[core] = (
                    sent + seconds + messages + link.transfer([len(packed), len(answer)]),
                    answer,
                )
                model.add("tiles", seconds, seconds * model.nodes / model.cores)
                model.loads[core], model.sent = model.loads[core] + seconds, model.sent + len(packed + answer)
                model.jump_to(sent)

            def finished():
                now = max(model.monotonic(), min(at for at, _ in under_way.values()))
                done = [core for core, (at, _) in under_way.items() if at <= now]
                model.jump_to(now + link.task_seconds * len(done) + link.wait_seconds * len(under_way))
                return {core: remote_ref.unpack_reply(under_way.pop(core)[1], []) for core in done}

            return in_order(tasks, model.cores, begin, finished)

        def _aside(self, task):
            """Time one core's task, while the clock stands still for all but that task."""
            worker, now = self._workers[0], model.freeze()
            model.task_began, worker.halt.requested = time.monotonic(), now >= model.deadline
            reply = _within(model.deadline - now, task, worker)
            seconds = time.monotonic() - model.task_began
            model.task_began, worker.halt.requested = None, False
            return reply, seconds

        def _perform(self, node, task):
            worker, began = self._workers[node], model.monotonic()
            model.worker, model.halt, model.search_began = node, worker.halt, model.search_began or began
            in_teams = sum(phase.path for phase in model.phases.values())
            # Work outside a team runs at its real speed, so a real timer halts it at the right time.
            reply = _within(math.inf if worker.cores > 1 else model.deadline - began, task, worker)
            alone = (
                model.monotonic() - began - (sum(phase.path for phase in model.phases.values()) - in_teams)
            )
            model.add("a node's own thread", alone / model.nodes, alone)
            return reply

        def halt(self):
            for worker in self._workers:
                worker.halt.requested = True

        def close(self):
            for worker in self._workers:
                worker.team.close()

    return ModelBackend


def sampled_tiles(model):
    """Return a way to improve tiles that only breeds some. The rest stay as they are, and take as long."""
    real, timed, rng = improving.TileWork.__call__, [], random.Random(1)

    def improve(work, rows, halt):
        tours = work.island.population
        if not tours or work.number % model.bred_tiles == 0:
            rows, found = real(work, rows, halt)
            timed[:] = [
                *timed[: len(timed) * bool(work.number)],
                found.processor_seconds / len(rows) / max(tours, 1),
            ]
            return rows, found
        seconds = timed[work.number % len(timed)] * len(rows) * tours * rng.gauss(1, TILE_SPREAD)
        model.unbred_seconds = seconds = min(seconds, work.budget.seconds or math.inf)
        return rows, improving.Improvement(work.number, tours, work.pieces, seconds=seconds)

    return improve


def _within(seconds, task, worker):
    timer = halt_after(None if seconds == math.inf else seconds, worker)
    reply = task(worker)
    timer.cancel()
    return reply


def _unpacked(packed, needed, worker):
    return remote_ref.pack_reply(remote_ref.unpack_task(packed, [each.bundle for each in needed])(worker))


def modelled_solve(path, model, **options):
    """Solve on the model clock, and return the figures. It changes the package, so call it only once."""
    clock.time = epoch_loop.time = model
    sys.modules["islands.compiled.kernel"].time = SimpleNamespace(monotonic=model.of_a_worker)
    protocol.Team = point_neighbours.Team = team_on(model)
    improving.TileWork.__call__ = sampled_tiles(model)
    start.ThreadBackend = backend_on(model)
    start.plan_new_run = partial(start.plan_new_run, nodes=model.nodes)
    memory.check_fits = lambda *_: None  # it would count the modelled cores' scratch as this machine's
    epoch_loop.usable_cores = lambda: model.cores // model.nodes
    result = islands.solve(path, backend="local", workers=model.cores, **options)
    ended = model.monotonic()
    work = sum(
        phase.work / (model.nodes if name in REPEATED else 1)
        for name, phase in model.phases.items()
        if name not in ONLY_BETWEEN_NODES
    )
    start_up, search = model.search_began - STARTED, ended - model.search_began
    loads = [*model.loads.values(), *[0.0] * (model.cores - len(model.loads))]
    return {
        "cost": result.cost,
        "tours": sum(island["population"] for island in result.islands),
        "epochs": result.epochs,
        "seconds": ended - STARTED,
        "start_up": start_up,
        "search": result.history[-1]["seconds"] - result.history[0]["seconds"] if result.history else 0,
        "after_start_up": search,
        "one_core_seconds": work + start_up,
        "efficiency": (work + start_up) / ((ended - STARTED) * model.cores),
        "efficiency_after_start_up": work / (search * model.cores),
        "least_and_most_busy_core": [min(loads), max(loads)],
        "megabytes": model.sent / 1e6,
        "phases": {
            name: {"work": phase.work, "path": phase.path / model.nodes}
            for name, phase in model.phases.items()
        },
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file")
    parser.add_argument("--cores", type=int, default=32, help="in all")
    parser.add_argument("--nodes", type=int, help="of Ray; without it, the cores are threads")
    parser.add_argument("--delay", type=float, default=0.0, help="between nodes, in ms each way")
    parser.add_argument("--bred-tiles", type=int, default=1, metavar="N", help="really breed one tile in N")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a keyword of solve")
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    model = Model(given.cores, given.nodes or 1, Link(given.delay / 1000) if given.nodes else None)
    model.bred_tiles = given.bred_tiles
    options = {key: yaml.safe_load(value) for key, _, value in (each.partition("=") for each in given.set)}
    found = modelled_solve(
        given.file, model, **{"seed": given.seed, "time_limit": given.time_limit} | options
    )
    if given.json:
        print(json.dumps(found))
        return
    print(f"{'phase':34} processor s   seconds of a node")
    for name, phase in found.pop("phases").items():
        print(f"{name:34} {phase['work']:11.3f} {phase['path']:17.3f}")
    print(*(f"{key}: {value}" for key, value in found.items()), sep="\n")


if __name__ == "__main__":
    main()
