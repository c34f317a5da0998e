"""A run compiles ahead all the kernels that it calls, and not those of other kinds of run."""

import time

import numpy as np
import pytest

import islands
from islands.compiled import warmup
from islands.compiled.entry_points import entry_points
from islands.compiled.halt import Halted
from islands.compiled.kernel import Kernel
from islands.planning.config.schema import Config
from islands.running.driver import compiling
from islands.running.driver.observer import Caller, Observer
from islands.running.driver.signals import Signals
from islands.running.driver.start import run_search

RNG = np.random.default_rng(1)
TINY, SMALL, LARGE = (islands.Problem.from_points(RNG.random((size, 2))) for size in (30, 200, 1200))
COSTS = RNG.integers(1, 999, (130, 130))
TWO_TOURS = [RNG.permutation(LARGE.size).tolist() for _ in range(2)]
OWN = [{"crossover": lambda first, second, rng: first, "mutation": "swap", "mutation_rate": 0.5}]
RUNS = {
    "exact": (islands.Problem.from_points(RNG.random((8, 2))), {"bound": True}),
    "exact with rules": (islands.Problem.from_points(RNG.random((8, 2))), {"before": [(3, 1)]}),
    "tiny": (TINY, {}),
    "islands": (SMALL, {"open": True}),
    "three": (SMALL, {"islands": [{"crossover": name} for name in ("erx", "eax-rand", "eax-alpha")]}),
    "timed": (LARGE, {"time_limit": 1, "bound": True}),
    "regions": (LARGE, {"method": "regions", "regions": {"size": 300, "populations": [1, 4]}, "epochs": 12}),
    "groups": (islands.Problem.from_points(RNG.random((130, 2)).repeat(8, axis=0)), {"time_limit": 1}),
    "regions from two tours": (LARGE, {"method": "regions", "epochs": 1, "initial_tours": TWO_TOURS}),
    "directed": (islands.Problem.from_matrix(COSTS), {"epochs": 4, "bound": True}),
    "symmetric": (
        islands.Problem.from_matrix(np.where(COSTS + COSTS.T < 900, COSTS + COSTS.T, np.inf)),
        {"epochs": 4},
    ),
    "rules": (TINY, {"before": [(3, 1)], "latest": 99, "epochs": 3}),
    "operators": (
        SMALL,
        {"islands": [{"crossover": "erx-enhanced", "replacement": "comma"}, *OWN], "epochs": 2},
    ),
    "objective": (islands.Problem.from_objective(lambda order: order[0], 20), {"epochs": 2}),
    "flow shop": ("examples/flow_shop.csv", {"format": "flowshop", "epochs": 2}),
}


def modules_of(name, monkeypatch, repository):
    """Return the modules that a run would compile, and for each one called, whether it was in time."""
    planned, called = set(), {}
    monkeypatch.chdir(repository)
    monkeypatch.setattr(compiling, "is_compiled", lambda: False)
    monkeypatch.setattr(compiling, "lacks", lambda _: True)
    monkeypatch.setattr(
        compiling,
        "ensure_compiled",
        lambda _, patterns, *halt, **purpose: planned.update(warmup.matching(frozenset(patterns))),
    )
    monkeypatch.setattr(Kernel, "address", property(lambda kernel: note(kernel) and find_address(kernel)))
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *given: note(kernel) and call(kernel, *given))

    def note(kernel):
        module = kernel.py_func.__module__
        called[module] = called.get(module, True) and module in planned
        return True

    islands.solve(RUNS[name][0], **RUNS[name][1], seed=1, backend="local")
    return planned, called


find_address, call = Kernel.address.func, Kernel.__call__


@pytest.mark.parametrize("name", RUNS)
def test_every_kernel_that_is_called_was_planned(name, monkeypatch, repository):
    _, called = modules_of(name, monkeypatch, repository)
    assert (called or name == "exact") and [module for module in called if not called[module]] == []


@pytest.mark.parametrize(
    ("name", "unwanted"),
    [
        ("tiny", ("crossover", "archipelago", "bounds")),
        ("islands", ("routes", "replacement", "bounds")),
    ],
)
def test_other_kinds_of_run_are_not_compiled(name, unwanted, monkeypatch, repository):
    planned, _ = modules_of(name, monkeypatch, repository)
    assert [
        module
        for module in planned
        if entry_points()[module] and any(f".{each}." in module for each in unwanted)
    ] == []


def first_run(problem, monkeypatch, compile_the_rest, signals=None, **settings):
    """Run as if nothing were compiled. Return the result and the log."""
    log, observer, waiting = [], Observer(), [compile_the_rest, lambda halt: None]
    observer.note = log.append
    monkeypatch.setattr(compiling, "is_compiled", lambda: not waiting)
    monkeypatch.setattr(compiling, "lacks", lambda _: True)
    monkeypatch.setattr(
        compiling, "ensure_compiled", lambda _, __, halt=None, purpose="": waiting.pop()(halt)
    )
    config = Config.model_validate(
        {"problem": {"file": "unread.tsp"}, "seed": 1, "runtime": {"backend": "local"}, **settings}
    )
    return run_search(problem, config, Caller(observer, signals=signals)), log


def test_compiling_after_the_first_tour_uses_none_of_the_time_limit(monkeypatch):
    result, log = first_run(SMALL, monkeypatch, lambda _: time.sleep(4), stop={"time_limit": 2})
    assert log[0].startswith("first tour: cost ") and log[1].startswith("epoch 1, ")
    assert result.cost < float(log[0].split()[-1])


def test_a_run_that_is_stopped_while_it_compiles_has_its_first_tour(monkeypatch, repository):
    signals = Signals()

    def interrupted(halt):
        signals.received = 2
        while not halt.requested:
            time.sleep(0.01)
        raise Halted

    problem = islands.load(repository / "examples" / "opening_hours.csv", speed=45)
    result, log = first_run(problem, monkeypatch, interrupted, signals)
    assert result.stop_reason == "interrupted"
    assert log == [f"first tour: cost {result.cost:.12g}"]
