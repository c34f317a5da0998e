"""The command that started a run resumes it, and every option of a resume takes effect or is refused."""

import numpy as np
import pytest

import islands
from islands.planning.config.schema import Config, IslandConfig
from islands.planning.config.shape import dotted_keys

LOCAL = {"backend": "local", "workers": 1, "seed": 1}
XY = np.random.default_rng(1).random((130, 2))
PROBLEMS = {
    "points": islands.Problem.from_points(XY),
    "tiny": islands.Problem.from_points(XY[:3]),
    "groups": islands.Problem.from_points(np.repeat(XY[:20], 6, axis=0)),
}
ISLAND = {"crossover": "eax-alpha", "population": 6}
# Two values of every key that a resume cannot change.
OF_AN_ISLAND = {
    "crossover": ("erx", "eax-single"),
    "count": (2, 1),
    "population": (6, 8),
    "bias": (1.5, 1.2),
    "children": (2, 3),
    "replacement": ("worst", "parent"),
    "init": ("random", "greedy"),
    "local_search": ("none", "3-opt"),
    "alpha": (3.0, IslandConfig().alpha),
    "merge": ("mst", "greedy"),
    "finish": ("eax-block", "eax-rand"),
    "crossover_rate": (0.5, 1.0),
    "mutation_rate": (0.5, 0),
    "mutation": ("swap", "inversion"),
}
OTHERS = {
    "seed": (2, 1),
    "preset": ("published", "tuned"),
    "method": ("population", "islands"),
    "groups": (True, False),
    "migration.topology": ("torus", "ring"),
    "migration.interval": (2, 3),
    "migration.elites": (3, 0),
    "migration.mode": ("copy", "move"),
    "sharing.edge_table": (False, True),
    "cooling.accepted_share": (0.2, 0.1),
    "cooling.least_effort": (0.2, 0.5),
    "restarts.enabled": (False, True),
    "restarts.merge": (True, False),
    "restarts.scales": ([0.5], [0.25]),
    "regions.size": (60, 70),
    "regions.batch": (1, 2),
    "regions.populations": ([4], [1]),
}


def options_for(key, value):
    if key in OF_AN_ISLAND:
        return {"islands": [ISLAND | {key: value}]}
    return {"set": {key: value}, "method": "regions" if key.startswith("regions") else None}


def test_no_key_is_left_out():
    keys = {key.removeprefix("islands.0.") for key in dotted_keys(Config)} - {"selection"}  # it has one value
    sections = {key.partition(".")[0] for key in keys if "." in key} | {"islands", "bound", "out"}
    changeable = ("problem.", "stop.", "runtime.", "checkpoint.")
    assert {key for key in keys - sections if not key.startswith(changeable)} == {*OF_AN_ISLAND, *OTHERS}


@pytest.mark.parametrize("key", [*OF_AN_ISLAND, *OTHERS])
def test_the_same_value_resumes_and_another_is_refused(key, tmp_path):
    first, other = (OF_AN_ISLAND | OTHERS)[key]
    problem = PROBLEMS["groups" if key == "groups" else "points"]

    def call(value, epochs):
        return islands.solve(
            problem, epochs=epochs, out=tmp_path, resume=True, **LOCAL, **options_for(key, value)
        )

    assert [call(first, epochs).epochs for epochs in (1, 2)] == [1, 2]
    assert islands.run(tmp_path / "config.yaml", problem=problem, out=tmp_path, resume=True).epochs == 2
    with pytest.raises(islands.InputError, match="a resume cannot change"):
        call(other, 3)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(
    "options", [{"groups": True}, {"method": "auto"}, {"method": "islands"}, {"preset": "published"}], ids=str
)
def test_what_the_planner_makes_of_a_key_does_not_count_against_it(name, options, tmp_path):
    first, second = (
        islands.solve(PROBLEMS[name], epochs=1, out=tmp_path, resume=True, **options, **LOCAL)
        for _ in range(2)
    )
    assert first.tour == second.tour


@pytest.mark.parametrize(
    "problem",
    [
        "examples/deliveries.csv --start Depot --before Ely,Soham",
        "examples/opening_hours.csv --start Depot --speed 50",
        "examples/valley_roads.csv --revisit",
        "examples/flow_shop.csv --format flowshop",
        "configs/papers/problems/assembly-line-200.yaml",
    ],
)
def test_the_same_command_resumes_every_kind_of_problem(cli, repository, problem):
    file, *options = problem.split()
    command = "solve", repository / file, *options, "--epochs", 1, "--out", "run", "--resume", "--json"
    assert cli(*command).json["tour"] == cli(*command).json["tour"]


def test_fewer_islands_are_refused(tmp_path):
    islands.solve(PROBLEMS["points"], islands=[ISLAND] * 2, epochs=1, out=tmp_path, **LOCAL)
    with pytest.raises(islands.InputError, match="another `islands`"):
        islands.solve(PROBLEMS["points"], islands=[ISLAND], out=tmp_path, resume=True, **LOCAL)


@pytest.mark.parametrize("epochs", [1, 2])
def test_a_warm_start_that_is_given_with_a_resume_counts(epochs, tmp_path):
    problem, poor = PROBLEMS["points"], [{"crossover": "ox", "init": "random", "local_search": "none"}]
    good, first = (
        islands.solve(problem, **LOCAL),
        islands.solve(problem, islands=poor, epochs=1, out=tmp_path, **LOCAL),
    )
    again = islands.solve(problem, epochs=epochs, out=tmp_path, resume=True, initial_tour=good, **LOCAL)
    assert again.cost <= good.cost + 1e-9 < first.cost


def test_options_that_would_be_ignored_are_refused(cli):
    with pytest.raises(islands.InputError, match=r"stop\.epochs: is an option of a run"):
        islands.load(PROBLEMS["tiny"], set={"stop.epochs": 3})
    assert "--interval needs --watch" in cli("status", ".", "--interval", 5).refusal
