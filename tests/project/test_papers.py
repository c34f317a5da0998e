"""The configurations under configs/papers, against the figures of their sources."""

import subprocess
import sys
from statistics import mean

import numpy as np
import pytest

import islands


@pytest.fixture
def run(repository):
    def run_paper(name, seed=1, **options):
        config = repository / "configs" / "papers" / f"{name}.yaml"
        result = islands.run(config, seed=seed, backend="local", **options)
        assert all((one.init, one.local_search) == ("random", "none") for one in result.config.islands)
        return result

    return run_paper


@pytest.mark.slow
@pytest.mark.parametrize(("size", "printed_mean", "runs"), [(30, 437, 10), (50, 439, 4), (75, 559, 2)])
def test_whitleys_means_are_met_within_seven_per_cent(run, size, printed_mean, runs):
    assert mean(run(f"whitley-{size}", seed).cost for seed in range(1, runs + 1)) <= 1.07 * printed_mean


def test_the_grid_has_real_distances_and_needs_more_crosses_than_printed(run):
    results = [run("whitley-36", seed, set={"stop.children": 11_200}) for seed in range(1, 6)]
    assert not results[0].instance.has_integer_costs
    assert 36 <= mean(result.cost for result in results) <= 1.07 * 36


@pytest.mark.parametrize(("name", "printed"), [("oliver30", 421), ("eilon50", 428), ("eilon75", 545)])
def test_the_bundled_files_do_not_list_the_answer(repository, name, printed):
    problem = islands.load(repository / "configs" / "papers" / "problems" / f"{name}.tsp")
    assert problem.cost(np.arange(problem.size)) > 2 * printed


def test_erx_beats_the_other_crossovers_and_cx_comes_last(run):
    best = {island["crossover"]: island["best"] for island in run("whitley-operators").islands}
    assert best["erx"] < min(best["ox"], best["pmx"]) <= max(best["ox"], best["pmx"]) < best["cx"]


def test_recombination_improves_the_assembly_line(run):
    result = run("whitley-line", set={"stop.children": 5000})
    assert result.instance.objective.lower_limit() < result.cost < result.history[0]["best"]


@pytest.mark.usefixtures("tsplib_dir")
def test_edge_sensitivity_solves_gr24(run):
    assert 1272 in (run("kesy-gr24", seed).cost for seed in range(1, 4))


@pytest.mark.usefixtures("tsplib_dir")
@pytest.mark.parametrize("kind", ["symmetric", "asymmetric"])
def test_eax_with_either_merge_beats_erx(run, kind):
    erx, *eax = (island["best"] for island in run(f"nagata-{kind}", epochs=2).islands)
    assert max(eax) < 0.8 * erx


@pytest.mark.slow
def test_the_runner_prints_ours_beside_theirs(repository):
    command = [sys.executable, repository / "benchmarks" / "papers.py", "whitley", "--runs", "1"]
    assert "| 75 | 545 |" in subprocess.check_output(command, text=True)
