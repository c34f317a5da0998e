import errno
import json
import math
import os
import random
import resource
import shutil
import subprocess
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.cli.searching import summary
from islands.formats.tours import read_tour
from islands.running.storage import atomic, progress_log
from islands.running.storage.checkpoint import NEWEST, PREVIOUS, read_checkpoint
from islands.running.storage.run_folder import RunFolder
from islands.running.storage.saved_run import read_run
from tests.processes import ISLANDS, assert_undisturbed, course, write_config


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, cities=120)


@pytest.fixture
def folder(config, tmp_path):
    """Its previous checkpoint is at epoch 4, and its newest at epoch 8."""
    islands.run(config, epochs=4, out=tmp_path / "run")
    islands.resume(tmp_path / "run", epochs=8)
    return tmp_path / "run"


def test_the_folder_agrees_with_the_result(config, tmp_path):
    result = islands.run(config, epochs=6, out=(out := tmp_path / "run"))
    assert json.loads((out / "result.json").read_text()) == result.to_json()
    assert result.instance.cost(read_tour(out / "best.tour", result.instance)) == result.cost
    assert [(row["epoch"], row["best"]) for row in result.history] == [
        tuple(line[:2]) for line in course(out)
    ]
    assert result.history[-1]["best"] == result.cost
    assert islands.run(out / "config.yaml").tour == result.tour
    saved = read_run(out)
    assert min(map(saved.problem.cost, saved.population())) == result.cost
    assert len(saved.population()) == 38


def test_a_run_is_never_overwritten(config, folder):
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(islands.InputError, match="already holds a run"):
        islands.run(config, out=folder)
    with pytest.raises(islands.InputError, match="another `seed`"):
        islands.run(config, out=folder, resume=True, seed=4)
    with pytest.raises(islands.InputError, match="another problem"):
        islands.run(config, out=folder, resume=True, open=True)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_a_second_process_is_refused(cli_process, folder):
    with RunFolder(folder, print):
        assert "in use by another process" in cli_process("resume", folder).refusal


def test_a_moved_folder_resumes_without_its_problem_file(config, folder, tmp_path):
    moved = shutil.move(folder, tmp_path / "elsewhere")
    (tmp_path / "cities.tsp").rename(tmp_path / "away")
    result = islands.resume(moved, epochs=40, workers=1)
    (tmp_path / "away").rename(tmp_path / "cities.tsp")
    assert [row["epoch"] for row in result.history] == list(range(1, 41))
    assert not folder.exists()
    assert_undisturbed(moved, config)


def test_the_same_command_starts_or_carries_on(config, tmp_path):
    for epochs in (3, 3, 7):
        assert islands.run(config, epochs=epochs, out=tmp_path / "run", resume=True).epochs == epochs
    assert_undisturbed(tmp_path / "run", config)


def test_a_new_stop_replaces_the_one_that_ended_the_run(folder):
    assert islands.resume(folder).epochs == 8
    timed = islands.resume(folder, time_limit=1)
    assert timed.stop_reason == "time_limit"
    assert islands.resume(folder).epochs == timed.epochs
    assert islands.resume(folder, epochs=timed.epochs + 2).epochs == timed.epochs + 2


@pytest.mark.parametrize("damage", ["flipped", "cut", "empty", "missing"])
def test_a_damaged_checkpoint_falls_back_to_the_previous(config, folder, damage):
    data = bytearray((folder / NEWEST).read_bytes())
    data[len(data) // 2] ^= 1
    (folder / NEWEST).write_bytes({"flipped": data, "cut": data[:-40]}.get(damage, b""))
    if damage == "missing":
        (folder / NEWEST).unlink()
    with pytest.warns(RuntimeWarning, match="previous checkpoint"):
        islands.resume(folder, epochs=12)
    assert_undisturbed(folder, config)


def test_no_flipped_bit_is_read_as_another_state(folder):
    whole, (good, _) = (folder / NEWEST).read_bytes(), read_checkpoint(folder, print)
    for place in random.Random(1).sample(range(len(whole)), 150):
        (folder / NEWEST).write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        read, name = read_checkpoint(folder, lambda _: None)
        if name == NEWEST:  # the bit was in a field that zip does not use
            assert read.point.snapshot.values == good.point.snapshot.values
            assert np.array_equal(read.point.snapshot.arrays["tours"], good.point.snapshot.arrays["tours"])


def test_two_damaged_checkpoints_are_refused(folder):
    for name in (NEWEST, PREVIOUS):
        (folder / name).write_text("not a checkpoint")
    with pytest.raises(islands.InputError, match="no usable checkpoint"):
        islands.resume(folder)


def test_a_newer_format_is_refused(folder):
    with zipfile.ZipFile(folder / NEWEST, "w") as archive:
        archive.writestr("state.json", '{"format": 99}')
    with pytest.raises(islands.InputError, match="format 99 is newer"):
        islands.resume(folder)


def test_a_failed_sync_keeps_the_checkpoint_and_the_result(folder, monkeypatch, tmp_path):
    def no_space(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = (folder / NEWEST).read_bytes()
    monkeypatch.setattr(atomic.os, "fsync", no_space)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.warns(RuntimeWarning) as warnings, pytest.raises(islands.RunError) as raised:
        islands.resume(folder, epochs=12)
    result = raised.value.result
    assert any("No space left" in str(warning.message) for warning in warnings)
    assert (folder / NEWEST).read_bytes() == before
    [rescued] = tmp_path.glob("islands-result-*/result.json")
    assert json.loads(rescued.read_text())["tour"] == result.tour
    assert [message := str(raised.value)] == result.warnings and "Saved in" not in summary(result)
    assert f"went to {rescued.parent}" in message and "lost: the last checkpoint" in message


@pytest.mark.slow
def test_a_disk_that_really_fills(config, tmp_path):
    (tmp_path / "small").mkdir()
    mount = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=160k none small && eval "$0"']
    if not shutil.which("unshare") or subprocess.run([*mount, "true"], cwd=tmp_path).returncode:
        pytest.skip("needs unshare, to mount a small disk")
    command = f"{' '.join(ISLANDS)} run run.yaml --out small/run --resume --json --epochs"
    script = f"{command} 4 >/dev/null; cat /dev/zero >small/filler; "
    script += f"TMPDIR=. {command} 30; [ $? = 1 ] && cp -r small/run ."
    done = subprocess.run([*mount, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "checkpoint.npz: cannot be written: No space left" in done.stderr
    assert json.loads(done.stdout)["tour"] == islands.resume(tmp_path / "run", epochs=30).tour
    assert (
        "result.json, best.tour went to" in done.stderr.splitlines()[-1]
        and "lost:" in json.loads(done.stdout)["warnings"][0]
    )
    assert_undisturbed(tmp_path / "run", config)


@pytest.mark.parametrize("again", [[], ["--resume"]])
@pytest.mark.parametrize("most_bytes", [0, 3000])
def test_a_run_that_saved_no_checkpoint_fails_and_can_be_started_again(
    config, cli, cli_process, tmp_path, most_bytes, again
):
    expected, command = (
        islands.run(config, epochs=3),
        ["run", config, "--epochs", 3, "--out", "run", "--json"],
    )
    failed = cli_process(
        *command,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        env=os.environ | {"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert failed.code == 1 and json.loads(failed.stdout)["tour"] == expected.tour
    assert failed.stderr.splitlines()[-1].startswith("error: Not all could be written")
    assert "repeat its command" in cli("resume", "run").refusal
    assert cli(*command, *again).json["tour"] == expected.tour
    assert (tmp_path / "run/result.kept.json").exists() == bool(most_bytes)
    assert [line[0] for line in course(tmp_path / "run")] == [1, 2, 3]
    for name in (NEWEST, PREVIOUS):  # but a result whose checkpoints were deleted is not run over
        (tmp_path / "run" / name).unlink()
    assert "already holds a result.json" in cli(*command, *again).refusal


def test_a_file_that_could_not_be_written_at_first_is_no_loss(config, tmp_path):
    (block := tmp_path / "run/.config.yaml.part").mkdir(parents=True)
    with pytest.warns(RuntimeWarning, match="config.yaml: cannot be written"):
        islands.run(config, epochs=1, out=block.parent, callback=lambda _: block.rmdir())
    assert (block.parent / "config.yaml").exists()


def test_travel_times_are_stored_and_are_part_of_the_problem(tmp_path):
    costs = np.random.default_rng(1).integers(1, 9, (6, 6))
    plain = islands.load(islands.Problem.from_matrix(costs), start=0, latest=500)
    problem, other = (replace(plain, windows=replace(plain.windows, travel=costs.T * k)) for k in (2.0, 3.0))
    first = islands.solve(problem, out=tmp_path)
    assert np.array_equal(read_run(tmp_path).problem.windows.travel, problem.windows.travel)
    assert islands.resume(tmp_path).timetable == first.timetable
    with pytest.raises(islands.InputError, match="another problem"):
        islands.solve(other, out=tmp_path, resume=True)


def test_the_best_tour_and_a_checkpoint_are_there_during_the_run(config, tmp_path):
    out, seen = tmp_path / "run", []

    def look(progress):
        if (out / "best.tour").exists():
            saved = read_run(out)
            cost = saved.problem.cost(read_tour(out / "best.tour", saved.problem))
            seen.append(cost == progress.best and saved.epochs > 0)
        return any(seen)

    result = islands.run(config, epochs=10**5, out=out, callback=look, checkpoint={"every": 0.05})
    assert result.stop_reason == "interrupted"


@pytest.mark.parametrize("epochs", [0, 1])
def test_a_best_tour_newer_than_the_checkpoint_is_not_lost(config, tmp_path, epochs):
    early = islands.run(config, epochs=epochs, out=tmp_path / "early")
    late = islands.run(config, epochs=30, out=tmp_path / "late")
    shutil.copy(tmp_path / "late/best.tour", tmp_path / "early")
    assert islands.resume(tmp_path / "early").cost == late.cost < early.cost


def test_a_long_log_lists_the_islands_seldom_and_history_stays_small(config, tmp_path, monkeypatch):
    monkeypatch.setattr(progress_log, "DETAILED_EPOCHS", 5)
    monkeypatch.setattr(progress_log, "HISTORY_ROWS", 8)
    result = islands.run(config, epochs=60, out=tmp_path / "run")
    lines = list(progress_log.read_progress(tmp_path / "run/progress.jsonl"))
    assert len(lines) == 60
    assert 5 <= sum("islands" in line for line in lines) <= 5 + math.ceil(result.seconds)
    assert [row["epoch"] for row in result.history] == [1, 17, 33, 49, 60]
