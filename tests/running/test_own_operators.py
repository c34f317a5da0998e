"""The user's own crossover and mutation work wherever a built-in one does."""

import functools
import subprocess
import sys

import numpy as np
import pytest

import islands
from tests.reports import untimed

RNG = np.random.default_rng(1)
POINTS = islands.Problem.from_points(RNG.random((150, 2)))
LOCAL = {"backend": "local", "seed": 1}
SETTINGS = {
    "islands": (POINTS, {}),
    "regions": (
        islands.Problem.from_points(POINTS.points[:60]),
        {"method": "regions", "regions": {"size": 50, "batch": 1, "populations": [4, 4]}},
    ),
    "path": (
        islands.load(POINTS, start=3, end=9, fixed=[(1, 2)]),
        {},
    ),
    "directed": (islands.Problem.from_matrix(RNG.integers(1, 99, (30, 30))), {}),
    "objective": (islands.Problem.from_objective(lambda order: order[:5].sum(), 15), {}),
}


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
    if name == "regions":
        del island["population"], island["count"], options["migration"]
        island["children"] = 2
    for epochs in (2, 5):
        resumed = islands.solve(problem, epochs=epochs, out=tmp_path, resume=True, **options)
    assert calls and all(calls)
    whole = islands.solve(problem, epochs=5, **options)
    assert (resumed.tour, untimed(resumed.islands)) == (whole.tour, untimed(whole.islands))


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
    island = own_operator("mutation", []) | own_operator("crossover", []) | {"children": 2}
    local, ray = (
        islands.solve(problem, islands=[island], seed=1, backend=on, **keys) for on in ("local", "ray")
    )
    assert (ray.backend, ray.tour, untimed(ray.islands)) == ("ray", local.tour, untimed(local.islands))


def splice(first, second, rng, head=3):
    return np.concatenate([first[:head], second[~np.isin(second, first[:head])]])


class Splicer:
    def __call__(self, first, second, rng):
        return splice(first, second, rng)


NAMELESS = {
    "partial": functools.partial(splice, head=5),
    "lambda": lambda first, second, rng: splice(first, second, rng),
    "closure": (lambda head: functools.wraps(splice)(lambda *given: splice(*given, head)))(5),
    "method": Splicer().__call__,
    "object": Splicer(),
}


@pytest.mark.parametrize("kind", NAMELESS)
def test_a_saved_callable_with_no_name_says_what_to_pass(kind, tmp_path):
    cross = NAMELESS[kind]
    options = {"islands": [{"crossover": cross, "population": 4}], "out": tmp_path, **LOCAL}
    first = islands.solve(POINTS, epochs=2, **options)
    with pytest.raises(islands.InputError, match=r'pass it again, as in .*set=\{"islands.0.crossover"'):
        islands.run(tmp_path / "config.yaml", problem=POINTS)
    again = islands.run(tmp_path / "config.yaml", problem=POINTS, set={"islands.0.crossover": cross})
    assert again.tour == first.tour
    with pytest.raises(islands.InputError, match=r"islands.0.crossover, .* with resume=True"):
        islands.resume(tmp_path)
    assert islands.solve(POINTS, epochs=3, resume=True, **options).epochs == 3
    assert islands.resume(tmp_path, code=[cross], epochs=4).epochs == 4


def test_a_scripts_functions_are_saved_so_that_they_run_or_say_what_to_pass(cli, tmp_path):
    (job := tmp_path / "job/ops").mkdir(parents=True)
    (job / "mine.py").write_text("class Ops:\n    def turn(tour, rng): return tour[::-1]")
    (job.parent / "script.py").write_text(
        "import islands, ops.mine\n"
        "def turn(tour, rng): return tour[::-1]\n"
        "for out, own in {'module': ops.mine.Ops.turn, 'script': turn}.items():\n"
        "    islands.solve('cities.tsp', islands=[{'mutation': own}], epochs=2, backend='local', out=out)"
    )
    cli("generate", "uniform", 30, "--out", "cities.tsp")
    subprocess.run([sys.executable, "job/script.py"], check=True)
    assert (
        cli("run", "module/config.yaml", "--json").json["tour"]
        == cli("resume", "module", "--json").json["tour"]
    )
    assert "<python>:turn stands for" in cli("run", "script/config.yaml").refusal
    assert "resume=True" in cli("resume", "script").refusal
