"""A closed terminal stops a run as SIGTERM does."""

import fcntl
import json
import os
import pty
import signal
import subprocess
import termios

import pytest

import islands
from tests.processes import ISLANDS, Running, assert_undisturbed, until, write_config

pytestmark = pytest.mark.slow

ENDLESS = ("--epochs", 10**6, "--out", "run")


def test_closing_the_terminal_saves_the_run(tmp_path):
    config, log = write_config(tmp_path, cities=120), tmp_path / "run" / "progress.jsonl"
    terminal, far_end = pty.openpty()

    def take_terminal():
        os.setsid()
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    streams = dict.fromkeys(("stdin", "stdout", "stderr"), far_end)
    command, environment = [*ISLANDS, "run", config, *map(str, ENDLESS)], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, preexec_fn=take_terminal, **streams) as run:
        try:
            os.close(far_end)
            until(lambda: b" gone" in os.read(terminal, 4096) and log.exists(), "the live view")
            os.close(terminal)
            assert run.wait(60) == 128 + signal.SIGHUP
        finally:
            run.kill()
    result = json.loads((tmp_path / "run" / "result.json").read_text())
    assert result["stop_reason"] == "interrupted"
    islands.resume(tmp_path / "run", epochs=result["epochs"] + 3)
    assert_undisturbed(tmp_path / "run", config)


@pytest.mark.parametrize("backend", ["local", "ray"])
def test_a_hang_up_to_the_group_saves_unless_it_is_ignored(backend, tmp_path):
    command = (
        *ISLANDS,
        "run",
        write_config(tmp_path, cities=120),
        *ENDLESS,
        "--backend",
        backend,
        "--resume",
        "--json",
    )
    with Running(tmp_path / "run", "nohup", *command) as run:
        run.reach(3)
        os.killpg(run.process.pid, signal.SIGHUP)
        run.reach(run.epochs + 100)
        os.killpg(run.process.pid, signal.SIGTERM)
        epochs = run.finish(128 + signal.SIGTERM)["epochs"]
    with Running(tmp_path / "run", *command) as run:
        run.reach(epochs + 3)
        os.killpg(run.process.pid, signal.SIGHUP)
        assert run.finish(128 + signal.SIGHUP)["stop_reason"] == "interrupted"
