"""A setting does what it says, or the log says what it does."""

import numpy as np
import pytest
import yaml

import islands
from islands.planning.planner import make_plan
from islands.planning.resolved import resolved_config
from islands.planning.setups import notes_on_settings
from tests.configs import load_config

RNG = np.random.default_rng(1)
POINTS = islands.Problem.from_points(RNG.random((60, 2)))
DIRECTED = islands.Problem.from_matrix(RNG.integers(1, 99, (30, 30)))
SEQUENCE = islands.Problem.from_objective(lambda order: order[0], 20)


def noted_keys(problem, config):
    search = make_plan(problem, config, 1, None).search
    return [note.partition(":")[0] for note in notes_on_settings(problem, config, search)]


@pytest.mark.parametrize(
    ("problem", "keys", "expected"),
    [
        (DIRECTED, {"islands": [{}, {"local_search": "2-opt"}]}, ["islands.1.local_search"]),
        (POINTS, {"islands": [{"local_search": "2-opt"}]}, []),
    ],
)
def test_a_setting_that_is_not_followed_is_named(problem, keys, expected):
    assert noted_keys(problem, load_config({"problem": {}, **keys})) == expected


@pytest.mark.parametrize("problem", [POINTS, DIRECTED, SEQUENCE])
def test_the_planners_own_choices_need_no_note(problem):
    for method in ("islands", "regions") if problem is POINTS else ("islands",):
        asked = load_config({"problem": {}, "method": method})
        stored = load_config(resolved_config(asked, make_plan(problem, asked, 2, None)))
        assert noted_keys(problem, asked) == noted_keys(problem, stored) == []


def test_the_command_logs_the_note(cli, tmp_path):
    np.save(tmp_path / "costs.npy", DIRECTED.matrix)
    config = {"problem": "costs.npy", "islands": [{"local_search": "2-opt"}], "stop": {"epochs": 1}}
    (tmp_path / "run.yaml").write_text(yaml.safe_dump(config))
    assert "swaps two sections instead, as 3-opt does" in cli("run", "run.yaml").stderr


def test_two_opt_is_the_weaker_search_where_it_can_be():
    def start_cost(problem, local_search):
        island = {"local_search": local_search, "init": "random", "population": 30}
        return islands.solve(problem, islands=[island], epochs=1, seed=1, backend="local").islands[0]["mean"]

    assert start_cost(POINTS, "3-opt") < start_cost(POINTS, "2-opt")
    assert start_cost(DIRECTED, "3-opt") == start_cost(DIRECTED, "2-opt")
