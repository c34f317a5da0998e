import contextlib
import csv
import json
import os
import pty
import signal
import statistics
import subprocess
import sys
import time

import psutil
import pytest

from islands.workers.machine import usable_cores

SMALL = """
problems: [{generate: uniform, size: 60}, {generate: asymmetric, size: 30, name: "=1+1"}]
seeds: 2
stop: {epochs: 3}
islands: [{crossover: eax-rand, population: 6, count: 2}]
variants:
  eax: {}
  "@ox": {islands: [{crossover: ox, population: 6, init: random, local_search: none}]}
"""
OBJECTIVES = """
import os, pathlib, time

def fine(order):
    print("noise")
    return float(abs(order - sorted(order)).sum())

def raises(order):
    raise ValueError("no such sequence")

def dies(order):
    os._exit(7)

def waits(order):
    here = pathlib.Path(__file__).parent
    (here / "waiting").touch()
    while not (here / "go").exists():
        time.sleep(0.02)
    return fine(order)

def logs(order):
    with open("calls", "a") as file:
        print(os.getpid(), file=file)
    return fine(order)
"""


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def journal(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def with_objectives(tmp_path, *names, more="seeds: 1\nstop: {epochs: 2}"):
    (tmp_path / "scores.py").write_text(OBJECTIVES)
    problems = [{"objective": f"scores:{name}", "size": 15} for name in names]
    islands = "islands: [{crossover: ox, population: 4, local_search: none}]\nmigration: {interval: 2}"
    (tmp_path / "e.yaml").write_text(f"problems: {json.dumps(problems)}\n{islands}\n{more}")


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
def test_each_row_is_what_its_configuration_gives_alone_on_both_backends(cli, cli_process, tmp_path):
    (tmp_path / "e.yaml").write_text(SMALL)
    summary = cli("compare", "e.yaml", "--out", "local", "--workers", 2, "--json").json
    rows = rows_of(tmp_path / "local/runs.csv")
    assert len(rows) == summary["finished"] == 8
    for row in rows:
        alone = cli("run", f"local/{row['config']}", "--seed", row["seed"], "--workers", 2, "--json").json
        assert (alone["cost"], alone["epochs"]) == (int(row["cost"]), int(row["epochs"]))
    assert {row["problem"] for row in rows} == {"uniform-60-1", "'=1+1"}
    assert {row["variant"] for row in rows_of(tmp_path / "local/summary.csv")} == {"eax", "'@ox"}

    costs = [int(row["cost"]) for row in rows[2:4]]
    ox, best = summary["summary"][1], min(int(row["cost"]) for row in rows[:4])
    assert (ox["best"], ox["mean"], ox["std"]) == (min(costs), sum(costs) / 2, statistics.stdev(costs))
    assert ox["gap"] == pytest.approx(100 * (ox["mean"] / best - 1))
    assert (ox["success_rate"], ox["seconds_to_target"]) == (0, None)
    assert summary["machines"][0]["versions"].keys() >= {"python", "islands", "numba", "ray"}
    assert summary["machines"][0]["hardware"]["cores"] == os.cpu_count()

    on_ray = cli_process("compare", "e.yaml", "--out", "ray", "--backend", "ray", "--workers", 1)
    assert on_ray.code == 0, on_ray.stderr
    assert "ray backend" in on_ray.stderr
    assert "cannot tell “eax” apart from “@ox”" in on_ray.stdout  # two seeds prove nothing
    assert [row["cost"] for row in rows_of(tmp_path / "ray/runs.csv")] == [row["cost"] for row in rows]


@pytest.mark.slow
def test_resume_adds_only_what_is_missing_and_optima_change_only_the_report(cli, tmp_path, warm_pool):
    (tmp_path / "e.yaml").write_text(SMALL)
    assert cli("compare", "e.yaml", "--workers", 1).code == 0
    (folder,) = (tmp_path / "runs").iterdir()
    before = journal(folder)
    assert "--resume" in cli("compare", "e.yaml", "--out", folder).refusal

    (folder / "runs.jsonl").write_bytes((folder / "runs.jsonl").read_bytes()[:-40])  # as a crash leaves it
    (tmp_path / "optima.csv").write_text(f"problem,optimum\nuniform-60-1,{before[0]['cost'] / 1.01}\n")
    (tmp_path / "e.yaml").write_text(SMALL + "optima: optima.csv\ntarget_gap: 1.5%")
    resumed = cli("compare", "e.yaml", "--resume", "--set", "seeds=3", "--workers", 1)
    assert "7 runs are already finished" in resumed.stderr
    assert resumed.stderr.count("/12]") == 5
    assert "no optimum for =1+1" in resumed.stdout
    rows = rows_of(folder / "runs.csv")
    assert len(rows) == 12
    assert (float(rows[0]["seconds"]), float(rows[0]["gap"])) == (before[0]["seconds"], pytest.approx(1))
    assert rows[0]["success"] == "1"
    assert 0 < float(rows[0]["seconds_to_target"]) <= float(rows[0]["seconds"])

    changed = cli(
        "compare", "e.yaml", "--resume", "--set", "variants.eax.migration.mode=copy", "--workers", 1
    )
    assert changed.stderr.count("/8]") == 4


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["local", "ray"])
def test_a_failed_run_is_recorded_and_the_rest_go_on(cli_process, tmp_path, backend):
    with_objectives(tmp_path, "raises", "dies", "fine")
    summary = cli_process(
        "compare", "e.yaml", "--out", "out", "--backend", backend, "--workers", 1, "--json"
    ).json
    raised, died, fine = rows_of(tmp_path / "out/runs.csv")
    assert (summary["failed"], fine["status"], raised["status"], raised["cost"]) == (2, "ok", "failed", "")
    assert "no such sequence" in raised["error"]
    assert "died" in died["error"]


@pytest.mark.slow
def test_timed_runs_never_outnumber_the_cores(tmp_path):
    with_objectives(tmp_path, "logs", more="seeds: 4\nstop: {time_limit: 0.3}")
    command = [sys.executable, "-m", "islands", "compare", "e.yaml", "--workers", "4", "--json"]
    if not hasattr(os, "sched_setaffinity"):
        pytest.skip("needs processor affinity")
    one_core = {min(os.sched_getaffinity(0))}
    done = subprocess.run(
        command,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, one_core),
    )
    assert json.loads(done.stdout)["failed"] == 0
    assert "not 4" in done.stderr
    assert len(set((tmp_path / "calls").read_text().split())) == 1
    assert not (tmp_path / "runs").exists()


def test_nothing_runs_or_is_written_when_a_combination_is_bad(cli, tmp_path):
    with_objectives(tmp_path, "logs", more="sweep: {islands.0.crossover: [ox, eax-rand]}")
    assert "needs edge costs" in cli("compare", "e.yaml", "--out", "out").refusal
    with_objectives(tmp_path, "logs", more=f"sweep: {{runtime.workers: [1, {usable_cores() + 1}]}}")
    assert "workers a run" in cli("compare", "e.yaml", "--out", "out", "--time-limit", 1).refusal
    assert not (tmp_path / "calls").exists()
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_stopped_experiment_leaves_no_process_and_carries_on(cli, tmp_path, warm_pool, number, code):
    with_objectives(tmp_path, "fine", "waits")
    command = [sys.executable, "-m", "islands", "compare", "e.yaml", "--out", "out", "--workers", "1", "-q"]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True) as process:
        try:
            wait_until((tmp_path / "waiting").exists)
            assert "in use" in cli("compare", "e.yaml", "--out", "out", "--resume").refusal
            assert cli("report", "out").code == 0
            assert "still going" in (tmp_path / "out/report.html").read_text()
            (worker,) = psutil.Process(process.pid).children()
            os.killpg(process.pid, number)
            assert process.wait(60) == code
        finally:
            process.kill()
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    (first,) = journal(tmp_path / "out")
    (tmp_path / "go").touch()
    assert (
        cli("compare", "e.yaml", "--out", "out", "--resume", "--workers", 1, "--json").json["finished"] == 2
    )
    assert journal(tmp_path / "out")[:-1] == [first]


@pytest.mark.slow
def test_a_terminal_gets_a_bar(tmp_path):
    (tmp_path / "e.yaml").write_text(SMALL.replace("@ox", "[/bold]"))
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "islands", "compare", "e.yaml", "--json", "--workers", "1"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
        assert json.load(process.stdout)["finished"] == 8
    os.close(ours)
    assert "━" in shown.decode()
    assert "8/8" in shown.decode()
