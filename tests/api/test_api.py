import logging
import os
import re
import signal
from pathlib import Path

import numpy as np
import pytest

import islands


@pytest.fixture
def problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return islands.Problem.from_points(np.random.default_rng(1).random((60, 2)))


def test_every_public_name_exists():
    assert all(getattr(islands, name) for name in dir(islands))
    assert issubclass(islands.InputError, ValueError) and not hasattr(islands, "sovle")


def test_a_solve_leaves_no_trace(problem, capfd):
    def surroundings():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        return dict(os.environ), handlers, list(logging.root.handlers), list(Path().iterdir())

    before = surroundings()
    result = islands.solve(problem, seed=1)
    assert isinstance(result, islands.Result) and sorted(result.tour) == list(range(60))
    assert result.cost == pytest.approx(problem.cost(result.order))
    assert surroundings() == before and capfd.readouterr() == ("", "")


def test_keywords_sections_and_dotted_keys(problem, capsys):
    result = islands.solve(
        problem,
        epochs=np.int64(2),
        start=7,
        end=9,
        fixed=[(1, 2)],
        islands=[{"crossover": "erx", "population": 10}],
        set={"islands.0.bias": 1.5},
        verbose=True,
    )
    assert (result.tour[0], result.tour[-1], result.closed, result.epochs) == (7, 9, False, 2)
    assert abs(result.tour.index(1) - result.tour.index(2)) == 1
    assert result.config.islands[0].bias == 1.5 and "new best" in capsys.readouterr().err


def test_a_dict_may_hold_a_problem_and_a_result_gives_its_configuration(problem):
    first = islands.run({"problem": problem, "stop": {"epochs": 3}})
    assert islands.run(first.config, problem=problem).tour == first.tour


def test_a_callback_stops_a_run_that_then_resumes(problem):
    stopped = islands.solve(problem, seed=1, epochs=10**6, out=Path("a"), callback=lambda now: now.epoch == 2)
    assert (stopped.stop_reason, stopped.epochs) == ("interrupted", 2)
    assert islands.resume("a", epochs=5).tour == islands.solve(problem, seed=1, epochs=5).tour


def test_an_objective_is_passed_again_on_resume(problem):
    def disorder(order):
        return float(np.abs(order - np.arange(20)).sum())

    first = islands.solve(islands.Problem.from_objective(disorder, 20), epochs=1, backend="local", out="a")
    with pytest.raises(islands.InputError, match="objective"):
        islands.resume("a", epochs=2)
    assert islands.resume("a", objective=disorder, epochs=2, backend="local").cost <= first.cost


def test_a_result_is_a_warm_start_and_plots(problem):
    from matplotlib.figure import Figure

    first = islands.solve(problem, seed=1)
    again = islands.solve(
        problem, initial_tour=first, epochs=1, islands=[{"crossover": "pmx", "init": "random"}]
    )
    assert islands.lower_bound(problem) <= again.cost <= first.cost
    ax = Figure().subplots()
    assert again.plot(ax) is ax and ax.has_data()


def test_load_applies_options(problem):
    Path("a.csv").write_text("x,y\n0,0\n3,4\n")
    assert islands.load("a.csv", metric="manhattan").cost([0, 1]) == 14
    assert islands.load(Path("a.csv"), open=True).cost([0, 1]) == 5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda problem: islands.solve(problem, time_limt=1), "did you mean 'time_limit'"),
        (lambda problem: islands.solve(problem, workers=0), "workers: must be at least 1"),
        (lambda problem: islands.solve(problem, callback=3), "callback"),
        (lambda problem: islands.solve(problem.points.tolist()), "from_points"),
        (lambda problem: islands.solve(None), "expected a file"),
        (lambda problem: islands.run(problem), "a configuration is"),
        (lambda problem: islands.run({}), "problem: is required"),
        (lambda problem: islands.run({"problem": {}}), "needs a file"),
        (lambda problem: islands.load(problem, seed=1), "option of a run"),
    ],
)
def test_bad_input(problem, call, message):
    with pytest.raises(islands.InputError, match=message):
        call(problem)


def test_a_python_crossover_is_passed_again_on_resume(problem):
    options = {
        "islands": [{"crossover": lambda a, b, rng: b, "population": 8}],
        "backend": "local",
        "out": "a",
    }
    islands.solve(problem, epochs=2, **options)
    assert islands.solve(problem, epochs=3, resume=True, **options).epochs == 3


def test_a_failed_run_carries_its_best_result(problem):
    calls = iter(range(10**9))
    failing = False

    def score(order):
        return next(calls) / (not failing)

    def fail_from_now_on(_):
        nonlocal failing
        failing = True

    with pytest.raises(islands.RunError, match="ZeroDivisionError") as caught:
        islands.solve(
            islands.Problem.from_objective(score, 30), epochs=50, backend="local", callback=fail_from_now_on
        )
    assert isinstance(caught.value.result, islands.Result) and sorted(caught.value.result.tour) == list(
        range(30)
    )


def test_every_documented_name_exists(repository):
    pages = [repository / "README.md", *(repository / "docs").glob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    names = set(re.findall(r"\bislands\.([A-Z]\w+|\w+(?=\())", text))
    assert {"Crossover", "Mutation", "solve"} <= names <= set(islands.__all__)
    assert all(hasattr(islands, name) for name in islands.__all__)
    result = islands.solve(islands.Problem.from_points([[0, 0], [1, 1], [2, 0]]), bound=True)
    assert {key: getattr(result, key) for key in result.to_json()} == result.to_json()
    assert (result.format, islands.RunError("early").result) == (1, None)
