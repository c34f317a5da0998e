"""Fixtures for every test: the public instance folders, and two ways to run the command."""

import json
import os
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parent.parent


def pytest_collection_modifyitems(items):
    """The longest files go first, so that the two processes of a whole run end together."""
    items.sort(key=lambda item: item.path.parent.name not in ("workers", "project"))


@pytest.fixture(scope="session", autouse=True)
def _signals_as_in_a_terminal():
    """A job in the background ignores SIGINT, and one under nohup SIGHUP. Child processes inherit both."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(scope="session", autouse=True)
def _no_cluster_of_the_developers():
    os.environ.pop("RAY_ADDRESS", None)


@pytest.fixture(scope="session", autouse=True)
def _no_key_of_the_developers(tmp_path_factory):
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


def _folder_from(variable):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to run this test")
    folder = Path(os.environ[variable]).resolve()
    assert folder.is_dir(), f"{variable} is not a folder: {folder}"
    return folder


@pytest.fixture(scope="session")
def tsplib_dir():
    return _folder_from("TSPLIB_DIR")


@pytest.fixture(scope="session")
def flowshop_dir():
    return _folder_from("FLOWSHOP_DIR")


@pytest.fixture(scope="session")
def benchmarks_dir():
    return _folder_from("BENCHMARKS_DIR")


@pytest.fixture(scope="session")
def repository():
    return ROOT


@dataclass
class Outcome:
    code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.code == 0, self.stderr
        return json.loads(self.stdout)

    @property
    def refusal(self):
        """The message of a command that exited 2 with one line."""
        assert (self.code, self.stdout, len(self.stderr.splitlines())) == (2, "", 1), self
        return self.stderr.strip()


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """`cli("solve", path, "--json")` runs the command in this process, from `tmp_path`."""
    from islands.cli.app import invoke

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def run(*arguments):
        capsys.readouterr()
        code = invoke([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def cli_process(tmp_path):
    """Like `cli`, in a process of its own. Keywords go to `subprocess.run`."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "islands", *map(str, arguments)]
        options = {"cwd": tmp_path, "timeout": 300} | options
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
        return Outcome(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture(scope="session")
def _pool_process():
    from islands.running.pools.process import ChildProcess

    with closing(ChildProcess()) as worker:
        yield worker


@pytest.fixture
def warm_pool(_pool_process, monkeypatch):
    """Experiments on one core share one real process, which has started and loaded its kernels only once."""
    lent = SimpleNamespace(is_alive=True, run=_pool_process.run, close=lambda: None)
    monkeypatch.setattr("islands.running.pools.process.ChildProcess", lambda: lent)
