"""`merge` and several initial tours, as a user gives them."""

import json
from pathlib import Path

import numpy as np
import pytest

import islands

POINTS = np.random.default_rng(1).random((600, 2))


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """Three poor runs of `map.npy`, in the current folder."""
    monkeypatch.chdir(tmp_path)
    np.save("map.npy", POINTS)
    quick = {"method": "islands", "epochs": 1}
    return [islands.solve("map.npy", seed=seed, out=name, **quick) for seed, name in enumerate("abc")]


def test_the_command_merges_any_kinds_of_tour_and_saves_a_run(runs, cli):
    tours = "a", "b/best.tour", "c/result.json"
    merged = cli("merge", "map.npy", *tours, "--seed", 1, "--out", "m", "--json").json
    good, given = islands.solve("map.npy", seed=1).cost, min(run.cost for run in runs)
    assert merged["cost"] - good < (given - good) / 2 and merged["stop_reason"] == "converged"
    assert cli("evaluate", "map.npy", "m", "--json").json["cost"] == merged["cost"]
    assert cli("report", "m", "--json").json["report"]
    repeated = islands.run(Path("m/config.yaml").rename(Path("a/merge.yaml")))
    assert repeated.tour == merged["tour"]


def test_a_merge_that_was_stopped_goes_on_without_its_files(runs):
    whole = islands.merge("map.npy", [runs[0], runs[1].tour, Path("c")], seed=1)
    islands.merge("map.npy", iter("abc"), seed=1, epochs=2, out="m")
    Path("a").rename("gone")
    assert islands.resume("m", epochs=whole.epochs).tour == whole.tour


def test_repeated_initial_tours_are_merged_before_the_first_round(runs, cli):
    tours = [word for name in "abc" for word in ("--initial-tour", name)]
    result = cli("solve", "map.npy", *tours, "--seed", 1, "--epochs", 1, "--json").json
    assert result["islands"][0]["crossover"] == "merge" and result["cost"] < min(run.cost for run in runs)


def test_tiles_begin_from_the_merged_tours(runs):
    tiles = {"method": "regions", "regions": {"size": 100}, "epochs": 1, "seed": 1}
    alone = [islands.solve("map.npy", initial_tour=run, **tiles).cost for run in runs]
    assert islands.solve("map.npy", initial_tours=runs, **tiles).cost < min(alone)


def test_tiles_of_stops_in_groups_begin_from_several_tours_and_go_on_alike(tmp_path):
    problem = islands.Problem.from_points(np.repeat(POINTS, 3, axis=0))
    given = [islands.solve(problem, seed=seed, method="islands", groups=False, epochs=1) for seed in range(3)]
    tiles = {"method": "regions", "regions": {"size": 300}, "seed": 1, "initial_tours": given}
    whole = islands.solve(problem, epochs=4, **tiles)
    islands.solve(problem, epochs=1, out=tmp_path / "run", **tiles)
    assert islands.resume(tmp_path / "run", epochs=4).tour == whole.tour
    assert whole.cost < min(run.cost for run in given)


def test_sequences_are_merged_by_their_islands():
    problem = islands.Problem.from_objective(lambda order: float(np.abs(order - np.arange(20)).sum()), 20)
    merged = islands.merge(problem, [range(19, -1, -1), range(20)], seed=1, children=200)
    assert merged.cost == 0


def test_paths_are_found_from_the_configuration_and_the_flag_replaces_them(runs, cli):
    Path("a/two.yaml").write_text("problem: {file: ../map.npy, initial_tours: [., ../b]}")
    assert len(islands.run("a/two.yaml", epochs=1).instance.initial_tours) == 2
    Path("one.yaml").write_text("problem: {file: map.npy, initial_tour: absent.tour}")
    assert cli("run", "one.yaml", "--initial-tour", "b", "--epochs", 0, "--json").json["cost"] == runs[1].cost


def test_a_tour_of_another_problem_is_refused_by_name(runs, cli):
    np.save("other.npy", np.random.default_rng(2).random((600, 2)))
    np.save("fewer.npy", POINTS[:500])
    other, _ = (islands.solve(f"{name}.npy", out=name, epochs=1) for name in ("other", "fewer"))
    for name in ("other", "other/best.tour"):
        assert f"{name}: is a tour of another problem, 'other'" in cli("merge", "map.npy", "a", name).refusal
    assert "fewer" in cli("merge", "map.npy", "a", "fewer").refusal
    with pytest.raises(islands.InputError, match=r"initial_tours\[1\]: is a tour of another problem"):
        islands.merge("map.npy", [runs[0], other])
    assert not Path("runs").exists()


def test_tours_of_the_same_places_under_another_name_are_taken(runs, cli):
    np.save("today.npy", POINTS * 1.1)
    Path("random.json").write_text(json.dumps(np.random.default_rng(3).permutation(runs[0].tour).tolist()))
    merged = cli("merge", "today.npy", "a", "b/best.tour", "random.json", "--epochs", 1, "--json").json
    assert merged["cost"] <= 1.1 * runs[0].cost


def test_a_tour_that_breaks_a_rule_is_refused_by_name(runs, cli):
    edges = [{frozenset(pair) for pair in zip(run.tour, np.roll(run.tour, 1), strict=True)} for run in runs]
    forbidden = ",".join(map(str, next(iter(edges[1] - edges[0]))))
    assert "b: this tour cannot" in cli("merge", "map.npy", "a", "b", "--forbid", forbidden).refusal


def test_a_merge_needs_tours():
    with pytest.raises(islands.InputError, match="needs the tours"):
        islands.merge(POINTS, [])
