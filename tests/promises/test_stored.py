"""What a release stored opens whole. Each `stored` folder is named for its release or its format."""

import csv
import html
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import islands
from islands.formats.tours import read_tour
from islands.running.storage import checkpoint
from islands.running.storage.saved_run import read_run

HERE = Path(__file__).parent
RUNS = sorted(path.parent.relative_to(HERE) for path in HERE.glob("*/stored/*/checkpoint.npz"))
each_run = pytest.mark.parametrize("run", RUNS, ids=str)


def copied(run, tmp_path):
    """With all that stands beside it, such as the modules that it names."""
    return shutil.copytree(HERE / run.parent, tmp_path / "stored") / run.name


def resume(folder, **options):
    """A copy's code must be named again."""
    own = (f"{folder.parent}/tardiness:weighted_tardiness", f"{folder.parent}/own_crossover:head_then_rest")
    return islands.resume(folder, code=own if folder.name == "own-code" else (), **options)


def lines_of(folder):
    return [json.loads(line) for line in (folder / "progress.jsonl").read_text().splitlines()]


def test_there_is_a_folder_of_each_kind():
    assert {"islands", "regions", "table", "flow-shop", "assembly-line"} <= {run.name for run in RUNS}


def test_every_checkpoint_format_has_a_folder():
    states = [zipfile.Path(HERE / run / "checkpoint.npz", "state.json").read_text() for run in RUNS]
    assert {json.loads(state)["format"] for state in states} == set(range(1, checkpoint.FORMAT + 1))


@each_run
def test_a_finished_run_gives_its_result_and_its_files_again(run, tmp_path):
    folder = copied(run, tmp_path)
    before, again = json.loads((folder / "result.json").read_text()), resume(folder).to_json()
    assert {key: again[key] for key in before} | {"seconds": 0} == before | {"seconds": 0}
    for path in (HERE / run).iterdir():
        if path.suffix in (".csv", ".geojson", ".gpx", ".jsonl"):
            assert (folder / path.name).read_bytes() == path.read_bytes(), path.name
    assert not [*folder.glob("*-2.*"), *folder.glob("*.kept.*")]  # its earlier files were known for its own
    saved = read_run(folder)
    for tour in (folder / "best.tour", HERE / run / "best.tour"):  # the older may count from 0
        assert read_tour(tour, saved.problem).tolist() == saved.best.tolist()


@each_run
def test_a_run_carries_on_from_its_own_tours(run, tmp_path):
    folder = copied(run, tmp_path)
    before, logged, saved = (
        json.loads((folder / "result.json").read_text()),
        lines_of(folder),
        read_run(folder),
    )
    # Its tours mean what they did: another numbering of the cities would give them other costs.
    problem = resume(folder).instance  # with its Python objective, if it has one
    costs = [problem.cost(order) for order in saved.population() or [saved.best]]  # kicks keep one
    assert min(costs) == pytest.approx(min([each["best"] for each in before["islands"]] or [before["cost"]]))
    result = resume(folder, epochs=before["epochs"] + 5, backend="local")
    assert sorted(result.tour) == sorted(before["tour"]) and result.instance.is_feasible(result.order)
    assert result.cost == result.instance.cost(result.order) <= before["cost"]
    assert lines_of(folder)[: len(logged)] == logged
    if before["stop_reason"] != "optimal":
        assert [line["epoch"] for line in lines_of(folder)] == list(range(1, before["epochs"] + 6))
    assert len(result.islands) == len(before["islands"]) or run.name == "kicks"  # islands follow the kicks
    for old, new in zip(before["islands"], result.islands, strict=False):
        assert new["children"] > old["children"]


def test_a_table_keeps_its_constraints_and_its_columns(tmp_path):
    folder = copied(Path("95ccfdc/stored/table"), tmp_path)
    route = " > ".join(resume(folder, epochs=30).tour)
    assert route.startswith("Depot > ") and not route.startswith("Depot > Ely")
    assert "Royston > Newmarket" in route or "Newmarket > Royston" in route
    assert "Side door, ring twice" in (folder / "route.csv").read_text(encoding="utf-8")


@each_run
def test_a_run_reports(run, cli, tmp_path):
    folder = copied(run, tmp_path)
    page = Path(cli("report", folder, "--json").json["report"]).read_text(encoding="utf-8")
    assert read_run(folder).problem.description in html.unescape(page)
    status, result = cli("status", folder, "--json").json, json.loads((folder / "result.json").read_text())
    assert (status["state"], status["best"], status["epoch"]) == ("ended", result["cost"], result["epochs"])


def test_an_experiment_reports_and_makes_only_the_runs_that_it_lacks(cli, tmp_path):
    folder = copied(Path("95ccfdc/stored/experiment"), tmp_path)
    page = Path(cli("report", folder, "--json").json["report"]).read_text(encoding="utf-8")
    assert "alone" in page and "ring" in page
    assert "4 of 4 runs" in cli("status", folder).stdout
    journal = (folder / "runs.jsonl").read_text().splitlines()
    options = "--out", folder, "--resume", "--set", "seeds=3", "--json"
    assert cli("compare", folder.with_suffix(".yaml"), *options).json["failed"] == 0
    after = (folder / "runs.jsonl").read_text().splitlines()
    assert after[:4] == journal and [json.loads(line)["seed"] for line in after[4:]] == [3, 3]
    with (folder / "runs.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == 6


def test_a_result_that_names_its_tour_s_file_gives_that_tour(cli):
    """It was written with the limit for a very large problem lowered to 50 cities."""
    folder, points = HERE / "result-2/stored/points", HERE / "result-2/stored/points.npy"
    result = json.loads((folder / "result.json").read_text())
    assert result["format"] == 2 and cli("evaluate", points, folder, "--json").json["cost"] == result["cost"]
    assert cli("status", folder, "--json").json["best"] == result["cost"]
