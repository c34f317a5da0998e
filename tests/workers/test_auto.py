"""`backend: auto` on one machine: when it takes a private Ray, and what it does if that cannot start."""

import sys
import threading
import time

import pytest

import islands
from islands.objectives.registry import objective_of
from islands.user_code import UserCode
from islands.workers import auto
from islands.workers.auto import CallMeter
from tests.processes import ROOT, Running, assert_undisturbed, write_config

SMALL = {"islands": [{"crossover": "ox", "population": 3, "count": 2}], "seed": 1, "workers": 2}

SLOW_OBJECTIVE = f"""
import os, time
import islands
from tests.workers.test_auto import disorder

def slow(order):
    calls.append(os.getpid())
    time.sleep(0.005)
    return disorder(order)

calls, options = [], {SMALL} | {{"epochs": 2}}
result = islands.solve(islands.Problem.from_objective(slow, 20), **options)
assert (result.backend, result.config.runtime.backend, len(calls)) == ("ray", "ray", 2)
assert result.tour == islands.solve(islands.Problem.from_objective(disorder, 20), **options).tour
"""

SLOW_MUTATION = """
import time

def swap(tour, rng):
    time.sleep(0.005)
    first, second = rng.choice(len(tour), 2)
    tour[[first, second]] = tour[[second, first]]
    return tour
"""

BROKEN = {
    "import of ray": "import sys; sys.modules['ray'] = None",
    "install Ray 2.54 or later": "import ray; ray.__version__ = '2.49.2'",
    "cannot be kept to this machine": "import ray; del ray._private.node.Node.start_api_server",
}

WITHOUT_RAY = """
import psutil, pytest
import islands

options = {"problem": "cities.tsp", "epochs": 2, "time_limit": "1h", "seed": 1, "workers": 2}
with pytest.warns(RuntimeWarning, match="(?i)running on threads, since Ray did not start: .*" + CAUSE):
    result = islands.solve(**options, out="run")
assert result.backend == "local" and "backend: local" in open("run/config.yaml").read()
assert not psutil.Process().children()
with pytest.raises(islands.RunError, match="(?i)Ray did not start: .*" + CAUSE):
    islands.solve(**options, backend="ray")
"""


def disorder(order):
    return sum(abs(place - job) for place, job in enumerate(order.tolist()))


def meter_after(seconds, function=disorder, left=None):
    meter = CallMeter([code := UserCode(function)], lambda: left)
    for each in seconds:
        code.on_call(each)
    return meter


@pytest.mark.parametrize(
    ("seconds", "pays"),
    [
        ([1e-5] * 300_000, False),
        ([5.0], False),
        ([5.0, 1e-5, 1e-5], False),  # it compiled itself
        ([0.005, 1e-5, 1e-5] * 1000, False),  # it waited for the GIL
        ([0.001] * 100, False),
        ([0.001] * 3000, True),
        ([0.01, 0.01], True),
    ],
    ids=lambda value: len(value) if isinstance(value, list) else None,
)
def test_ray_pays_for_calls_that_are_slow_as_a_rule(seconds, pays):
    assert meter_after(seconds).ray_pays() == pays


def test_slow_code_stays_on_threads_if_time_is_short_or_it_cannot_be_sent():
    lock = threading.Lock()
    assert not meter_after([1, 1], left=2).ray_pays()
    assert not meter_after([1, 1], lambda order: lock.locked()).ray_pays()


def test_slow_code_that_has_started_its_own_ray_stays_on_threads(monkeypatch):
    monkeypatch.setattr(auto, "caller_runs_ray", lambda: True)
    assert not meter_after([1, 1]).ray_pays()


def test_a_tiny_objective_stays_on_threads_and_is_called_no_more_often(monkeypatch):
    def counted(order):
        calls.append(order.tobytes())
        return disorder(order)

    monkeypatch.setattr(auto, "VERY_SLOW_CALL_SECONDS", 60)  # however busy this machine is
    problem, seen = islands.Problem.from_objective(counted, 20), []
    for backend in ("auto", "local"):
        calls = []
        result = islands.solve(problem, backend=backend, epochs=3, **SMALL)
        seen.append((result.backend, result.tour, set(calls)))
    assert seen[0] == seen[1]


def test_a_failure_of_the_measuring_call_does_not_end_the_run():
    def fails_backwards(order):
        time.sleep(0.005)
        return 1 // int(order[0] < order[-1])

    objective = objective_of(islands.Problem.from_objective(fails_backwards, 20))
    meter = CallMeter(objective.user_code, lambda: None)
    meter.probe(objective)
    assert not meter.ray_pays()


@pytest.mark.slow
def test_a_slow_objective_goes_to_ray_after_two_calls(tmp_path):
    with Running(tmp_path / "script", sys.executable, "-c", SLOW_OBJECTIVE, cwd=ROOT) as run:
        run.finish()


@pytest.mark.slow
def test_a_slow_operator_moves_the_run_to_ray_and_changes_nothing(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_MUTATION)
    island = {"crossover": "ox", "population": 6, "count": 2, "mutation": "slow:swap", "mutation_rate": 1}
    config, out = (
        write_config(tmp_path, cities=60, islands=[island], runtime={"workers": 2}),
        tmp_path / "run",
    )
    with Running(
        out, sys.executable, "-m", "islands", "run", config, "--epochs", 6, "--out", out, "--json"
    ) as run:
        assert run.finish()["backend"] == "ray"
    assert (
        run.stderr.index("backend local")
        < run.stderr.index("epoch 1,")
        < run.stderr.index("now on backend ray")
    )
    assert_undisturbed(out, config)


@pytest.mark.slow
@pytest.mark.parametrize("cause", BROKEN)
def test_a_ray_that_cannot_start_leaves_auto_on_threads_and_fails_a_run_that_asks_for_it(tmp_path, cause):
    write_config(tmp_path, cities=60)
    script = f"{BROKEN[cause]}\nCAUSE = {cause!r}\n{WITHOUT_RAY}"
    with Running(tmp_path / "script", sys.executable, "-c", script) as run:
        run.finish()
