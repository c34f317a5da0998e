"""A run folder from elsewhere chooses neither the code that runs nor the cluster that is contacted."""

import json
import shlex
import shutil
import socket
import sys
import zipfile
from pathlib import Path

import pytest

import islands

JOB = """
problem: {objective: "costs:disorder", size: 20}
islands:
  - {crossover: "ops/mine.py:cross", mutation: "ops/turns.py:turn", population: 6}
  - {crossover: cx, finish: "ops/mine.py:cross", population: 6}
migration: {interval: 2}
seed: 1
runtime: {backend: local}
"""
MODULES = {
    "costs.py": "def disorder(order): return int(abs(order - sorted(order)).sum())",
    "ops/mine.py": "def cross(first, second, rng): return second",
    "ops/turns.py": "def turn(tour, rng): return [*tour[1:], tour[0]]",
}
TELLS = "import pathlib; pathlib.Path(__file__ + '.ran').touch()\n"


@pytest.fixture
def job(cli, tmp_path, monkeypatch):
    """A finished run in job/runs/a. `imported` tells which modules are imported from then on."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    Path("job/ops").mkdir(parents=True)
    Path("job/job.yaml").write_text(JOB)
    for name, text in MODULES.items():
        Path("job", name).write_text(TELLS + text)
    assert cli("run", "job/job.yaml", "--epochs", 2, "--out", "job/runs/a").code == 0
    assert len(imported()) == 3
    yield Path("job")
    imported()


def imported():
    """Return the modules that were imported since the last call, and forget them, as a new process would."""
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(Path.cwd())):
            del sys.modules[name]
    sys.path[:] = [entry for entry in sys.path if not entry.startswith(str(Path.cwd()))]
    marks = sorted(Path().rglob("*.ran"))
    for mark in marks:
        mark.unlink()
    return [str(mark.with_suffix("")) for mark in marks]


def rewrite_state(folder, change):
    with zipfile.ZipFile(folder / "checkpoint.npz") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(state := json.loads(members["state.json"]))
    with zipfile.ZipFile(folder / "checkpoint.npz", "w") as archive:
        for name, content in (members | {"state.json": json.dumps(state)}).items():
            archive.writestr(name, content)


@pytest.mark.parametrize(("old", "new", "run"), [("job", "new", "new/runs/a"), ("job/runs/a", "b", "b")])
def test_the_users_own_folder_resumes_after_a_rename(cli, job, old, new, run):
    Path(old).rename(new)
    for epochs in (3, 4):
        assert cli("resume", run, "--epochs", epochs, "--json").json["epochs"] == epochs
    assert len(imported()) == 3
    assert (
        Path(run, "config.yaml").read_text().count(str(Path("job" if job.exists() else "new").absolute()))
        == 4
    )


def test_a_copy_runs_nothing_until_the_refusals_own_command_is_given(cli, job):
    shutil.copytree(job, "my copy")
    before = {path: path.read_bytes() for path in Path("my copy/runs/a").iterdir()}
    refusal = cli("resume", "my copy/runs/a").refusal
    with pytest.raises(islands.InputError, match=r"code=\['my copy/ops/mine:cross'"):
        islands.resume("my copy/runs/a", epochs=3)
    assert "mine:cross" in cli("resume", "my copy/runs/a", "--code", "job/costs.py:disorder").refusal
    assert {path: path.read_bytes() for path in before} == before and not imported()
    command = shlex.split(refusal.partition("name it: islands ")[2].partition(" (in Python")[0])
    assert cli(*command, "--epochs", 4, "--json").json["epochs"] == 4
    assert imported() == [f"my copy/{name}" for name in MODULES]


def test_the_first_command_names_the_code_too(cli, job):
    shutil.copytree(job, "copy")
    assert cli("run", "job/job.yaml", "--resume", "--out", "copy/runs/a", "--epochs", 4).code == 0
    assert imported() == [f"job/{name}" for name in MODULES]


@pytest.mark.parametrize("listed", [{}, {"islands": [{"population": 6}] * 2}])
def test_but_not_the_operators_that_it_leaves_out(job, listed):
    shutil.copytree(job, "copy")
    problem = islands.Problem.from_objective(len, 20)
    with pytest.raises(islands.InputError, match="--code copy/ops/mine:cross --code copy/ops/turns:turn "):
        islands.solve(problem, out="copy/runs/a", resume=True, **listed)
    assert not imported()


def test_looking_at_a_run_imports_nothing(cli, job):
    shutil.copytree(job, "copy")
    assert cli("status", "copy/runs/a").code == cli("report", "copy/runs/a").code == 0
    other = islands.Problem.from_objective(len, 20)
    islands.solve(other, initial_tour="copy/runs/a", epochs=1, backend="local")
    Path("points.csv").write_text("x,y\n" + "".join(f"{k},{k * k}\n" for k in range(20)))
    assert cli("evaluate", "points.csv", "copy/runs/a/best.tour").code == 0
    assert not imported()


def test_a_checkpoint_that_came_back_with_other_names_is_not_believed(cli, job):
    Path("job/runs/a/other.py").write_text(TELLS + MODULES["ops/mine.py"])
    name = f"{Path('job/runs/a/other').absolute()}:cross"
    rewrite_state(job / "runs/a", lambda state: state["config"]["islands"][1].update(crossover=name))
    assert "not run unasked" in cli("resume", "job/runs/a").refusal and not imported()


def test_a_module_that_is_gone_is_not_taken_from_the_current_folder(cli, job):
    Path("job/costs.py").rename("costs.py")
    assert "no longer where it was" in (refusal := cli("resume", "job/runs/a").refusal)
    assert "--code ./costs:disorder" in refusal and not imported()


def test_a_stray_file_does_not_stand_in_for_an_installed_module(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    islands.run({"problem": {"objective": "numpy:argmax", "size": 4}}, out="run")
    assert cli("resume", "run").code == 0
    Path("numpy.py").write_text(TELLS)
    assert "--code ./numpy:argmax" in cli("resume", "run").refusal and not imported()


def test_code_that_the_run_does_not_have_is_refused(cli, job):
    assert "it has costs:disorder, mine:cross" in cli("resume", "job/runs/a", "--code", "a:b").refusal
    cli("generate", "uniform", 8, "--out", "a.tsp")
    islands.solve("a.tsp", out="plain")
    with pytest.raises(islands.InputError, match="no objective of your own"):
        islands.resume("plain", objective=len)


def test_stray_modules_in_the_current_folder_are_not_imported(cli, cli_process):
    cli("generate", "uniform", 30, "--out", "a.tsp")
    islands.solve("a.tsp", out="run", epochs=1)
    for name in ("numpy", "click", "json", "yaml", "numba", "pydantic", "cloudpickle", "cffi", "readline"):
        Path("run", f"{name}.py").write_text(TELLS)
    assert cli_process("resume", ".", "--epochs", 2, cwd="run").code == 0 and not imported()


def test_an_address_is_neither_stored_nor_taken_from_a_checkpoint(cli):
    cli("generate", "uniform", 30, "--out", "a.tsp")
    islands.solve("a.tsp", out="run", epochs=1, islands=[{}])
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"127.0.0.1:{server.getsockname()[1]}"
        assert cli("resume", "run", "--address", address).code == 0  # it has ended, so it needs no cluster
        assert not [path for path in Path("run").iterdir() if address.encode() in path.read_bytes()]
        assert "give --address" in cli("resume", "run", "--epochs", 2).stderr

        def as_stored_by_0_2(state):
            state["config"]["runtime"].update(address=address, workers=48)
            state.update(format=5, had_address=None)

        rewrite_state(Path("run"), as_stored_by_0_2)
        with pytest.warns(RuntimeWarning, match="give --address"):
            result = islands.resume("run", epochs=3)
        assert result.backend == "local" and result.config.runtime.workers != 48
        with pytest.raises(BlockingIOError):
            server.accept()
