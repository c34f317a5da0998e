"""A fingerprint changes when the user's code does, and only then."""

import functools
import json
import os
import subprocess
import sys
import threading

import numba
import numpy as np
import pandas as pd
import pytest

import islands
from islands.running.storage.fingerprint import differences, fingerprint
from islands.user_code import UserCode

JOB = {
    "costs.py": "import json, pathlib, rates\n"
    "TIMES = json.loads(pathlib.Path(__file__).with_name('times.json').read_text())\n"
    "KINDS = {'red', 'green', 'blue', 'black'}\n"
    "def cost(order):\n"
    "    from parts.late import fine\n"
    "    return rates.BASE + fine(order) + sum(TIMES) + len(KINDS) + (order in {'a', 'b', 'c'})\n",
    "rates.py": "BASE = 1\n",
    "parts/late.py": "from . import deep\ndef fine(order): return deep.FINE\n",
    "parts/deep.py": "FINE = 5\n",
    "times.json": "[1, 2]",
    "unused.py": "",
}


def of_job(folder, hash_seed, **edits):
    for name, text in (JOB | edits).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    script = (
        "import json; from islands.running.storage.fingerprint import UserCode, fingerprint;"
        f"print(json.dumps(fingerprint([UserCode('{folder}/costs:cost')])))"
    )
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    return json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment))


def test_a_job_is_known_by_its_modules_and_its_data_wherever_it_lies(tmp_path):
    first = of_job(tmp_path / "first", 1)
    assert first["islands"] == islands.__version__
    harmless = {"unused.py": "X = 1", "costs.py": f"# A comment.\n\n{JOB['costs.py']}"}
    assert of_job(tmp_path / "moved", 2, **harmless) == first
    edits = {"parts/deep.py": "FINE = 0", "times.json": "[1, 3]"}
    assert differences(first, of_job(tmp_path / "edited", 1, **edits)) == ["costs:cost", "parts/deep.py"]


def test_another_python_is_no_change_where_the_sources_tell():
    now = fingerprint([UserCode(weighted)])
    other = {name: "other" if name == "python" or ":" in name else each for name, each in now.items()}
    assert differences(other, now) == []
    assert differences(dict.fromkeys(now, "other"), now) == ["tests/running/test_fingerprint.py"]


def weighted(order, weight):
    return weight * order[0]


class Shop:
    def __init__(self, weight):
        self.weight, self.lock, self.itself = weight, threading.Lock(), self

    def __call__(self, order):
        return weighted(order, self.weight)


def in_a_notebook(cell):
    namespace = {"__name__": "__main__"}
    exec(cell, namespace)
    return namespace["cost"]


KINDS = {
    "closure": lambda weight: lambda order: weighted(order, weight),
    "default": lambda weight: lambda order, weight=weight: weighted(order, weight),
    "partial": lambda weight: functools.partial(weighted, weight=weight),
    "object": Shop,
    "method": lambda weight: Shop(weight).__call__,
    "array": lambda weight: Shop(np.full((3, 3), weight)),
    "rows": lambda weight: Shop([[0.5] * 200 + [weight]] * 200),
    "pairs": lambda weight: Shop({(k, k + 1): k * weight for k in range(200)}),
    "frame": lambda weight: Shop(pd.DataFrame({"name": ["a", "b"], "weight": [1, weight]})),
    "cached": lambda weight: functools.cache(lambda order: weight),
    "compiled": lambda weight: numba.njit(lambda order: weight),
    "global": lambda weight: in_a_notebook(
        f"W = {weight}\ndef fine(): return W\ndef cost(order): return fine()"
    ),
    "body": lambda weight: in_a_notebook(f"def cost(order): return [{weight} * job for job in order]"),
    "class": lambda weight: in_a_notebook(
        f"class A:\n def __call__(self, order): return {weight}\ncost = A()"
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_callable_is_known_by_what_it_reads(kind):
    first, same, other = (fingerprint([UserCode(KINDS[kind](weight))]) for weight in (2, 2, 3))
    assert first == same and len(differences(first, other)) == 1
