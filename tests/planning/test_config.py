import random
from datetime import timedelta
from pathlib import Path

import pytest

from islands.errors import InputError
from islands.planning.config.load import config_text, load_settings
from tests.configs import load_config

EXAMPLE = """\
problem: {file: berlin52.tsp}
seed: 1
islands:
  - {crossover: erx, population: 20}
  - {crossover: eax-rand, population: 60}
  - crossover: eax-alpha
    alpha: 1.5
migration: {topology: ring, interval: 5, elites: 4, mode: move}
sharing: {edge_table: true}
stop: {time_limit: 5m, stagnation: 20}
runtime: {backend: ray}
checkpoint: {every: 60s}
"""


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="run.yaml"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
        return name

    return write


def test_the_example_is_read(written):
    config = load_config(written(EXAMPLE))
    assert [island.crossover for island in config.islands] == ["erx", "eax-rand", "eax-alpha"]
    assert (config.stop.time_limit, config.checkpoint.every, config.islands[2].alpha) == (300, 60, 1.5)


def test_case_decimal_commas_and_empty_sections_change_nothing(written):
    shouted = EXAMPLE.upper().replace("BERLIN52.TSP", "berlin52.tsp").replace("1.5", "1,5") + "regions:\n"
    assert load_config(written(shouted, "b.yaml")) == load_config(written(EXAMPLE))


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        (90, 90),
        ("90", 90),
        ("90s", 90),
        ("1.5m", 90),
        ("2H", 7200),
        ("1h30m", 5400),
        ("1 day 2 hours", 93600),
        ("250ms", 0.25),
        (".5d", 43200),
        (timedelta(days=1), 86400),
    ],
)
def test_times(given, seconds):
    assert load_config({"problem": "a", "stop": {"time_limit": given}}).stop.time_limit == seconds


@pytest.mark.parametrize("given", [1.5, "1.5", "1.5%", "1,5 %"])
def test_a_gap_is_in_per_cent(given):
    assert load_config({"problem": "a"}, {"stop.gap": given}).stop.gap == 1.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("eax-rand", "eax-rnad", "line 5: islands.1.crossover: .*'eax-rnad'; did you mean 'eax-rand'"),
        ("alpha: 1.5", "alhpa: 1.5", "line 7: islands.2.alhpa: unknown key; did you mean 'alpha'"),
        ("problem:", "probelm:", "line 1: probelm: unknown key; did you mean 'problem'"),
        ("seed: 1", "epochs: 1", "line 2: epochs: unknown key; did you mean 'stop.epochs'"),
        ("ring,", "rnig,", "line 8: migration.topology: 'rnig' .* did you mean 'ring'"),
        ("population: 20", "population: 1", "line 4: islands.0.population: must be at least 2, not 1"),
        ("population: 20", "population: 1e12", "line 4: islands.0.population: must be at most 1,000,000"),
        ("elites: 4", "elites: 21", "line 8: migration.elites: 21 are more than the 20 tours"),
        ("seed: 1", "seed: true", "line 2: seed: must be a whole number"),
        ("alpha: 1.5", "alpha: .nan", "line 7: islands.2.alpha"),
        ("alpha: 1.5", "alpha: 1,000", "line 7: islands.2.alpha: must be a number"),
        ("5m", "soon", "line 10: stop.time_limit: 'soon' is not a time"),
        ("5m", "-5", "line 10: stop.time_limit: must be more than 0"),
        ("{edge_table: true}", "yes", "line 9: sharing: must be a mapping"),
        ("backend: ray", "backend: local, address: auto", "line 11: runtime.address: .*backend is local"),
        ("problem: {file: berlin52.tsp}", "", "problem: is required"),
        (EXAMPLE, "just words", "is not a configuration"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(written, old, new, message):
    with pytest.raises(InputError, match=f"^run.yaml.*{message}"):
        load_config(written(EXAMPLE.replace(old, new)))


def test_overrides_reach_any_key(written):
    overrides = {
        "islands.*.population": "30",
        "islands.0.bias": 1.5,
        "islands.3.crossover": "pmx",
        "stop": {"epochs": 7},
        "stop.time_limit": None,
    }
    config = load_config(written(EXAMPLE), overrides)
    assert [island.population for island in config.islands] == [30, 30, 30, None]
    assert (config.islands[0].bias, config.islands[3].crossover) == (1.5, "pmx")
    assert (config.stop.epochs, config.stop.stagnation, config.stop.time_limit) == (7, 20, None)


def test_an_override_is_blamed_for_its_own_faults_only(written):
    settings = load_settings(written(EXAMPLE))
    with pytest.raises(InputError, match=r"^--set: islands.0.bias: must be at least 1"):
        settings.updated({"islands.*.bias": 0}, "--set").config()
    with pytest.raises(InputError, match=r"^--set: islands.9.bias: the list has 3 items"):
        settings.updated({"islands.9.bias": 1}, "--set")
    with pytest.raises(InputError, match=r"^run.yaml, line 8: migration.elites"):
        settings.updated({"islands.0.population": 2, "migration.mode": "copy"}, "--set").config()


def test_the_callers_dict_is_left_alone():
    given = {"problem": {"file": Path("a")}, "islands": [{"population": 5}]}
    load_config(given, {"islands.0.population": 9, "problem.open": True})
    assert given == {"problem": {"file": Path("a")}, "islands": [{"population": 5}]}


def test_paths_and_modules_are_found_beside_the_file(written, tmp_path):
    written("def cross(a, b, rng): return a", "in/mine.py")
    text = "problem: {file: a.tsp, initial_tour: a.tour}\nout: run\nislands: [{crossover: 'mine:cross'}]"
    config = load_config(written(text, "in/run.yaml"), {"problem.initial_tour": "here.tour"})
    assert (config.problem.file, config.problem.initial_tour, config.out) == (
        "in/a.tsp",
        "here.tour",
        "in/run",
    )
    assert config.islands[0].crossover == f"{tmp_path / 'in' / 'mine'}:cross"


@pytest.mark.parametrize("start", ["1e5", "007", "7", 7, "no", "null", "a: b", "é", ".5"])
def test_a_written_configuration_reads_back_the_same_from_anywhere(written, tmp_path, start):
    config = load_config(written(EXAMPLE), {"problem.start": start, "stop.target": 1e-7, "out": "taken"})
    again = load_config(written(config_text(config), "elsewhere/config.yaml"))
    assert again == load_config(config, {"problem.file": tmp_path / "berlin52.tsp", "out": None})


def test_fuzzed_files_give_a_configuration_or_one_line(written):
    rng = random.Random(1)
    pieces = [
        *"{}[]:,-&*!|>'\"%#\n\t ?~",
        "<<: ",
        "&a ",
        "*a",
        "!!set ",
        "!!binary ",
        "1e999",
        "null",
        "9" * 50,
    ]
    accepted = 0
    for _ in range(1500):
        text = EXAMPLE
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 3, 20]) :]
        try:
            load_config(written(text))
            accepted += 1
        except InputError as error:
            assert str(error).startswith("run.yaml") and "\n" not in str(error), text
    assert 0 < accepted < 1500


def test_any_value_at_any_key_gives_a_configuration_or_an_input_error():
    from islands.planning.config.schema import Config
    from islands.planning.config.shape import dotted_keys

    odd = [
        None,
        True,
        -1,
        10**400,
        float("inf"),
        "",
        "\0",
        "a\0:b",
        [],
        [None],
        [[1, {}]],
        {},
        {1: 2},
        b"x",
        print,
    ]
    refused = 0
    for key in dotted_keys(Config):
        for value in odd:
            try:
                load_config({"problem": "a"}, {key: value})
            except InputError:
                refused += 1
    assert refused > 500


def test_a_path_may_use_the_environment(written, monkeypatch):
    name = written("problem:\n  file: ${MY_DATA}/a.tsp", "in/run.yaml")
    with pytest.raises(InputError, match=r"line 2: problem.file: set the environment variable MY_DATA"):
        load_config(name)
    assert load_config(name, {"problem.file": "b.tsp"}).problem.file == "b.tsp"
    monkeypatch.setenv("MY_DATA", "../data")
    assert load_config(name).problem.file == "../data/a.tsp"
