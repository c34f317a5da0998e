"""An experiment's folder: which stored runs count, what it never runs, and what it never overwrites."""

import errno
import functools
import json
import os
import shutil
import socket
import stat
import sys
from pathlib import Path

import pytest

import islands
from islands.experiment import files
from islands.reporting.stored import counted_runs

pytestmark = pytest.mark.usefixtures("warm_pool")

PROMISES = Path(__file__).parents[1] / "promises"
PLAIN = "problems: [{generate: uniform, size: 20}]\nseeds: 2\nstop: {epochs: 1}\n"
OWN = """
problems: [{objective: "scores:cost", size: 12}]
islands: [{crossover: ox, population: 4, local_search: none}]
seeds: 2
stop: {epochs: 1}
"""
SCORES = "import rates\n\ndef cost(order):\n    return int(abs(order - sorted(order)).sum()) + rates.FEE\n"
TRAP = "open('imported', 'w').close()\n\ndef cost(order): return 0\ndef cross(a, b, rng): return a\n"
WRITTEN = (
    *("experiment.json", "runs.csv", "summary.csv", "comparisons.csv", "summary.json", "summary.md"),
    *("summary.tex", "configs/1.yaml", "problems/uniform-20-1.tsp"),
)


@pytest.fixture
def compare(cli, tmp_path):
    """Writes the experiment, and carries it on in `out` with the modules as they now are."""

    def run(text, *options):
        for module in ("scores", "rates", "trap"):
            sys.modules.pop(module, None)
        shutil.rmtree(tmp_path / "__pycache__", ignore_errors=True)
        (tmp_path / "e.yaml").write_text(text)
        return cli("compare", "e.yaml", "--out", "out", "--resume", "--workers", 1, "--json", *options)

    return run


def journal(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def counted(folder):
    """What the report and the status take from the journal."""
    runs = counted_runs(folder, json.loads((folder / "summary.json").read_text()))
    return sorted((run["seed"], run["variant"], run.get("code", {}).get("islands")) for run in runs)


def test_runs_of_an_edited_objective_are_set_aside_and_come_back_with_it(compare, tmp_path):
    (tmp_path / "scores.py").write_text(SCORES)
    (tmp_path / "rates.py").write_text("FEE = 1000")
    first = compare(OWN + "variants: {a: }").json
    before = journal(tmp_path / "out")
    assert before[0]["code"].keys() >= {"islands", "scores:cost", "scores.py", "rates.py"}

    (tmp_path / "rates.py").write_text("FEE = 0")
    edited = compare(OWN + "variants: {a: , twin: }")
    assert [row["mean"] for row in edited.json["summary"]] == [first["summary"][0]["mean"] - 1000] * 2
    assert "leave out 2 finished runs" in edited.stderr and "changed in rates.py" in edited.stderr
    assert journal(tmp_path / "out")[:2] == before

    (tmp_path / "rates.py").write_text("FEE = 1000  # as it was")
    assert compare(OWN + "variants: {a: }").json["summary"] == first["summary"]
    assert len(journal(tmp_path / "out")) == 6


def test_an_edited_operator_repeats_only_the_variant_that_uses_it_and_a_move_none(
    compare, tmp_path, monkeypatch
):
    text = PLAIN + "variants: {ox: {islands.0.crossover: ox}, mine: {islands.0.crossover: 'scores:cross'}}"
    for parent in "ab":
        (tmp_path / "scores.py").write_text(f"def cross(a, b, rng): return {parent}")
        assert compare(text).json["finished"] == 4
    assert [run["variant"] for run in journal(tmp_path / "out")[4:]] == ["mine", "mine"]
    moved = shutil.copytree(tmp_path, tmp_path.with_name(f"{tmp_path.name}-moved"))
    monkeypatch.chdir(moved)
    assert compare(text).json["finished"] == 4 and len(journal(moved / "out")) == 6


def test_a_later_version_may_add_seeds_but_makes_again_what_a_new_variant_is_set_against(
    compare, cli, tmp_path, monkeypatch
):
    out, old, two = tmp_path / "out", islands.__version__, PLAIN + "variants: {a: , b: }"
    compare(two)
    monkeypatch.setattr(islands, "__version__", "99")
    assert f"run by islands {old}" in " ".join(compare(two, "--set", "seeds=3").json["notes"])
    assert len(journal(out)) == 6
    assert counted(out) == [(seed, name, "99" if seed == 3 else old) for seed in (1, 2, 3) for name in "ab"]

    added = compare(PLAIN + "variants: {a: , b: , c: }", "--set", "seeds=3")
    assert f"runs of islands {old} cannot be set against those of 99" in added.stderr
    assert counted(out) == [(seed, name, "99") for seed in (1, 2, 3) for name in "abc"]
    assert len(journal(out)) == 13 and cli("status", out, "--json").json["finished"] == 9

    monkeypatch.setattr(islands, "__version__", old)  # its own runs count again, though others are later
    compare(two)
    assert counted(out) == [(seed, name, old) for seed in (1, 2) for name in "ab"]


def test_a_seed_that_an_earlier_version_left_half_done_is_made_again(compare, tmp_path, monkeypatch):
    out, old, two = tmp_path / "out", islands.__version__, PLAIN + "variants: {a: , b: }"
    compare(two)
    (out / "runs.jsonl").write_text("".join(f"{json.dumps(run)}\n" for run in journal(out)[:3]))
    monkeypatch.setattr(islands, "__version__", "99")
    compare(two)
    assert counted(out) == [(1, "a", old), (1, "b", old), (2, "a", "99"), (2, "b", "99")]


@pytest.mark.parametrize("release", ["95ccfdc", "experiment-2"])
def test_a_stored_experiment_keeps_its_runs_and_its_files_are_known_for_its_own(cli, tmp_path, release):
    out = shutil.copytree(PROMISES / release / "stored/experiment", tmp_path / "out")
    before, file = journal(out), PROMISES / release / "stored/experiment.yaml"
    assert cli("report", out).code == 0 and "4 of 4 runs" in cli("status", out).stdout
    done = cli("compare", file, "--out", out, "--resume", "--set", "seeds=3", "--workers", 1, "--json")
    assert done.json["finished"] == len(counted(out)) == len(journal(out)) == 6 and journal(out)[:4] == before
    assert "warning" not in done.stderr and not list(out.rglob("*kept*"))


def test_the_check_imports_nothing_and_still_finds_what_is_missing(compare, tmp_path):
    (tmp_path / "trap.py").write_text(TRAP)
    (tmp_path / "traps").mkdir()
    for name in ("__init__", "inner"):
        (tmp_path / f"traps/{name}.py").write_text(TRAP)
    text = OWN.replace("scores:", "trap:") + "sweep: {islands.0.crossover: [ox, 'traps.inner:cross']}"
    checked = compare(text, "--check").json
    assert checked["runs"] == 4 and "trap:cost, traps.inner:cross" in checked["notes"][-1]
    assert "has no cots" in compare(text.replace(":cost", ":cots"), "--check").refusal
    assert "no module traps.outer" in compare(text.replace("inner", "outer"), "--check").refusal
    assert "needs edge costs" in compare(text.replace("[ox", "[eax-rand"), "--check").refusal
    assert not (tmp_path / "imported").exists()


def test_a_received_folder_supplies_neither_code_nor_an_address(compare, cli, tmp_path, monkeypatch):
    compare(PLAIN)
    out = tmp_path / "out"
    (out / "trap.py").write_text(TRAP)
    with socket.create_server(("127.0.0.1", 0)) as server:
        header = json.loads((out / "experiment.json").read_text())
        header["definition"] |= {
            "runtime": {"address": f"127.0.0.1:{server.getsockname()[1]}"},
            "islands": [{"crossover": f"{out}/trap:cross"}],
        }
        (out / "experiment.json").write_text(json.dumps(header))
        (out / "configs/1.yaml").write_text(json.dumps(header["definition"]))
        monkeypatch.chdir(out)
        assert cli("report", ".").code == cli("status", ".").code == 0 and cli("resume", ".").code == 2
        again = cli("compare", "../e.yaml", "--out", ".", "--resume", "--set", "seeds=3", "--workers", 1)
        assert again.code == 0 and "local backend" in again.stderr
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert not list(tmp_path.rglob("imported"))


def test_a_damaged_record_is_refused(compare, tmp_path):
    compare(PLAIN)
    first, second = journal(tmp_path / "out")
    (tmp_path / "out/runs.jsonl").write_text(f"{json.dumps(first | {'cost': 'low'})}\n{json.dumps(second)}\n")
    assert "not as islands wrote them" in compare(PLAIN).refusal


def test_nothing_is_written_through_a_link(compare, tmp_path):
    compare(PLAIN)
    out, outside = tmp_path / "out", tmp_path / "outside"
    outside.write_text("mine")
    for name in (*WRITTEN, ".written"):
        (out / name).with_name(f".{Path(name).name}.part").symlink_to(outside)
        if name != "experiment.json":
            (out / name).unlink()
            (out / name).symlink_to(outside)
    assert compare(PLAIN, "--set", "seeds=3").json["finished"] == 3 and outside.read_text() == "mine"
    for name in ("runs.jsonl", "configs", "problems"):
        (out / name).rename(tmp_path / name)
        (out / name).symlink_to(tmp_path / name)
        assert name in compare(PLAIN, "--set", "seeds=4").refusal
        (out / name).unlink()
        (tmp_path / name).rename(out / name)
    assert len(journal(out)) == 3


def test_files_keep_their_modes(compare, tmp_path):
    compare(PLAIN)
    paths = [tmp_path / "out" / name for name in (*WRITTEN, "runs.jsonl")]
    for path in paths:
        path.chmod(0o600)
    assert compare(PLAIN, "--epochs", 2).code == 0
    assert {stat.S_IMODE(path.stat().st_mode) for path in paths} == {0o600}


@pytest.mark.parametrize("has_ledger", [True, False])
def test_every_edit_is_kept(compare, tmp_path, has_ledger):
    compare(PLAIN)
    out, edited = tmp_path / "out", {}
    if not has_ledger:
        (out / ".written").unlink()
    for name in WRITTEN:
        edited[name] = (out / name).read_bytes() + b"\n \n"
        (out / name).write_bytes(edited[name])
    done = compare(PLAIN, "--set", "seeds=3", "--quiet")
    assert "see summary-2.md" in done.stderr and "runs.kept.csv" in done.stderr
    assert compare(PLAIN, "--set", "seeds=4").code == 0
    for name, content in edited.items():
        kept = name if name.endswith((".md", ".tex")) else name.replace(".", ".kept.")
        assert (out / kept).read_bytes() == content
    assert len((out / "runs.csv").read_text().splitlines()) == 5
    assert "| default | 4 |" in (out / "summary-2.md").read_text()
    assert not list(out.rglob("*-3.*")) and not list(out.rglob("*kept-2*"))


@pytest.mark.parametrize("name", ["experiment.json", "1.yaml", "runs.jsonl", "runs.csv", "summary.tex"])
def test_a_lost_save_is_exit_1_and_the_same_command_then_goes_on(compare, tmp_path, monkeypatch, name):
    def fsync(descriptor, fsync=os.fsync):
        if name in Path(f"/proc/self/fd/{descriptor}").readlink().name:
            os.ftruncate(descriptor, 0)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    with monkeypatch.context() as full:
        full.setattr(files.os, "fsync", fsync)
        failed = compare(PLAIN)
    assert failed.code == 1 and f"{name}: cannot be written: No space" in failed.stderr.splitlines()[-1]
    assert compare(PLAIN).json["finished"] == 2 and not list(tmp_path.rglob("*kept*"))


def head_then_rest(first, second, rng, size):
    return [*first[:size], *(city for city in second if city not in first[:size])]


def test_partial_functions_are_told_apart_and_their_configuration_says_what_to_pass(cli, tmp_path):
    crossovers = [functools.partial(head_then_rest, size=size) for size in (2, 9)]
    lambdas = [lambda a, b, rng: a, lambda a, b, rng: b]
    experiment = {"problems": [{"generate": "uniform", "size": 20}], "preset": "published", "seeds": 1}
    options = {"children": 1000, "out": "out", "workers": 1, "resume": True}
    runs = islands.compare(experiment, sweep={"islands.0.crossover": crossovers + lambdas}, **options).runs
    names = ["head_then_rest(size=2)", "head_then_rest(size=9)", "<lambda>", "<lambda> (2)"]
    assert [run["variant"].rpartition(":")[2] for run in runs] == names
    assert "pass it again" in cli("run", "out/configs/2.yaml").refusal
    again = islands.run("out/configs/2.yaml", seed=1, set={"islands.0.crossover": crossovers[1]})
    assert again.cost == runs[1]["cost"]

    for crossover in crossovers:  # under one name, the other arguments are other code
        [run] = islands.compare(experiment, islands=[{"crossover": crossover}], **options).runs
        assert run["cost"] == runs[crossovers.index(crossover)]["cost"]
    assert runs[0]["cost"] != runs[1]["cost"]
