"""`islands status`, on real processes that are going, have ended or have been killed."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import islands
from islands.running.storage.run_folder import RunFolder
from tests.processes import is_alive, until

PROBLEM = islands.Problem.from_points(np.random.default_rng(1).random((60, 2)), name="sixty")
EXPERIMENT = (
    "problems: [{generate: uniform, size: 60}]\nseeds: 500\nstop: {epochs: 30}\nruntime: {workers: 1}"
)


@pytest.fixture
def start(tmp_path):
    processes = []

    def begin(*arguments):
        command = [sys.executable, "-m", "islands", *arguments]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return processes[-1]

    yield begin
    for process in processes:
        process.kill()
        process.communicate()


def status_once(cli, key):
    deadline = time.monotonic() + 200
    while (done := cli("status", "out", "--json")).code or not done.json.get(key):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return done.json


def test_a_run_that_has_ended(cli, tmp_path):
    result = islands.solve(PROBLEM, epochs=4, bound=True, out=tmp_path / "out", islands=[{"crossover": "ox"}])
    files = {path: path.stat().st_mtime_ns for path in (tmp_path / "out").iterdir()}
    status = cli("status", "out", "--json", "--watch").json
    wanted = {"kind": "run", "name": "sixty", "state": "ended", "stop_reason": result.stop_reason}
    wanted |= {"best": result.cost, "bound": result.bound, "epoch": result.epochs, "progress": 1}
    assert {key: status[key] for key in wanted} == wanted
    assert status["checkpoint"]["epoch"] == result.epochs
    assert max(map(len, cli("status", "out").stdout.splitlines())) <= 80
    assert files == {path: path.stat().st_mtime_ns for path in (tmp_path / "out").iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize(("number", "state"), [(signal.SIGKILL, "died"), (signal.SIGTERM, "ended")])
def test_a_run_is_watched_until_it_stops(cli, start, repository, number, state):
    problem = repository / "examples" / "uniform1000.tsp"
    run = start("solve", problem, "--time-limit", "1h", "--backend", "local", "--out", "out", "-q")
    going = status_once(cli, "epoch")
    assert (going["state"], going["stop"]) == ("going", {"time_limit": 3600})
    assert 0 < going["progress"] < 0.1 and "after 1 h 0 min" in cli("status", "out").stdout
    watch = start("status", "out", "--watch", "--json", "--interval", "0.05")
    assert json.loads(watch.stdout.readline())["state"] == "going"
    run.send_signal(number)
    last = json.loads(watch.communicate(timeout=100)[0].splitlines()[-1])
    assert (watch.returncode, last["state"]) == (0, state) and last["best"] <= going["best"]
    assert "To carry on: islands resume out" in cli("status", "out").stdout
    assert cli("resume", "out", "--time-limit", 0.3).code == 0
    assert "ended: time limit" in cli("status", "out").stdout


def test_a_run_that_fails_has_ended_with_its_error(cli, tmp_path):
    with pytest.raises(islands.RunError):
        islands.solve(islands.Problem.from_objective(lambda order: 1 / 0, 20), out=tmp_path / "out")
    with pytest.raises(islands.InfeasibleError):
        islands.solve(PROBLEM, latest=1.5, epochs=2, out=tmp_path / "late")
    failed, late = (cli("status", name, "--json").json for name in ("out", "late"))
    assert (failed["state"], late["state"], late["best"]) == ("ended", "ended", None)
    assert "ZeroDivisionError" in failed["error"] and "no feasible tour" in late["error"]


@pytest.mark.slow
@pytest.mark.parametrize(("number", "state"), [(signal.SIGKILL, "died"), (signal.SIGTERM, "ended")])
def test_an_experiment(cli, start, tmp_path, number, state):
    (tmp_path / "e.yaml").write_text(EXPERIMENT)
    run = start("compare", "e.yaml", "--out", "out", "-q", "--backend", "local")
    going = status_once(cli, "finished")
    assert (going["kind"], going["state"], going["planned"]) == ("experiment", "going", 500)
    run.send_signal(number)
    run.wait(100)
    assert cli("status", "out", "--json").json["state"] == state
    assert cli("compare", "e.yaml", "--out", "out", "--resume", "--set", "seeds=1").code == 0
    assert "ended: finished" in cli("status", "out").stdout


def test_what_is_no_run_is_refused_and_a_damaged_one_gives_what_is_left(cli, tmp_path):
    assert "no such folder" in cli("status", "out").refusal
    assert "neither" in cli("status", ".").refusal
    result = islands.solve(PROBLEM, epochs=3, out=tmp_path / "out")
    for path in (tmp_path / "out").glob("checkpoint*"):
        path.write_bytes(b"PK")
    (tmp_path / "out" / "result.json").unlink()
    with (tmp_path / "out" / "progress.jsonl").open("a") as log:
        log.write('{"epoch":4,"sec')
    status = cli("status", "out", "--json").json
    assert (status["state"], status["epoch"], status["checkpoint"]) == ("died", 3, None)
    assert status["best"] == pytest.approx(result.cost)


def test_the_pause_before_a_resume_is_not_counted(cli, tmp_path):
    result = islands.solve(PROBLEM, epochs=2, out=tmp_path / "out")
    os.utime(tmp_path / "out" / "checkpoint.npz", (0, 0))
    with RunFolder(tmp_path / "out", print):
        status = cli("status", "out", "--json").json
    assert status["state"] == "going" and status["seconds"] == pytest.approx(result.seconds, abs=5)


@pytest.mark.slow
def test_a_first_run_is_going_while_it_compiles_and_can_be_stopped(
    cli, start, repository, tmp_path, monkeypatch
):
    monkeypatch.setenv("ISLANDS_CACHE_DIR", str(tmp_path / "empty"))
    monkeypatch.delenv("ISLANDS_LAZY_COMPILE", raising=False)
    run = start("solve", repository / "examples" / "uniform1000.tsp", "--out", "out")
    assert status_once(cli, "state")["kind"] is None
    until(psutil.Process(run.pid).children, "a compiler")
    compilers = psutil.Process(run.pid).children()
    run.send_signal(signal.SIGINT)
    assert run.wait(60) == 130
    until(lambda: not any(map(is_alive, compilers)), "the compilers to end")
