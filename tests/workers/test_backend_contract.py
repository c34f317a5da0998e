"""What every backend does for a search."""

import time
from contextlib import closing

import numpy as np
import pytest

import islands
from islands.objectives.registry import objective_of
from islands.search.archipelago import coordinator
from islands.workers.auto import AutoBackend
from islands.workers.ray.backend import RayBackend
from islands.workers.ray.session import RaySession
from islands.workers.threads import ThreadBackend
from tests.processes import until
from tests.reports import untimed

pytestmark = pytest.mark.slow
OBJECTIVE = objective_of(islands.Problem.from_points(np.random.default_rng(1).random((30, 2))))


@pytest.fixture(scope="module")
def shared_ray():
    with RaySession(None, 3) as session:
        yield session


def until_free(session):
    session.await_ready()
    until(lambda: session.free_cpus() == 3, "the last test's actors to end")


@pytest.mark.parametrize("kind", ["threads", "an actor for each node", "an actor for each core", "auto"])
def test_a_backend_keeps_the_contract(kind, shared_ray, monkeypatch, request, tmp_path):
    monkeypatch.setattr("islands.params.ray.STRAGGLER_SECONDS", 120)
    limit = [None]
    until_free(shared_ray)
    backend = threads = ThreadBackend(2, lambda: limit[0])
    if kind != "threads":
        nodes = None if kind == "an actor for each core" else 1
        keys = {"asks_for_all": True, "runs_user_code": False, "most_nodes": nodes}
        backend = RayBackend(shared_ray, 2, lambda: limit[0], print, **keys)
        request.addfinalizer(backend._pool.close)  # a private Ray's actors would stay until its end
    if kind == "auto":
        backend = AutoBackend(threads, backend, None, on_ray=lambda: None, on_failure=pytest.fail)
    with closing(backend):
        backend.start_workers(OBJECTIVE)
        assert sum(backend.cores) == 2
        check_tasks_run_in_the_order_sent(backend)
        check_values_pass_by_reference(backend)
        check_a_stream_keeps_its_order_and_its_cores_busy(backend, tmp_path)
        with pytest.raises(ZeroDivisionError):
            list(backend.stream([lambda worker: 1 / 0]))
        with pytest.raises(ZeroDivisionError):
            backend.call({0: lambda worker: 1 / 0})

        limit[0] = 0.1
        backend.start_workers(OBJECTIVE)
        assert set(on_all(backend, lambda worker: worker.resident).values()) == {None}

        def until_halted(worker):
            patience = time.monotonic() + 30
            while not worker.halt.requested and time.monotonic() < patience:
                time.sleep(0.01)
            return worker.halt.requested

        assert all(on_all(backend, until_halted).values())


def on_all(backend, task):
    return backend.call(dict.fromkeys(range(len(backend.cores)), task))


def check_tasks_run_in_the_order_sent(backend):
    def appending(value):
        def task(worker):
            worker.resident = [*(worker.resident or ()), value]
            return worker.resident

        return task

    numbers = range(len(backend.cores))
    waits = [backend.send({k: appending((k, turn)) for k in numbers}) for turn in range(2)]
    assert [wait() for wait in waits][-1] == {k: [(k, 0), (k, 1)] for k in numbers}
    seen = on_all(backend, lambda worker: (worker.objective.size, worker.team.size))
    assert seen == {k: (30, cores) for k, cores in enumerate(backend.cores)}


def check_a_stream_keeps_its_order_and_its_cores_busy(backend, folder):
    """Where there are two threads or processes, the first task cannot end until the fourth has run."""
    has_two = len(backend.cores) > 1 or isinstance(backend, ThreadBackend)

    def task(number, worker):
        (folder / str(number)).touch()
        patience = time.monotonic() + 30
        while has_two and number == 0 and not (folder / "3").exists() and time.monotonic() < patience:
            time.sleep(0.01)
        return number, number > 0 or (folder / "3").exists() == has_two

    tasks = (lambda worker, number=number: task(number, worker) for number in range(40))
    assert list(backend.stream(tasks)) == [(number, True) for number in range(40)]


def check_values_pass_by_reference(backend):
    wrap = backend.by_reference

    def sending(worker):
        return [wrap(np.full(size, size)) for size in (1, 2, 100_000)]

    sending.references = 3
    _, *values = *backend.call({0: sending})[0], wrap(np.array([7]))
    sums = on_all(backend, lambda worker: [int(each.sum()) for each in values])
    assert list(sums.values()) == [[4, 10**10, 7]] * len(backend.cores)


def test_with_many_processes_the_driver_sums_the_changes_and_the_tour_is_the_same(monkeypatch, shared_ray):
    until_free(shared_ray)
    problem, sums = islands.Problem.from_points(np.random.default_rng(1).random((150, 2))), []
    # Python of one's own takes a process for each core.
    own = {"crossover": lambda first, second, rng: second, "population": 6}
    listed = [own, {"crossover": "erx", "population": 6}, {"crossover": "eax-rand", "population": 6}]
    keys = {"islands": listed, "migration": {"interval": 1, "topology": "complete"}, "epochs": 12, "seed": 1}
    on_threads, summed = islands.solve(problem, **keys, backend="local"), coordinator.summed
    monkeypatch.setattr(coordinator, "FAN_IN", 2)
    monkeypatch.setattr("islands.params.ray.STRAGGLER_SECONDS", 120)
    monkeypatch.setattr(coordinator, "summed", lambda parts: sums.append(len(parts)) or summed(parts))
    on_ray = islands.solve(problem, **keys, backend="ray", workers=3)
    assert set(sums) == {3} and on_ray.tour == on_threads.tour
    assert untimed(on_ray.islands) == untimed(on_threads.islands)
