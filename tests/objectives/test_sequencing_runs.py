"""Whole runs with the user's objective or crossover, and with every operator side by side."""

import math
import shutil

import numpy as np
import pytest

import islands
from islands.crossover.registry import CROSSOVERS
from islands.errors import RunError
from tests.reports import untimed

LOCAL = {"backend": "local", "seed": 1}


def displacement(order):
    return int(np.abs(order - np.arange(len(order))[::-1]).sum())


def adjacency(order):
    return int((np.diff(order) != -1).sum())


def precedence(order):
    return int(np.triu(order[:, None] < order).sum())


@pytest.mark.parametrize("objective", [displacement, adjacency, precedence])
def test_the_default_islands_find_the_one_best_sequence(objective):
    names = np.random.default_rng(1).permutation(15)
    result = islands.solve(
        islands.Problem.from_objective(lambda o: objective(names[o]), 15), target=0, **LOCAL
    )
    assert names[result.tour].tolist() == list(range(15))[::-1]
    assert not result.closed
    assert {"erx-enhanced", "ox", "pmx", "cx"} == {island["crossover"] for island in result.islands}


def test_a_search_scores_no_sequence_twice():
    calls = []
    problem = islands.Problem.from_objective(lambda o: calls.append(tuple(o)) or displacement(o), 9)
    result = islands.solve(problem, epochs=10, workers=1, **LOCAL)
    assert tuple(result.tour) in calls
    assert len(calls) == len(set(calls)) > 500


@pytest.mark.slow
def test_a_closure_and_a_crossover_give_the_same_run_on_ray():
    weights = np.random.default_rng(2).random(20)

    def cross(first, second, rng):
        head = first[: rng.integers(len(first))]
        return [*head, *second[~np.isin(second, head)]]

    problem = islands.Problem.from_objective(lambda order: weights[order].cumsum().sum(), 20)
    options = {"islands": [{"crossover": cross}, {"crossover": "pmx"}], "epochs": 4, "seed": 1, "workers": 2}
    local, remote = (islands.solve(problem, backend=backend, **options) for backend in ("local", "ray"))
    assert (remote.backend, remote.tour, untimed(remote.islands)) == (
        "ray",
        local.tour,
        untimed(local.islands),
    )


@pytest.mark.slow
def test_modules_beside_the_yaml_run_on_ray_and_resume_from_elsewhere(cli_process, repository, tmp_path):
    shutil.copytree(repository / "examples", tmp_path / "job")
    with (tmp_path / "job" / "tardiness.yaml").open("a") as file:
        file.write("islands: [{crossover: 'own_crossover:head_then_rest'}, {crossover: cx}]\n")
    run = ("run", "job/tardiness.yaml", "--json")
    assert cli_process(*run, "--epochs", 2, "--backend", "ray", "--out", "first").json["backend"] == "ray"
    resumed = cli_process(
        "resume", ".", "--epochs", 4, "--backend", "local", "--json", cwd=tmp_path / "first"
    )
    whole = cli_process(*run, "--epochs", 4, "--backend", "local").json
    assert resumed.json["tour"] == whole["tour"]
    assert whole["islands"][0]["crossover"] == "own_crossover:head_then_rest"


@pytest.mark.parametrize("fault", [lambda: math.nan, lambda: 1 / 0])
@pytest.mark.parametrize("calls", [30, 1500])
def test_a_failing_objective_keeps_the_best_and_the_run_resumes(tmp_path, fault, calls):
    seen = []

    def failing(order):
        seen.append(order.copy())
        return fault() if len(seen) >= calls else displacement(order)

    options = {"epochs": 5, "workers": 1, **LOCAL}
    with pytest.raises(RunError) as caught:
        islands.solve(islands.Problem.from_objective(failing, 30), out=tmp_path / "run", **options)
    assert str(seen[calls - 1].tolist()) in str(caught.value)
    assert caught.value.result.cost == min(map(displacement, seen[: calls - 1]))
    assert (tmp_path / "run" / "best.tour").exists()
    with pytest.raises(islands.InputError, match="pass it again"):
        islands.resume(tmp_path / "run")
    whole = islands.solve(islands.Problem.from_objective(displacement, 30), **options)
    assert islands.resume(tmp_path / "run", objective=displacement).tour == whole.tour


def test_sequences_that_cost_infinity_are_avoided():
    problem = islands.Problem.from_objective(lambda o: displacement(o) if o[0] % 2 == 0 else math.inf, 12)
    assert islands.solve(problem, target=2, **LOCAL).cost == 2


@pytest.mark.parametrize("name", ["eax-rand", "heuristic", "erx-sensitivity"])
def test_an_operator_that_needs_costs_is_refused(name):
    with pytest.raises(
        islands.InputError, match=rf"{name} needs edge costs.* use erx, erx-enhanced, pmx, ox, cx"
    ):
        islands.solve(islands.Problem.from_objective(displacement, 20), islands=[{"crossover": name}])


@pytest.mark.parametrize("replacement", ["worst", "parent", "comma"])
@pytest.mark.parametrize("kind", ["symmetric", "directed", "sequence"])
def test_every_operator_runs_beside_every_other(kind, replacement):
    rng = np.random.default_rng(3)
    problem = {
        "symmetric": islands.Problem.from_points(rng.random((25, 2))),
        "directed": islands.Problem.from_matrix(rng.integers(1, 99, (25, 25))),
        "sequence": islands.Problem.from_objective(displacement, 25),
    }[kind]
    names = [name for name, traits in CROSSOVERS.items() if kind != "sequence" or not traits.needs_costs]
    plain = {"population": 10, "init": "random", "local_search": "none", "replacement": replacement}
    mix = [{"crossover": name, **plain} for name in names]
    result = islands.solve(problem, islands=mix, epochs=4, **LOCAL)
    assert sorted(result.tour) == list(range(25))
    assert result.cost < result.history[0]["best"]
    assert all(island["children"] and island["migrants_in"] for island in result.islands)
