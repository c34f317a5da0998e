"""No output replaces a file that islands did not make."""

from pathlib import Path

import numpy as np
import pytest

import islands

MINE = "my own notes\n"


@pytest.fixture
def places(cli):
    rows = np.random.default_rng(1).uniform(50, 51, (120, 2))
    Path("places.csv").write_text("lat,lon\n" + "".join(f"{a},{b}\n" for a, b in rows))
    return "places.csv"


def mine(path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(MINE)
    return Path(path)


@pytest.mark.parametrize("options", [[], ["--resume"]])
def test_an_input_called_route_survives(cli, places, options):
    content = Path(places).rename("route.csv").read_bytes()
    assert "already holds a route.csv" in cli("solve", "route.csv", "--out", ".", *options).refusal
    assert [path.read_bytes() for path in Path().iterdir()] == [content]


@pytest.mark.parametrize(
    "name", ["route.csv", "route.gpx", "route.geojson", "best.tour", "config.yaml", "result.json", ".lock"]
)
def test_a_new_run_refuses_a_folder_with_a_file_that_it_would_write(cli, places, name):
    file = mine(f"run/{name}")
    assert name in cli("solve", places, "--out", "run").refusal
    assert file.read_text() == MINE


def test_a_schedule_is_guarded_only_from_a_run_that_writes_one(cli, places):
    file = mine("run/schedule.csv")
    Path("shop.csv").write_text("job,M1,M2\na,1,2\nb,2,1\nc,3,3\n")
    assert "schedule.csv" in cli("solve", "shop.csv", "--out", "run").refusal
    assert cli("solve", places, "--out", "run", "--epochs", 1).code == 0 and file.read_text() == MINE


def test_a_resume_replaces_its_own_routes_and_keeps_one_that_was_edited(cli, places):
    slow = {"crossover": "ox", "local_search": "none", "init": "random"}
    first = islands.solve(places, out="run", epochs=1, seed=1, islands=[slow])
    gpx, edited = Path("run/route.gpx").read_text(), mine("run/route.csv")
    for epochs in (3, 5):
        outcome = cli("resume", "run", "--epochs", epochs, "--json")
        assert outcome.json["cost"] < first.cost and "see route-2.csv" in outcome.stderr
        assert cli("evaluate", places, "run/route-2.csv", "--json").json["cost"] == outcome.json["cost"]
    assert edited.read_text() == MINE and Path("run/route.gpx").read_text() != gpx
    assert len(list(Path("run").glob("route*"))) == 4


def test_a_file_that_appears_during_the_run(places):
    with pytest.warns(RuntimeWarning, match="route-2.gpx"):
        islands.solve(places, out="run", epochs=2, callback=lambda _: not mine("run/route.gpx"))
    assert Path("run/route.gpx").read_text() == MINE


def test_a_report_replaces_only_a_report(cli, places):
    islands.solve(places, out="run", epochs=1)
    assert cli("report", "run").code == cli("report", "run").code == 0
    for file, options in ((mine("index.html"), ["--out", "index.html"]), (mine("run/report.html"), [])):
        assert "not a report" in cli("report", "run", *options).refusal and file.read_text() == MINE


@pytest.mark.parametrize(
    ("kind", "name"), [("uniform", "a.tsp"), ("grid", "a.tsp.gz"), ("assembly-line", "a.yaml")]
)
def test_generate_replaces_only_what_it_can_make_again(cli, kind, name):
    for seed in (1, 1, 2):
        assert cli("generate", kind, 20, "--seed", seed, "--out", name).code == 0
    for content in (Path(name).read_bytes() + b"# edited\n", MINE.encode()):
        Path(name).write_bytes(content)
        assert "already exists" in cli("generate", kind, 20, "--seed", 2, "--out", name).refusal
        assert Path(name).read_bytes() == content


@pytest.mark.parametrize("name", ["configs/2.yaml", "problems/uniform20.tsp", "runs.csv"])
def test_an_experiment(cli, name):
    Path("trial.yaml").write_text(
        "problems: [{generate: uniform, size: 20}]\nseeds: 1\n"
        "variants: {a: {stop: {epochs: 1}}, b: {stop: {epochs: 2}}}"
    )
    assert cli("compare", "trial.yaml", "--out", "clean", "--quiet").code == 0
    name = (
        next(Path("clean/problems").iterdir()).relative_to("clean") if name.startswith("problems") else name
    )
    file = mine(f"out/{name}")
    outcome = cli("compare", "trial.yaml", "--out", "out", "--quiet")
    assert str(name) in outcome.refusal and file.read_text() == MINE
