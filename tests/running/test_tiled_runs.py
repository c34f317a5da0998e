"""Runs whose tour lies in shards: their folder, their faults, and what a very large problem writes."""

import json
import os
import shutil
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pyarrow
import pytest
from pyarrow import parquet

import islands
from islands.formats.tours import read_tour
from islands.problem.limits import MAX_LISTED_CITIES
from islands.running.storage.checkpoint import NEWEST, PREVIOUS, _read
from islands.search.tiles.segments import SHARD
from tests.processes import until

POINTS = np.random.default_rng(1).random((2000, 2))
TILES = {"method": "regions", "regions": {"size": 200, "batch": 2, "populations": [1, 6, 6]}, "seed": 1}


def shards_of(checkpoint):
    saved = _read(checkpoint)
    return {saved.shards.files.path(shard) for table in saved.tables for shard in table[:, SHARD].tolist()}


def test_the_folder_keeps_just_the_shards_of_its_two_checkpoints(tmp_path):
    islands.solve(POINTS, **TILES, out=tmp_path, epochs=4)
    (tmp_path / "tiles/notes.txt").write_text("mine")
    for epochs in (9, 10, None):
        result = islands.resume(tmp_path, epochs=epochs or 16)
        named = shards_of(tmp_path / NEWEST) | shards_of(tmp_path / PREVIOUS)
        # The workers may have been a tile or two ahead when the run ended.
        assert len({*(tmp_path / "tiles").glob("*.shard")} - named) <= (
            0 if epochs is None else os.cpu_count()
        )
    assert result.tour == islands.solve(POINTS, **TILES).tour and (tmp_path / "tiles/notes.txt").exists()


def test_a_moved_folder_resumes_without_its_input(tmp_path):
    np.save(tmp_path / "points.npy", POINTS)
    islands.solve(tmp_path / "points.npy", **TILES, out=tmp_path / "run", epochs=3)
    (tmp_path / "points.npy").unlink()
    result = islands.resume((tmp_path / "run").rename(tmp_path / "moved"), epochs=16)
    assert (np.load(tmp_path / "moved/order.npy") == result.order).all()
    assert (result.order == islands.solve(POINTS, **TILES).order).all()


@pytest.mark.parametrize("damage", [os.unlink, lambda path: os.truncate(path, 24), "flip"])
def test_a_damaged_shard_leads_back_to_the_previous_checkpoint(damage, tmp_path):
    islands.solve(POINTS, **TILES, out=tmp_path, epochs=3)
    islands.resume(tmp_path, epochs=5)
    path = min(shards_of(tmp_path / NEWEST) - shards_of(tmp_path / PREVIOUS))
    path.write_bytes(b"\1\2\3" + path.read_bytes()[3:]) if damage == "flip" else damage(path)
    with pytest.warns(RuntimeWarning, match=f"{path.name}.*previous checkpoint"):
        assert islands.resume(tmp_path, epochs=16).tour == islands.solve(POINTS, **TILES).tour


def test_a_run_that_would_not_fit_on_its_disk_is_refused_before_it_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100_000))
    with pytest.raises(islands.InputError, match="the tiles of 2,000 cities need"):
        islands.solve(POINTS, **TILES, out=tmp_path / "run")
    assert not [*tmp_path.iterdir()]


def test_a_run_with_no_folder_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    seen = []
    result = islands.solve(
        POINTS, **TILES, epochs=3, callback=lambda _: seen.extend(tmp_path.rglob("*.shard"))
    )
    assert seen and not [*tmp_path.iterdir()] and result.cost == result.instance.cost(result.order)


@pytest.mark.filterwarnings("ignore:the time ran out")
@pytest.mark.parametrize("stop", [{"epochs": 0}, {"time_limit": 1e-4}])
def test_a_very_large_run_that_is_over_before_it_begins_still_has_a_tour(stop, tmp_path, monkeypatch):
    monkeypatch.setattr("islands.problem.problem.MAX_LISTED_CITIES", 1000)
    result = islands.solve(POINTS, **TILES, **stop, out=tmp_path)
    assert result.epochs == 0 and result.cost < 1.5 * 0.7124 * len(POINTS) ** 0.5
    assert (np.load(tmp_path / "order.npy") == result.order).all()


def test_shards_are_never_written_through_a_link(tmp_path):
    (tmp_path / "run").mkdir(), (tmp_path / "other").mkdir()
    (tmp_path / "run/tiles").symlink_to(tmp_path / "other")
    with pytest.raises(islands.InputError, match="it is a link"):
        islands.solve(POINTS, **TILES, out=tmp_path / "run")
    assert not [*(tmp_path / "other").iterdir()]


@pytest.mark.slow
def test_a_killed_worker_and_then_a_killed_run_end_with_the_same_tour(tmp_path):
    np.save(file := tmp_path / "points.npy", np.random.default_rng(2).random((30_000, 2)))
    keys = {"regions": {"size": 1000, "batch": 1, "populations": [12, 12]}, "seed": 1}
    program = f"import islands; islands.solve({str(file)!r}, **{keys}, out='run', backend='ray', workers=2,"
    run = subprocess.Popen([sys.executable, "-c", program + "checkpoint={'every': 0.2})"], cwd=tmp_path)
    log = tmp_path / "run/progress.jsonl"
    try:
        until(lambda: log.exists() and log.read_text().count("\n") > 3, "some epochs")
        family = psutil.Process(run.pid).children(recursive=True)
        next(each for each in family if "RayWorker" in " ".join(each.cmdline())).kill()
        until(lambda: "lost a worker" in log.read_text(), "the recovery")
    finally:
        run.send_signal(signal.SIGKILL)
    assert run.wait() == -signal.SIGKILL
    assert islands.resume(tmp_path / "run", backend="local").tour == islands.solve(file, **keys).tour


@pytest.fixture(scope="module")
def very_large(tmp_path_factory):
    folder, points = (
        tmp_path_factory.mktemp("large"),
        np.random.default_rng(3).random((MAX_LISTED_CITIES + 1, 2)),
    )
    np.save(folder / "points.npy", np.asfortranarray(points))
    table = pyarrow.table({"note": np.zeros(len(points), int), "y": points[:, 1], "x": points[:, 0]})
    parquet.write_table(table, folder / "points.parquet")
    return folder, points


@pytest.mark.slow
def test_a_very_large_run_writes_arrays_and_no_lists_and_can_be_read_again(very_large, cli, tmp_path):
    (folder, points), run = very_large, tmp_path / "run"
    printed = cli("solve", folder / "points.parquet", "--epochs", 1, "--out", run, "--json").json
    assert printed == json.loads((run / "result.json").read_text())
    assert (printed["format"], printed["tour"], printed["tour_file"]) == (2, None, "order.npy")
    order = np.load(run / "order.npy")
    assert (np.sort(order) == np.arange(len(points))).all() and not (run / "route.csv").exists()
    length = np.linalg.norm(points[order] - points[np.roll(order, 1)], axis=1).sum()
    assert printed["cost"] == pytest.approx(length) and length < 1.06 * 0.7124 * len(points) ** 0.5
    problem = islands.load(folder / "points.npy")
    for tour in (run, run / "order.parquet", run / "best.tour"):
        assert (read_tour(tour, problem) == order).all()
    assert "Only one stop in 10 is drawn" in islands.report(run).read_text(encoding="utf-8")
    assert cli("status", run, "--json").json["best"] == printed["cost"]
    # With no folder, what is printed is the only copy.
    again = cli("solve", folder / "points.npy", "--initial-tour", run, "--epochs", 0, "--json").json
    assert again["format"] == 1 and again["tour"] == (order + 1).tolist()


def test_an_edited_order_is_kept_aside_since_the_result_names_that_file(tmp_path, monkeypatch):
    monkeypatch.setattr("islands.problem.problem.MAX_LISTED_CITIES", 1000)
    islands.solve(POINTS, **TILES, out=tmp_path, epochs=1)
    np.save(tmp_path / "order.npy", mine := np.arange(len(POINTS)))
    with pytest.warns(RuntimeWarning, match="kept as"):
        result = islands.resume(tmp_path, epochs=8)
    assert (read_tour(tmp_path, result.instance) == result.order).all()
    assert [np.load(path).tolist() for path in tmp_path.glob("order.kept*")] == [mine.tolist()]


def test_islands_keep_the_best_tour_of_a_very_large_problem_up_to_date(tmp_path, monkeypatch):
    monkeypatch.setattr("islands.problem.problem.MAX_LISTED_CITIES", 1000)

    def look_for_the_file(progress):
        if progress.epoch == 1:
            assert (tmp_path / "best.tour").exists()

    islands.solve(POINTS, initial_tour=range(1, 2001), out=tmp_path, epochs=1, callback=look_for_the_file)
