"""A signal is acted on whenever it arrives."""

import os
import signal
import sys

import pytest

from tests.processes import Running, write_config

pytestmark = pytest.mark.slow

# On a busy machine a handler may return only after the wait that it interrupted should have ended.
SLOW_HANDLER = """
import time
from islands.cli import main
from islands.running.driver.signals import Signals
from islands.params.run import TICK_SECONDS

def handle(*arguments, handle=Signals._handle):
    handle(*arguments)
    time.sleep(2 * TICK_SECONDS)

Signals._handle = handle
main()
"""


def test_a_signal_that_is_handled_late_still_stops_the_run(tmp_path):
    config = write_config(tmp_path, restarts={"enabled": False})  # or the rounds would grow
    arguments = ("run", config, "--epochs", 10**6, "--out", "run", "--json")
    with Running(tmp_path / "run", sys.executable, "-c", SLOW_HANDLER, *arguments) as run:
        run.reach(500)  # past the early improvements, so the main thread is waiting and not writing
        os.kill(run.process.pid, signal.SIGINT)
        assert run.finish(128 + signal.SIGINT)["stop_reason"] == "interrupted"
