import json
import os
import signal
import threading
import time

import numpy as np
import pytest

import islands
from islands.errors import InfeasibleError, RunError
from tests.processes import assert_undisturbed, write_config


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, cities=120)


def disorder(order):
    return int(np.abs(np.asarray(order) * 7 % len(order) - np.arange(len(order))).sum())


def test_each_stop_rule_ends_the_run_at_the_first_epoch_that_meets_it(config):
    rows = islands.run(config, epochs=12).history
    result = islands.run(config, stop={"target": rows[3]["best"], "epochs": 99})
    first = next(row["epoch"] for row in rows if row["best"] == rows[3]["best"])
    assert (result.stop_reason, result.epochs) == ("target", first)
    result = islands.run(config, stop={"children": rows[5]["children"], "epochs": 99})
    counts = [row["children"] for row in result.history]
    assert (result.stop_reason, counts.index(rows[5]["children"])) == ("children", result.epochs - 1)
    result = islands.run(config, stop={"stagnation": 4})
    last_gain = max(row["epoch"] for row in result.history if row["found_by"] is not None)
    assert (result.stop_reason, result.epochs) == ("stagnation", last_gain + 4)


def test_only_a_budget_keeps_a_converged_run_going(config):
    converged = islands.run(config)
    assert converged.stop_reason == "converged"
    assert islands.run(config, target=1).epochs == converged.epochs
    longer = islands.run(config, epochs=converged.epochs + 5)
    assert (longer.stop_reason, longer.history[-1]["round"]) == ("epochs", 1)


@pytest.mark.parametrize("stop", [{"epochs": 0}, {"time_limit": 1e-6}])
def test_there_is_a_tour_even_with_no_epoch(config, stop, tmp_path):
    result = islands.run(config, stop=stop, out=tmp_path / "run")
    assert (result.epochs, sorted(result.tour)) == (0, list(range(1, 121)))
    islands.resume(tmp_path / "run", epochs=5)
    assert_undisturbed(tmp_path / "run", config)


def test_the_first_tour_does_not_flatter_a_weak_search(config):
    weak = [{"crossover": "cx", "population": 10, "init": "random", "local_search": "none"}]
    result = islands.run(config, islands=weak, epochs=2)
    assert result.cost == result.islands[0]["best"] > 2 * islands.run(config, epochs=0).cost


def test_a_warm_start_is_never_made_worse(config):
    good = islands.run(config, epochs=30)
    weak = [{"crossover": "cx", "population": 10, "init": "random", "local_search": "none"}]
    assert islands.run(config, islands=weak, epochs=2, initial_tour=good).cost <= good.cost


def test_a_gap_stops_the_run_once_it_is_proven(config):
    result = islands.run(config, stop={"gap": 3, "epochs": 500})
    assert result.stop_reason == "target"
    assert result.bound <= result.cost <= 1.03 * result.bound
    assert result.to_json()["gap"] == pytest.approx(100 * (result.cost / result.bound - 1))


def test_a_tour_that_meets_the_bound_is_optimal():
    grid = islands.Problem.from_points([(x, y) for x in range(6) for y in range(6)], "manhattan")
    result = islands.solve(grid, bound=True, epochs=500, seed=1)
    assert (result.stop_reason, result.cost, result.bound, result.gap) == ("optimal", 36, 36, 0)


def test_each_new_best_is_logged_with_its_island(config, cli):
    outcome = cli("run", config, "--epochs", 8, "--out", "run")
    lines = [json.loads(line) for line in (config.parent / "run/progress.jsonl").read_text().splitlines()]
    gains = [line for line in lines if line["found_by"] is not None]
    assert len(gains) == len({line["best"] for line in lines}) > 1
    for line in gains:
        assert line["islands"][line["found_by"]]["best"] == line["best"]
        assert f"new best {line['best']} from island {line['found_by']}" in outcome.stderr


def test_a_callback_watches_from_the_callers_thread_and_can_stop(config):
    seen = []

    def watch(progress):
        seen.append((progress.epoch, threading.current_thread()))
        return progress.epoch == 3

    result = islands.run(config, epochs=50, callback=watch)
    assert (result.stop_reason, result.epochs) == ("interrupted", 3)
    assert seen == [(epoch, threading.current_thread()) for epoch in (1, 2, 3)]


@pytest.mark.parametrize(
    "fault", [lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGINT) or time.sleep(9)]
)
def test_ctrl_c_or_an_error_in_the_callback_is_raised_after_saving(config, tmp_path, fault):
    with pytest.raises((KeyboardInterrupt, ZeroDivisionError)) as raised:
        islands.run(config, epochs=9, out=tmp_path / "run", callback=lambda now: now.epoch == 4 and fault())
    assert raised.value.result.stop_reason == "interrupted"
    assert islands.resume(tmp_path / "run").epochs == 9
    assert_undisturbed(tmp_path / "run", config)


def test_a_failing_objective_keeps_the_best_and_can_be_resumed(tmp_path):
    costs = []

    def fragile(order):
        if len(costs) >= 700:
            raise ValueError("worn out")
        costs.append(disorder(order))
        return costs[-1]

    options = {"backend": "local", "workers": 1, "seed": 1, "epochs": 6}
    with pytest.raises(RunError, match="worn out") as raised:
        islands.solve(islands.Problem.from_objective(fragile, 20), out=tmp_path / "run", **options)
    assert raised.value.result.cost == min(costs) == disorder(raised.value.result.tour)
    assert (tmp_path / "run/best.tour").exists()
    assert not (tmp_path / "run/result.json").exists()
    calm = islands.solve(islands.Problem.from_objective(disorder, 20), **options)
    assert islands.resume(tmp_path / "run", objective=disorder).tour == calm.tour


def test_an_objective_that_never_returns_cannot_outlast_the_time_limit():
    release, calls = threading.Event(), iter(range(10**9))

    def stuck(order):
        return release.wait() if next(calls) > 50 else disorder(order)

    try:
        result = islands.solve(islands.Problem.from_objective(stuck, 20), time_limit=0.5, backend="local")
    finally:
        release.set()
    assert (result.stop_reason, result.cost) == ("time_limit", disorder(result.tour))


def test_an_infeasible_tour_is_never_written(tmp_path):
    problem = islands.Problem.from_objective(lambda order: np.inf, 20)
    with pytest.raises(InfeasibleError):
        islands.solve(problem, epochs=2, backend="local", out=tmp_path / "run")
    assert not {"best.tour", "result.json"} & {path.name for path in (tmp_path / "run").iterdir()}
