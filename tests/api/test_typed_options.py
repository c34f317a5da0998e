"""The options of the Python functions are typed, and their types list what the functions take."""

import os
import re
import subprocess
import sys

import pytest

from islands.api.option_types import LoadOptions, RunOptions
from islands.experiment.api import CompareOptions
from islands.experiment.definition import Definition
from islands.planning.config.keywords import KEYS
from islands.planning.config.schema import Config

PROGRAM = """import islands
result = islands.solve("a.tsp", time_limit="5m", start="Depot", before=[("a", "b")], islands=[{"count": 2}])
islands.run({"problem": "a.tsp"}, initial_tour=result, out="run", set={"islands.0.bias": 1.5})
islands.compare("e.yaml", seeds=3, preset="published").summary[0]["mean"]
islands.solve("a.tsp", time_limt=5)
islands.run("a.yaml", backend="threads")
islands.resume("run", seed=1)
islands.load("a.tsp", epochs=3)
islands.solve_many(["a.tsp"], out="run")
"""


def test_the_types_have_every_option_and_no_other():
    every = {*KEYS, *Config.model_fields, "set"} - {"problem"}
    assert RunOptions.__optional_keys__ == every
    assert CompareOptions.__optional_keys__ == every | set(Definition.model_fields)
    assert LoadOptions.__optional_keys__ == {
        "set",
        *(name for name in KEYS if KEYS[name].startswith("problem.")),
    }


@pytest.mark.slow
def test_mypy_takes_right_calls_and_catches_wrong_ones(repository, tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    environment = os.environ | {"MYPYPATH": str(repository)}
    printed = subprocess.run(command, cwd=repository, env=environment, capture_output=True, text=True).stdout
    assert re.findall(r"program.py:(\d+): error", printed) == list("56789"), printed
    assert 'did you mean "time_limit"' in printed
