import gzip

import pytest
import yaml

import islands
from islands.errors import InputError
from islands.experiment.design import design_experiment
from islands.experiment.folder import config_file
from islands.experiment.optima import Optima
from islands.experiment.summary import yardsticks
from islands.formats.generate import generate
from islands.planning.config.settings import Settings
from tests.configs import load_config

ONE = "problems: [a.tsp]\n"


@pytest.fixture
def design(tmp_path):
    for seed, name in enumerate(("a.tsp", "b.tsp", "more/a.tsp")):
        generate("uniform", 20, seed, tmp_path / name)

    def make(text):
        (tmp_path / "e.yaml").write_text(text)
        return design_experiment(Settings.from_file(tmp_path / "e.yaml"), str(tmp_path / "e.yaml"))

    return make


def test_variants_and_sweeps_multiply(design):
    made = design(
        ONE
        + """
seeds: [7, 3]
islands: [{crossover: eax-alpha}, {crossover: eax-alpha}]
stop: {epochs: 4}
variants: {plain: , 2: {stop: {stagnation: 2}, migration.mode: copy}}
sweep: {islands.*.alpha: [0, 1.5]}
"""
    )
    assert [case.variant.name for case in made.cases] == [
        f"{name}, islands.*.alpha={alpha}" for name in ("plain", "2") for alpha in (0, 1.5)
    ]
    last = made.cases[-1].config
    assert [island.alpha for island in last.islands] == [1.5, 1.5]
    assert (last.stop.epochs, last.stop.stagnation, last.migration.mode) == (4, 2, "copy")
    assert made.cases[0].config.stop.stagnation is None
    assert [trial.seed for trial in made.trials] == [7] * 4 + [3] * 4


def test_globs_overlap_and_problems_of_one_name_are_told_apart(design):
    made = design("problems: ['**/*.tsp', b.tsp, {file: b.tsp, open: true, name: path}]\nseeds: 2")
    assert [case.name for case in made.cases][1:] == ["b", "more/a.tsp", "path"]
    assert [case.problem.closed for case in made.cases] == [True, True, True, False]
    assert made.seeds == [1, 2]


def test_the_problem_section_serves_every_problem_or_names_the_only_one(design):
    assert not any(case.problem.closed for case in design("problems: '*.tsp'\nproblem: {open: true}").cases)
    assert [case.optimum for case in design("problem: {file: a.tsp, optimum: 5}").cases] == [5]


def test_a_key_follows_what_can_change_a_result(design, tmp_path):
    key = design(ONE).cases[0].key
    (tmp_path / "moved.tsp.gz").write_bytes(gzip.compress((tmp_path / "a.tsp").read_bytes()))
    same = "problems: [{file: moved.tsp.gz, optimum: 3}]\nruntime: {workers: 2, backend: ray}\nseeds: 3"
    assert design(same).cases[0].key == key
    assert design("problems: [b.tsp]").cases[0].key != key
    assert design(ONE + "migration: {mode: copy}").cases[0].key != key
    assert (
        design(ONE + "migration: {topology: ring}").cases[0].key != key
    )  # a default, which asks for islands


def test_a_saved_configuration_asks_for_no_more_than_its_variant(design, tmp_path):
    for case in design(
        ONE + "variants: {a: , b: {migration.topology: ring}, c: {islands: [{bias: 2}]}}"
    ).cases:
        saved = load_config(yaml.safe_load(config_file(case, tmp_path)))
        assert saved.model_dump(exclude_unset=True) == case.config.model_dump(
            exclude_unset=True, exclude={"out"}
        )


def test_an_option_that_every_variant_overrides_is_refused(cli, design, tmp_path):
    design(ONE + "sweep: {stop.epochs: [1, 2]}")
    assert "--epochs: stop.epochs: has no effect" in cli("compare", "e.yaml", "--epochs", 5).refusal
    with pytest.raises(InputError, match=r"stop\.epochs: has no effect"):
        islands.compare("e.yaml", epochs=5)
    (tmp_path / "e.yaml").write_text("variants: {a: {stop.epochs: 1}, b: }")
    assert cli("compare", "e.yaml", "--epochs", 5, "--set", "problem.file=a.tsp", "--check").code == 0
    assert (
        "is a file" in cli("compare", "e.yaml", "--set", "problem=a.tsp", "--check", "--out", "b.tsp").refusal
    )


def test_a_target_gap_holds_beside_a_target_to_stop_at(design):
    text = "problem: {file: a.tsp, optimum: 100}\nstop: {target: 150}\n"
    targets = [yardsticks(design(text + more), {})["uniform20"].target for more in ("", "target_gap: 5")]
    assert targets == [150, 105]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seeds: 2", ["problems", "required"]),
        ("problems: []", ["line 1", "problems"]),
        ("problems: [a.tsp, gone.tsp]", ["problems.1", "gone.tsp"]),
        ("problems: ['*.atsp']", ["no file matches", "*.atsp"]),
        ("problems: ['${NO_SUCH_FOLDER}/*.tsp']", ["NO_SUCH_FOLDER"]),
        ("problems: [{generate: uniform}]", ["needs a size"]),
        ("problems: [a.tsp, {file: a.tsp, open: true}]", ["its own `name`"]),
        ("problems: '*.tsp'\nproblem: {optimum: 4}", ["line 2", "2 problems"]),
        (ONE + "varients: {a: {}}", ["line 2", "'variants'"]),
        (ONE + "migrtion: {}", ["line 2", "'migration'"]),
        (ONE + "seeds: 0", ["line 2", "seeds"]),
        (ONE + "seeds: true", ["line 2", "seeds"]),
        (ONE + "seeds: [1, 1]", ["twice"]),
        (ONE + "seeds: [1, -1]", ["line 2", "at least 0"]),
        (ONE + "variants:\n  a: {}\n  b: {migration.mode: cpy}", ["line 4", "variant b", "'copy'"]),
        (ONE + "variants: {a: {seed: 4}}", ["variant a", "whole experiment"]),
        (ONE + "variants: {a: {method: exact}}", ["variant a on uniform20", "exact"]),
        (ONE + "sweep: {islands.0.bias: [1, 99]}", ["line 2", "bias", "99"]),
        (ONE + "sweep: {islands.0.bias: []}", ["at least one"]),
        (ONE + "sweep: {islands.0.bias: 2}", ["must be a list"]),
        (ONE + "sweep: {islands.0.bias: [2, 2]}", ["twice"]),
        (ONE + "sweep: {islands.0.population: [9, 2], migration.elites: [1, 5]}", ["elites", "2 tours"]),
        (ONE + yaml.dump({"sweep": {key: list(range(99)) for key in "abcdef"}}), ["limit"]),
        (ONE + "optima: gone.csv", ["gone.csv"]),
        (ONE + "seed: 4\nseeds: [1, 2]", ["line 2", "no effect"]),
        ("problems: [{file: a.tsp, seed: 2}]", ["seed", "only for `generate`"]),
        (ONE + "checkpoint: {every: 5s}", ["line 2", "no effect"]),
        (ONE + "variants: {a: {problem.optimum: 4}}", ["variant a", "whole experiment"]),
        (ONE + "variants: {a: {stop: {epochs: 4}}}\nsweep: {stop.epochs: [1]}", ["variant a", "no effect"]),
    ],
)
def test_a_fault_in_any_combination_is_named(design, text, words):
    with pytest.raises(InputError) as refusal:
        design(text)
    assert all(word in str(refusal.value) for word in words), refusal.value
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        b"file,optimum\ntsp/a.tsp,12.5\ntsp/b.tsp,3\n",
        b"Our records\n\nCities;Instance;Best known\r\n20;A;12,5\r\n30;c;\r\n",
        "problem\toptimum\na\t12.5\n".encode("utf-16"),
        b'name,optimum\n"week 1 of 2 ,\nnorth",7\na,12.5\n',
        b"a.tsp,12.5\nb.tsp,3\n",
    ],
)
def test_optima_as_people_save_them(tmp_path, content):
    (tmp_path / "optima.csv").write_bytes(content)
    optima = Optima.read(tmp_path / "optima.csv")
    assert optima.of("its own name", tmp_path / "a.tsp.gz") == 12.5
    assert optima.of("c", tmp_path / "c.tsp") is None


def test_a_files_name_outranks_the_name_inside_it(tmp_path):
    (tmp_path / "optima.csv").write_text("problem,optimum\nlin,1\nlinhp,2\n")
    assert Optima.read(tmp_path / "optima.csv").of("lin", tmp_path / "linhp.tsp") == 2


@pytest.mark.parametrize("rows", ["a,1\nb,x", "a,1\nA,2", "a,1\nb,inf", "a,1\n,2"])
def test_a_bad_optimum_is_refused_with_its_line(tmp_path, rows):
    (tmp_path / "optima.csv").write_text(f"problem,optimum\n{rows}\n")
    with pytest.raises(InputError, match="line 3"):
        Optima.read(tmp_path / "optima.csv")


def test_the_shipped_experiments_can_run_and_are_not_timed(repository):
    files = sorted((repository / "configs/experiments").glob("*.yaml"))
    assert len(files) >= 5
    for file in files:
        made = design_experiment(Settings.from_file(file), str(file))
        assert not made.is_timed
        assert len({case.variant.name for case in made.cases}) > 1
