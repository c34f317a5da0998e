"""The benchmarks reach into the package, so a change there can break them. No test here reads a time."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).resolve().parents[2] / "benchmarks"
SAMPLE = FOLDER.parent / "examples" / "uniform1000.tsp"
# Each script's smallest work, and a piece of its last result.
SMALL_RUNS = {
    "bounds.py": ("--uniform 200", "200 points: bound 0.7"),
    "checkpoints.py": ("1000", "1,000  islands"),
    "network.py": ("--nodes 900 --stops 20 --seeds 1", "| triangles |"),
    "reading.py": ("--scale 0.002 places.gpx half.csv roads.csv google.json", "| CSV, roads | 200 → 2,000 |"),
    "report_size.py": ("--scale 0.002", "50      200"),
    "critical_path.py": (f"{SAMPLE} --cores 8 --nodes 2", "efficiency_after_start_up"),
    "scaling.py": (f"model-check {SAMPLE} --seeds 1", "| uniform1000 | 1 |"),
}
# These have no small size, so they are only loaded. `families.py` loads the last two.
LOADED = sorted({path.name for path in FOLDER.glob("*.py")} - {*SMALL_RUNS, "solvers.py", "grouped.py"})


def output_of(script, arguments, folder):
    command = [sys.executable, FOLDER / script, *arguments.split()]
    return subprocess.check_output(command, cwd=folder, encoding="utf-8", timeout=300)


@pytest.mark.parametrize("script", SMALL_RUNS)
def test_a_benchmark_runs_at_a_small_size(script, tmp_path):
    arguments, expected = SMALL_RUNS[script]
    assert expected in output_of(script, arguments, tmp_path)


@pytest.mark.parametrize("script", LOADED)
def test_a_long_benchmark_loads(script, tmp_path):
    assert output_of(script, "--help", tmp_path).startswith(f"usage: {script}")
