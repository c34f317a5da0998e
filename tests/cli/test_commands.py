import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from islands.cli.app import COMMANDS
from tests.reports import untimed

SQUARE = "name,x,y\na,0,0\nc,3,4\nb,3,0\nd,0,4\n"


@pytest.fixture
def square(tmp_path):
    (tmp_path / "square.csv").write_text(SQUARE)
    return "square.csv"


@pytest.fixture
def cities(cli):
    assert cli("generate", "uniform", 80, "--seed", 1, "--out", "cities.tsp", "--json").json["size"] == 80
    return "cities.tsp"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_json_and_quiet(cli, command):
    done = cli(command, "--help")
    assert done.code == 0 and "--json" in done.stdout and "--quiet" in done.stdout


def test_solve_says_what_it_understood_and_who_found_each_best(cli, cities):
    done = cli("solve", cities, "--seed", 1, "--epochs", 5)
    (folder,) = Path("runs").iterdir()
    result = json.loads((folder / "result.json").read_text())
    assert done.stdout.startswith(f"Cost {result['cost']}\n") and str(folder) in done.stdout
    assert "80" in done.stderr.splitlines()[0] and f"new best {result['cost']} from island" in done.stderr
    assert cli("evaluate", cities, folder / "best.tour", "--json").json["cost"] == result["cost"]
    assert cli("bound", cities, "--json").json["bound"] <= result["cost"]


def test_json_writes_nothing_and_quiet_logs_nothing(cli, square):
    done = cli("solve", square, "--json", "--quiet", "--start", "b")
    assert (done.json["cost"], done.json["tour"][0], done.stderr) == (14, "b", "")
    assert [path.name for path in Path().iterdir()] == [square]


def test_runs_that_start_together_get_a_folder_each(cli, square, monkeypatch):
    monkeypatch.setattr("time.strftime", lambda *_: "now")
    assert [cli("solve", square).code for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in Path("runs").iterdir()) == ["square-now", "square-now-2"]


def test_a_problems_name_cannot_leave_the_runs_folder_or_drive_the_terminal(cli, cities):
    text = Path(cities).read_text().split("\n", 1)[1]
    Path("odd.tsp").write_text(f"NAME: ../../up\x1b[2J\n{text}")
    done = cli("solve", "odd.tsp", "--epochs", 1)
    assert done.code == 0 and "\x1b" not in done.stderr and len(list(Path("runs").glob("*/best.tour"))) == 1


def test_a_resolved_configuration_runs_again_to_the_same_tour(cli, cities):
    first = cli("solve", cities, "--epochs", 4, "--out", "first", "--json").json
    again = cli("run", "first/config.yaml", "--workers", 1, "--json").json
    assert (again["tour"], untimed(again["islands"]), again["seed"]) == (
        first["tour"],
        untimed(first["islands"]),
        first["seed"],
    )


def test_options_override_the_file_and_set_overrides_options(cli, cities):
    Path("a.yaml").write_text(
        "problem: {file: gone.tsp}\nseed: 1\nislands: [{crossover: erx}]\nstop: {epochs: 9}"
    )
    options = ["--problem", cities, "--seed", 2, "--epochs", 5, "--set", "stop.epochs=2"]
    result = cli("run", "a.yaml", *options, "--set", "islands.0.bias=1.5", "--out", "a", "--json").json
    assert (result["seed"], result["epochs"]) == (2, 2)
    assert yaml.safe_load(Path("a/config.yaml").read_text())["islands"][0]["bias"] == 1.5


def test_a_folder_is_kept_unless_it_is_resumed(cli, cities):
    options = ["solve", cities, "--seed", 1, "--out", "a", "--json"]
    first = cli(*options, "--epochs", 2, "--resume").json
    assert "already holds a run" in cli(*options).refusal
    assert json.loads(Path("a/result.json").read_text()) == first
    assert cli(*options, "--epochs", 3, "--resume").json["epochs"] == 3
    assert cli("resume", "a", "--epochs", 4, "--json").json["epochs"] == 4
    assert "seed cannot change" in cli("resume", "a", "--set", "seed=3").refusal


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sovle x", "did you mean 'solve'"),
        ("solve", "PROBLEM"),
        ("solve missing.tsp", "missing.tsp"),
        ("solve square.csv --tme-limit 5", "--time-limit"),
        ("solve square.csv --time-limit soon", "--time-limit"),
        ("solve square.csv --workers 0", "--workers: runtime.workers: must be at least 1"),
        ("solve square.csv --backend rey", "did you mean 'ray'"),
        ("solve square.csv --set seed", "KEY=VALUE"),
        ("solve square.csv --set stop.epoch=1", "did you mean 'epochs'"),
        ("solve square.csv --set islands=[", "--set islands"),
        ("solve square.csv --resume", "--out"),
        ("solve square.csv --out square.csv/run", "square.csv/run"),
        ("run square.csv", "not a configuration"),
        ("run .", "."),
        ("resume nowhere", "nowhere"),
        ("generate uniform ten", "ten"),
        ("generate unifrom 10", "uniform"),
        ("generate uniform 10 --out square.csv/a.tsp", "square.csv"),
        ("solve square.csv --set islands.1.bias=2", "none are listed"),
    ],
)
def test_bad_input_is_one_line_and_leaves_nothing(cli, square, arguments, words):
    assert words in cli(*arguments.split()).refusal
    assert [path.name for path in Path().iterdir()] == [square]


def test_evaluate_checks_the_constraints(cli, square):
    Path("tour.txt").write_text("a\nc\nb\nd\n")
    assert cli("evaluate", square, "tour.txt", "--open").stdout == "14\n"
    assert "forbidden edge a,c" in cli("evaluate", square, "tour.txt", "--forbid", "a,c").refusal


def test_a_generated_problem_can_be_piped_in(cli, cli_process):
    text = cli("generate", "grid", 4, "--out", "-").stdout
    assert cli_process("solve", "-", "--json", input=text).json["cost"] == 400


def test_no_feasible_tour_exits_3(cli):
    Path("cut.csv").write_text("0,1,inf,inf\n1,0,inf,inf\ninf,inf,0,1\ninf,inf,1,0\n")
    done = cli("solve", "cut.csv", "--json")
    assert (done.code, done.stdout) == (3, "")


def test_what_the_users_code_prints_stays_out_of_the_result(cli_process, tmp_path):
    code = "import os\nprint('hello')\ndef score(order):\n    os.write(1, b'x')\n    return int(order[0])\n"
    (tmp_path / "mine.py").write_text(code)
    (tmp_path / "a.yaml").write_text("problem: {objective: 'mine:score', size: 3}")
    done = cli_process("run", "a.yaml", "--backend", "local", "--json")
    assert done.json["cost"] == 0 and "hello" in done.stderr


def test_a_closed_pipe_gives_no_traceback(square, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "islands", "solve", square, "--json"]
    no_output = subprocess.run([*command, "--quiet"], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    no_log = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=writer)
    os.close(writer)
    assert (no_output.returncode, no_output.stderr) == (1, b"")
    assert (no_log.returncode, json.loads(no_log.stdout)["cost"]) == (0, 14)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic", "rich", "yaml"}),
        (["solve", "missing.tsp"], {"numba", "ray"}),
        (
            ["solve", "cities.tsp", "--json"],
            {"ray", "rich", "matplotlib", "openpyxl", "jinja2", "networkx.classes"},
        ),
    ],
)
def test_only_what_is_needed_is_imported(cli_process, cities, arguments, unwanted):
    log = cli_process(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "click" in imported and not imported & unwanted


def test_the_log_says_when_a_round_starts_and_why_the_mean_jumps(cli, tmp_path):
    cli("generate", "uniform", 200, "--seed", 1, "--out", "a.tsp")
    log = cli("solve", "a.tsp", "--seed", 1, "--out", "run").stderr
    lines = map(json.loads, (tmp_path / "run" / "progress.jsonl").read_text().splitlines())
    first = next(line for line in lines if line["round"] == 1)
    (said,) = (line for line in log.splitlines() if "round" in line)
    assert said.startswith(f"epoch {first['epoch']},") and "new tours, so the mean jumps" in said


def test_examples_are_copied_and_replace_nothing(cli, repository, tmp_path):
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples" / "deliveries.csv").write_text("mine")
    assert cli("examples", "--json").json["kept"] == 1
    assert (tmp_path / "examples" / "deliveries.csv").read_text() == "mine"
    name = "configs/archipelago.yaml"
    assert (tmp_path / name).read_bytes() == (repository / name).read_bytes()
    assert "cannot be written" in cli("examples", name).refusal


@pytest.mark.parametrize("flags", [["-q"], ["--json"], ["-q", "--json"]])
def test_no_option_hides_that_a_tour_is_only_a_first_one(cli, repository, flags):
    outcome = cli("solve", repository / "examples/uniform1000.tsp", "--time-limit", "1ms", *flags)
    assert outcome.code == 0 and outcome.stderr.count("only a quick first tour") == 1
