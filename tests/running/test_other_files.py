"""No output replaces a file that islands did not make, or that the user has edited."""

import json
import os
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


EDITS = {
    "config.yaml": [lambda text: text + "# mine\n", lambda text: text.replace("seed: 1", "seed: 2")],
    "result.json": [
        lambda text: text.replace("{", '{"mine": 1, ', 1),
        lambda text: json.dumps(json.loads(text), indent=1),
    ],
    "best.tour": [
        lambda text: "COMMENT : mine\n" + text,
        lambda text: text.replace("\n7\n", "\n").replace("-1", "7\n-1"),
    ],
    "route.csv": [lambda text: text + "mine\n"],
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("has_ledger", [True, False])
@pytest.mark.parametrize("epochs", [1, 3])
@pytest.mark.parametrize("which", [0, -1])
def test_a_resume_keeps_every_edit(cli, places, which, epochs, has_ledger):
    islands.solve(places, out="run", epochs=1, seed=1, islands=[{"crossover": "erx", "population": 6}])
    edited = {name: edits[which](Path("run", name).read_text()) for name, edits in EDITS.items()}
    for name, text in edited.items():
        Path("run", name).write_text(text)
    with Path("run/progress.jsonl").open("a") as log:
        log.write("mine")
    if not has_ledger:
        Path("run/.written").unlink()
    for _ in range(2):
        result = islands.resume("run", epochs=epochs)
    kept = {"result.json": "result.kept.json", "best.tour": "best.kept.tour"}
    assert {name: Path("run", kept.get(name, name)).read_text() for name in EDITS} == edited
    assert "mine" in Path("run/progress.jsonl").read_text().splitlines()
    assert sorted(path.name for path in Path("run").glob("*-?.*")) == ["config-2.yaml", "route-2.csv"]
    assert islands.run("run/config-2.yaml").tour == result.tour
    assert (
        cli("status", "run", "--json").json["best"] == cli("evaluate", places, "run", "--json").json["cost"]
    )


def test_an_edit_during_the_run_is_kept(places):
    def edit(progress):
        if progress.epoch == 1:
            mine("run/config.yaml"), mine("run/best.tour")

    with pytest.warns(RuntimeWarning, match="so it is kept"):
        islands.solve(places, out="run", epochs=40, seed=1, callback=edit)
    assert Path("run/config.yaml").read_text() == MINE
    assert MINE in [path.read_text() for path in Path("run").glob("best*.tour")]


def files_of_a_run(places):
    islands.solve(places, out="run", epochs=1, seed=1, islands=[{"crossover": "erx", "population": 6}])
    islands.report("run")
    return sorted(Path("run").iterdir())


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_draft_is_written_through_a_link(cli, places, link):
    outside = mine("outside.txt").absolute()
    for path in files_of_a_run(places):
        link(outside, path.with_name(f".{path.name}.part"))
    assert cli("resume", "run", "--epochs", 3).code == cli("report", "run").code == 0
    assert outside.read_text() == MINE


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_file_is_written_through_a_link(cli, places, link):
    Path("outside").mkdir()
    for path in files_of_a_run(places):
        link(path.rename(Path("outside", path.name)).absolute(), path)

    def outside():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path("outside").iterdir()}

    before = outside()
    if link is os.symlink:
        for name, command in (("progress.jsonl", "resume"), (".lock", "resume"), ("report.html", "report")):
            assert name in cli(command, "run").refusal
            Path("run", name).unlink()
    assert cli("resume", "run", "--epochs", 3, "--json").json["epochs"] == 3
    assert cli("report", "run").code == 0 and outside() == before


@pytest.mark.parametrize(
    "name", [".lock", ".written", "progress.jsonl", "result.json", "best.tour", "checkpoint.npz"]
)
def test_a_pipe_in_the_folder_hangs_no_command(cli, places, name):
    files_of_a_run(places)
    Path("run", name).unlink()
    os.mkfifo(Path("run", name))
    assert {cli(command, "run").code for command in ("status", "resume")} <= {0, 2}


def test_every_file_keeps_its_mode(cli, places):
    modes = {path: 0o640 if path.suffix == ".gpx" else 0o600 for path in files_of_a_run(places)}
    del modes[Path("run/.lock")]  # it holds nothing
    for path, mode in modes.items():
        path.chmod(mode)
    with pytest.raises(ZeroDivisionError):  # which leaves the folder with no result for a while
        islands.resume("run", epochs=2, callback=lambda _: 1 / 0)
    assert cli("resume", "run", "--epochs", 4).code == cli("report", "run").code == 0
    assert {path: path.stat().st_mode & 0o777 for path in modes} == modes


def test_an_edited_report_is_kept(cli, places):
    files_of_a_run(places)
    report = Path("run/report.html")
    report.write_bytes(edited := report.read_bytes().replace(b"</main>", b"<p>Mine</p></main>"))
    assert "not a report" in cli("report", "run").refusal and report.read_bytes() == edited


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
