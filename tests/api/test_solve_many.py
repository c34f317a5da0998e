import numpy as np
import pytest

import islands
from islands import Problem


def maps(*sizes):
    return [Problem.from_points(np.random.default_rng(k).random((size, 2))) for k, size in enumerate(sizes)]


def assert_as_alone(results, problems, **options):
    alone = [islands.solve(problem, **options) for problem in problems]
    assert [(one.tour, one.cost) for one in results] == [(one.tour, one.cost) for one in alone]
    assert [one.instance.cost(one.order) for one in results] == [one.cost for one in alone]


@pytest.mark.parametrize("sizes", [(), (30,), (5, 20, 50, 13), (150, 20, 130, 8, 40, 40, 40, 40)])
def test_results_are_those_of_solve_in_order(sizes):
    problems = maps(*sizes)
    assert_as_alone(
        islands.solve_many(iter(problems), seed=1, open=True, workers=2), problems, seed=1, open=True
    )


@pytest.mark.slow
def test_on_ray():
    problems = maps(*[20, 40] * 30)
    assert_as_alone(islands.solve_many(problems, seed=1, backend="ray"), problems, seed=1)


def test_files_and_objectives(tmp_path):
    (path := tmp_path / "square.csv").write_text("x,y\n0,0\n1,1\n0,1\n1,0\n")
    sequence = Problem.from_objective(lambda order: int(order @ np.arange(5)), 5)
    assert [one.cost for one in islands.solve_many([path, sequence, str(path)], workers=2)] == [4, 10, 4]


def test_a_failure_names_its_problem_and_loses_no_other():
    def broken(order):
        raise ValueError("no such machine")

    with pytest.raises(islands.RunError, match=r"problems\[1\].*no such machine") as caught:
        islands.solve_many([*maps(20), Problem.from_objective(broken, 9), *maps(25)], workers=2)
    assert [one and len(one.tour) for one in caught.value.results] == [20, None, 25]


@pytest.mark.parametrize(
    ("problems", "options", "message"),
    [
        ("a.tsp", {}, "expected a list"),
        ([*maps(20), "missing.tsp"], {}, r"problems\[1\]: missing.tsp"),
        ([[[0, 0]] * 5], {}, r"problems\[0\].*from_points"),
        (maps(20, 5), {"start": 10}, r"problems\[1\]"),
        (maps(20), {"out": "runs"}, "out: is for a single run"),
        (maps(20), {"sede": 1}, "seed"),
    ],
)
def test_bad_input_is_refused(problems, options, message):
    with pytest.raises(islands.InputError, match=message):
        islands.solve_many(problems, **options)
