"""The driver's own process is signalled or killed."""

import os
import random
import signal
import sys
import time

import pytest

import islands
from islands.formats.tours import read_tour
from islands.running.storage.saved_run import read_run
from tests.processes import ISLANDS, Running, assert_undisturbed, course, write_config

pytestmark = pytest.mark.slow

ENDLESS = ("--epochs", 10**6)

KILLED_WHILE_WRITING = """
import itertools, os, signal, numpy
from islands.cli import main

owner, name = (numpy.lib.format, "write_array") if {step!r} == "array" else (os, "replace")
original, calls = getattr(owner, name), itertools.count(1)

def fatal(*arguments, **options):
    is_counted = name == "write_array" or str(arguments[0]).endswith("npz.part")
    if is_counted and next(calls) == {count}:
        os.kill(os.getpid(), signal.SIGKILL)
    return original(*arguments, **options)

setattr(owner, name, fatal)
main()
"""

STUCK = """
import pathlib, time

def cost(order, calls=[]):
    calls.append(1)
    if len(calls) > 3000:
        pathlib.Path("stuck").touch()
        time.sleep(10**6)
    return sum(abs(place - job) for place, job in enumerate(order))
"""


def finish_and_compare(out, config):
    islands.resume(out, epochs=len(course(out)) + 5)
    assert_undisturbed(out, config)


def test_sigkill_at_random_moments_changes_nothing(tmp_path):
    config, out, rng = write_config(tmp_path, checkpoint={"every": 0.05}), tmp_path / "run", random.Random(5)
    for _ in range(5):
        command = ("run", config, "--out", out, "--resume", "--workers", rng.randint(1, 2), *ENDLESS)
        goal = len(course(out)) + rng.randint(1, 12)
        with Running(out, *ISLANDS, *command) as run:
            run.reach(goal)
            time.sleep(rng.random() / 20)
        if (out / "best.tour").exists():
            assert len(read_tour(out / "best.tour", read_run(out).problem)) == 400
    finish_and_compare(out, config)


@pytest.mark.filterwarnings("ignore:.*previous checkpoint")
@pytest.mark.parametrize(("step", "count"), [("array", 25), ("rename", 3)])
def test_sigkill_in_the_middle_of_a_checkpoint_changes_nothing(tmp_path, step, count):
    config, out = write_config(tmp_path, checkpoint={"every": 0.05}), tmp_path / "run"
    script = KILLED_WHILE_WRITING.format(step=step, count=count)
    with Running(out, sys.executable, "-c", script, "run", config, "--out", out, *ENDLESS) as run:
        run.finish(-signal.SIGKILL)
    assert (out / ".checkpoint.npz.part").exists()
    finish_and_compare(out, config)


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_saves_the_run(tmp_path, number, code):
    config, out = write_config(tmp_path), tmp_path / "run"
    with Running(out, *ISLANDS, "run", config, "--out", out, "--json", *ENDLESS) as run:
        run.reach(5)
        os.killpg(run.process.pid, number)
        result = run.finish(code)
    assert result["stop_reason"] == "interrupted"
    assert result["epochs"] == read_run(out).epochs == len(course(out))
    finish_and_compare(out, config)


@pytest.fixture
def stuck_run(tmp_path):
    (tmp_path / "shop.py").write_text(STUCK)
    config = write_config(tmp_path, problem={"objective": "shop:cost", "size": 30}, islands=[], migration={})
    with Running(tmp_path / "run", *ISLANDS, "run", config, "--out", "run", "--json", *ENDLESS) as run:
        run.wait_for((tmp_path / "stuck").exists, "the objective to hang")
        yield run


def test_a_signal_does_not_wait_for_an_endless_epoch(stuck_run):
    stuck_run.process.terminate()
    result = stuck_run.finish(143)
    assert result["epochs"] == read_run(stuck_run.out).epochs == len(course(stuck_run.out))


def test_a_second_ctrl_c_leaves_without_saving(stuck_run):
    while stuck_run.process.poll() is None:
        stuck_run.process.send_signal(signal.SIGINT)
        time.sleep(0.05)
    assert stuck_run.finish(130) is None
    assert not (stuck_run.out / "result.json").exists()
