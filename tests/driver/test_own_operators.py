"""The user's own crossover and mutation work wherever a built-in one does."""

import shutil

import numpy as np
import pytest

import islands

RNG = np.random.default_rng(1)
POINTS = islands.Problem.from_points(RNG.random((150, 2)))
LOCAL = {"backend": "local", "seed": 1}
SETTINGS = {
    "islands": (POINTS, {}),
    "regions": (POINTS, {"method": "regions", "regions": {"size": 80, "batch": 1, "populations": [4, 4]}}),
    "path": (
        islands.load(POINTS, start=3, end=9, fixed=[(1, 2)]),
        {},
    ),
    "directed": (islands.Problem.from_matrix(RNG.integers(1, 99, (30, 30))), {}),
    "objective": (islands.Problem.from_objective(lambda order: order[:5].sum(), 15), {}),
}
JOB = """
problem: {objective: "costs:disorder", size: 20}
islands: [{crossover: "ops/mine.py:cross", mutation: "ops/mine.py:turn"}, {crossover: cx}]
seed: 1
runtime: {backend: local}
"""
OPERATORS = """
def cross(first, second, rng):
    head = list(first[: rng.integers(len(first))])
    return head + [city for city in second if city not in head]

def turn(tour, rng):
    return [*tour[1:], tour[0]]
"""


def own_operator(key, calls):
    def check(*tours):
        calls.append(all(sorted(tour) == list(range(len(tour))) for tour in tours))
        return tours[-1][::-1]

    if key == "mutation":
        return {"crossover": "ox", key: lambda tour, rng: check(tour)}
    # `cx` soon stalls, which is when a `finish` takes over.
    return {"crossover": "cx", key: lambda first, second, rng: check(first, second)}


@pytest.mark.parametrize("key", ["crossover", "finish", "mutation"])
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow if name == "regions" else ()) for name in SETTINGS]
)
def test_it_gets_plain_indexes_and_its_run_resumes_exactly(name, key, tmp_path):
    (problem, keys), calls = SETTINGS[name], []
    island = {"population": 4, "count": 2, "local_search": "none", **own_operator(key, calls)}
    options = {
        "islands": [island],
        "migration": {"interval": 500 if key == "finish" else 20},
        **keys,
        **LOCAL,
    }
    for epochs in (2, 5):
        resumed = islands.solve(problem, epochs=epochs, out=tmp_path, resume=True, **options)
    assert calls and all(calls)
    whole = islands.solve(problem, epochs=5, **options)
    assert (resumed.tour, resumed.islands) == (whole.tour, whole.islands)


def test_a_mutation_is_called_at_its_rate_and_a_faulty_one_is_named():
    calls = []
    island = own_operator("mutation", calls) | {"population": 20}
    result = islands.solve(POINTS, islands=[island], children=2000, **LOCAL)
    assert result.config.islands[0].mutation_rate == 0.1 and 150 < len(calls) < 250
    with pytest.raises(
        islands.RunError, match=r"the mutation .*<lambda> returned None, not each .* the tour \["
    ):
        islands.solve(POINTS, islands=[{"mutation": lambda tour, rng: None}], **LOCAL)


@pytest.mark.slow
def test_they_give_the_same_regions_on_ray():
    problem, keys = SETTINGS["regions"]
    island = own_operator("mutation", []) | own_operator("crossover", [])
    local, ray = (
        islands.solve(problem, islands=[island], seed=1, backend=on, **keys) for on in ("local", "ray")
    )
    assert (ray.backend, ray.tour, ray.islands) == ("ray", local.tour, local.islands)


@pytest.mark.slow
@pytest.mark.parametrize("how", [shutil.move, shutil.copytree])
@pytest.mark.parametrize(
    "command",
    [("resume", "new/job/runs/a"), ("run", "new/job/job.yaml", "--resume", "--out", "new/job/runs/a")],
)
def test_a_job_that_is_moved_with_its_modules_resumes(command, how, cli_process, tmp_path):
    (job := tmp_path / "job" / "ops").mkdir(parents=True)
    (job / "mine.py").write_text(OPERATORS)
    (job.parent / "job.yaml").write_text(JOB)
    (job.parent / "costs.py").write_text("def disorder(order): return int(abs(order - sorted(order)).sum())")
    assert cli_process("run", "job/job.yaml", "--epochs", 2, "--out", "job/runs/a").code == 0
    how(job.parent, tmp_path / "new" / "job")
    if job.exists():  # a copy uses its own modules
        (job / "mine.py").write_text("raise SystemExit")
    assert cli_process(*command, "--epochs", 4, "--json").json["epochs"] == 4
    config = (tmp_path / "new/job/runs/a/config.yaml").read_text()
    assert config.count(str(tmp_path / "new" / "job")) == 3
