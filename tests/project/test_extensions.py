"""Follow "Where new things go" in docs/architecture.md to the letter, on a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from islands.compiled.cache import PACKAGE, cache_folder
from islands.compiled.warmup import ensure_compiled
from islands.running.storage.progress_log import read_progress

PAGE = (PACKAGE.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
ROWS = [
    [cell.strip(" `") for cell in row.split("|")]
    for row in re.findall(r"(?m)^\| an? (.*) \|$", PAGE.partition("## Where new things go")[2])
]
EXAMPLES = Path(__file__).with_name("extensions")
PLAIN = {"init": "random", "local_search": "none", "population": 20}


def example_of(part):
    return EXAMPLES / f"{part.lower().replace(' ', '_')}.py"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python with the extended package, and returns what it prints."""
    root = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(PACKAGE, root / "islands", ignore=shutil.ignore_patterns("__pycache__"))
    for part, new_file, _, _, table, line in ROWS:
        path = Path(shutil.copy(example_of(part), package / new_file))
        registry = next(found for up in path.parents if (found := up / "registry.py").exists())
        source, count = re.subn(
            rf"(?ms)^({table} = {{.*?)^}}", rf"\1    {line}\n}}", registry.read_text("utf-8")
        )
        assert count == 1, part
        registry.write_text(source, "utf-8")
    ensure_compiled()
    # Only the new kernels are then compiled, and they stay out of the user's cache.
    for folder in cache_folder().glob("islands.*"):
        shutil.copytree(folder, root / "cache" / folder.name)
    environment = os.environ | {"PYTHONPATH": str(root), "ISLANDS_CACHE_DIR": str(root / "cache")}

    def run(folder, *arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def run(python, tmp_path):
    """Runs a configuration for two epochs, resumes it for four more, and returns its progress log."""

    def run(problem=str(PACKAGE.parent / "configs/papers/problems/eilon50.tsp"), **keys):
        (tmp_path / "run.yaml").write_text(yaml.safe_dump({"problem": problem, "seed": 1, **keys}))
        python(
            tmp_path, "-m", "islands", "run", "run.yaml", "--epochs", 2, "--backend", "local", "--out", "run"
        )
        python(tmp_path, "-m", "islands", "resume", "run", "--epochs", 6)
        return list(read_progress(tmp_path / "run" / "progress.jsonl"))

    return run


def test_each_row_has_an_example_and_each_named_file_exists():
    assert {example_of(row[0]) for row in ROWS} == set(EXAMPLES.glob("*.py"))
    assert all((PACKAGE / new_file).with_name(model).exists() for _, new_file, _, model, _, _ in ROWS)
    named = re.findall(r"`([a-z_/]+(?:\.py|/))`", PAGE.partition("## Where new things go")[0])
    assert len(named) > 25
    assert [name for name in named if not (PACKAGE / name).exists()] == ["islands/", "tests/"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "island", [{"crossover": "mine"}, {"crossover": "eax-mine"}, {"crossover": "ox", "selection": "mine"}]
)
def test_a_crossover_a_kind_of_eax_and_a_selection(run, island):
    first, *_, last = run(islands=[PLAIN | island], restarts={"enabled": False})
    assert last["islands"][0]["crossover"] == island["crossover"] and last["mean"] < 0.95 * first["mean"]


@pytest.mark.slow
def test_a_mutation(run, tmp_path):
    (tmp_path / "costs.py").write_text("def disorder(order): return int(abs(order - sorted(order)).sum())")
    island = PLAIN | {"crossover": "ox", "crossover_rate": 0, "mutation": "mine", "mutation_rate": 1}
    log = run({"objective": "costs:disorder", "size": 40}, islands=[island], migration={"interval": 20})
    assert log[0]["best"] > 100 and log[-1]["best"] == 0


@pytest.mark.slow
def test_a_replacement_rule(run):
    first, *_, last = run(islands=[PLAIN | {"crossover": "ox", "replacement": "mine"}])
    gain = first["best"] - last["best"]
    assert gain > 0 and first["mean"] - last["mean"] == pytest.approx(gain / PLAIN["population"])


@pytest.mark.slow
def test_an_objective(python, tmp_path):
    program = """
import islands
from islands.objectives.sequences.mine import Mine
problem = islands.Problem("jobs", range(15), objective=Mine(range(15, 0, -1)))
islands.solve(problem, seed=1, epochs=1, out="run", migration={"interval": 20})
"""
    python(tmp_path, "-c", program)
    result = json.loads(python(tmp_path, "-m", "islands", "resume", "run", "--epochs", 4, "--json"))
    assert result["tour"] == list(range(14, -1, -1))  # the shortest job first


@pytest.mark.slow
@pytest.mark.parametrize(("heading", "options"), [("COMPLEX", ()), ("", ("--format", "mine"))])
def test_a_file_format(python, heading, options, tmp_path):
    (tmp_path / "box.txt").write_text(f"{heading}\n0 3+4j 3 4j")
    assert json.loads(python(tmp_path, "-m", "islands", "solve", "box.txt", *options, "--json"))["cost"] == 14
