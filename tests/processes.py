"""Real runs in processes of their own, and what every run folder must be like."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import yaml

from islands.formats.generate import generate
from islands.running.storage.progress_log import read_progress
from tests.reports import untimed

ROOT = Path(__file__).resolve().parents[1]
ISLANDS = (sys.executable, "-m", "islands")
# For a run that goes on while a test waits. It leaves the cores to Ray, and has fewer epochs to repeat.
UNHURRIED = """
import time
from islands.workers.ray.backend import RayBackend

def send(self, tasks, send=RayBackend.send):
    time.sleep(0.05)
    return send(self, tasks)

RayBackend.send = send
"""


def islands_after(code):
    """The command, in a process that first runs some Python."""
    return sys.executable, "-c", f"{code}\nfrom islands.cli import main\nmain()"


def write_config(folder, cities=400, **keys):
    """Five small islands. The rounds restart, so any number of epochs keeps them busy."""
    generate("uniform", cities, 7, folder / "cities.tsp")
    values = {
        "problem": {"file": "cities.tsp"},
        "seed": 3,
        "islands": [
            {"crossover": "erx", "population": 6},
            {"crossover": "eax-rand", "population": 8, "count": 2},
            {"crossover": "eax-alpha", "population": 8, "count": 2},
        ],
        "migration": {"interval": 1, "elites": 2},
        "runtime": {"backend": "local"},
    }
    (folder / "run.yaml").write_text(yaml.safe_dump(values | keys))
    return folder / "run.yaml"


def write_large_config(folder, **keys):
    """Its starting tours are large enough to go through Ray's store, and its later changes are not."""
    island = {"crossover": "eax-single", "finish": "eax-block", "population": 8, "count": 6}
    return write_config(
        folder, 3000, islands=[island], migration={"interval": 1, "topology": "complete"}, **keys
    )


def until(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what() if callable(what) else what}"
        time.sleep(0.005)
    return value


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def actors_under(process):
    found = []
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            if " ".join(child.cmdline()).startswith("ray::RayWorker"):
                found.append(child)
    return found


class Running:
    """A command in its own process group, which writes to the run folder `out`."""

    def __init__(self, out, *command, **options):
        self.out = out
        self._stdout, self._stderr = out.with_suffix(".stdout"), out.with_suffix(".stderr")
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | options.pop("env", {})
        with self._stdout.open("w") as stdout, self._stderr.open("w") as stderr:
            self.process = psutil.Popen(
                [str(word) for word in command],
                stdout=stdout,
                stderr=stderr,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
                **{"cwd": out.parent, "env": environment} | options,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    @property
    def stdout(self):
        return self._stdout.read_text()

    @property
    def stderr(self):
        return self._stderr.read_text()

    @property
    def epochs(self):
        log = self.out / "progress.jsonl"
        return log.read_bytes().count(b"\n") if log.exists() else 0

    def wait_for(self, condition, what):
        def holds():
            is_over = self.process.poll() is not None
            value = condition()
            assert value or not is_over, f"it ended before {what}:\n{self.stderr}"
            return value

        return until(holds, lambda: f"{what}:\n{self.stderr}")

    def reach(self, epoch):
        self.wait_for(lambda: self.epochs >= epoch, f"epoch {epoch}")

    def log(self, text, times=1):
        self.wait_for(lambda: self.stderr.count(text) >= times, repr(text))

    def finish(self, code=0):
        assert self.process.wait(240) == code, self.stderr
        assert "Traceback" not in self.stderr
        return json.loads(self._stdout.read_text() or "null")


def course(folder):
    """The progress log without what depends on timing."""
    keys = ("epoch", "best", "mean", "children", "found_by", "round")
    return [[line[key] for key in keys] for line in read_progress(folder / "progress.jsonl")]


def assert_undisturbed(folder, config):
    """The run ended as the same number of epochs does with nothing in its way, and logged the same."""
    import islands

    result = json.loads((folder / "result.json").read_text())
    calm = folder.with_name(f"{folder.name}-calm")
    expected = islands.run(config, epochs=result["epochs"], backend="local", workers=2, out=calm)
    assert (result["tour"], untimed(result["islands"])) == (expected.tour, untimed(expected.islands))
    assert course(folder) == course(calm)
    assert [line[0] for line in course(folder)] == list(range(1, result["epochs"] + 1))
