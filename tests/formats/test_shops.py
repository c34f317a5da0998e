"""Flow shops and assembly lines, from their files to a schedule that is checked from scratch."""

import csv
import io
import random
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
import yaml

import islands
from islands.formats.assembly_line import generate_assembly_line
from islands.formats.flowshop import read_taillard
from islands.formats.outputs import schedule_csv
from islands.running.storage.problem_state import problem_from_state, problem_state

TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
   3   2   12345   12   10
processing times :
 3 1 4
 1 5 2
"""
LINE = """stages:
  - {name: cut, setup_cost: 2}
  - {name: glue, machines: 2, idle_cost: 0.5}
jobs:
  - {name: lid, count: 2, setup: [1, 2], run: [3, 4]}
  - {name: box, setup: [2, 1], run: [1, 1]}
"""


@pytest.fixture
def load(tmp_path):
    def read(text, name="shop.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return islands.load(tmp_path / name, **options)

    return read


def rows_of(data):
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    return [
        row | {key: float(row[key]) for key in ("setup_start", "start", "end") if key in row} for row in rows
    ]


def checked_makespan(times, tour, rows):
    """`times[job][machine]`, by their names."""
    machines = list(times[tour[0]])
    assert [(row["machine"], row["job"]) for row in rows] == [(m, job) for m in machines for job in tour]
    machine_free, job_free = defaultdict(float), defaultdict(float)
    for row in rows:
        assert row["start"] == max(machine_free[row["machine"]], job_free[row["job"]])
        assert row["end"] - row["start"] == pytest.approx(times[row["job"]][row["machine"]])
        machine_free[row["machine"]] = job_free[row["job"]] = row["end"]
    return max(job_free.values())


def checked_line_cost(line, tour, rows):
    types = [job for job in line["jobs"] for _ in range(job["count"])]
    assert len(rows) == len(types) * len(line["stages"])
    ready, cost = dict.fromkeys(map(str, tour), 0), 0
    for number, stage in enumerate(line["stages"]):
        here = [row for row in rows if row["stage"] == stage["name"]]
        assert sorted(row["job"] for row in here) == sorted(ready)
        assert {int(row["machine"]) for row in here} <= set(range(1, stage["machines"] + 1))
        for machine in {row["machine"] for row in here}:
            queue = sorted((row for row in here if row["machine"] == machine), key=lambda row: row["start"])
            if number == 0:
                assert all(tour.index(int(a["job"])) < tour.index(int(b["job"])) for a, b in pairwise(queue))
            for before, row in pairwise([{"end": 0, "type": None}, *queue]):
                kind = types[int(row["job"]) - 1]
                setup = 0 if before["type"] == kind["name"] else kind["setup"][number]
                assert row["type"] == kind["name"]
                assert row["setup_start"] >= before["end"] and row["start"] >= ready[row["job"]]
                assert row["start"] - row["setup_start"] == pytest.approx(setup)
                assert row["end"] - row["start"] == pytest.approx(kind["run"][number])
                cost += setup * stage["setup_cost"] + kind["run"][number] * stage["run_cost"]
                cost += (row["setup_start"] - before["end"]) * stage["idle_cost"]
        ready = {row["job"]: row["end"] for row in here}
    return cost


def test_a_taillard_file_has_a_row_for_each_machine(load):
    problem = load(TAILLARD + TAILLARD.replace("3 1 4", "9 9 9"))
    assert problem.objective.times.tolist() == [[3, 1], [1, 5], [4, 2]]
    assert "instance 1 of 2" in problem.description
    assert problem.cost([1, 2, 0]) == 9
    assert load(TAILLARD + TAILLARD.replace("3 1 4", "9 9 9"), instance=2).cost([0, 1, 2]) == 29


def test_our_lower_limit_against_taillards(flowshop_dir):
    instances = [one for path in flowshop_dir.glob("tai*.txt") for one in read_taillard(path.read_text(), "")]
    assert len(instances) == 60
    assert all(one.shop.lower_limit() <= one.lower_bound <= one.upper_bound for one in instances)
    assert instances and all(one.shop.lower_limit() >= 0.98 * one.lower_bound for one in instances)


@pytest.mark.parametrize(
    ("text", "options", "ids"),
    [
        ("3,1.5\n1,5\n4,2\n", {}, [1, 2, 3]),
        ("3 1.5\n1 5\n4 2\n", {}, [1, 2, 3]),
        ("saw,drill\n3,1.5\n1,5\n4,2\n", {}, [1, 2, 3]),
        ("\ufeffWeek 12;;\nJob;saw;drill\n007;3;1,5\n\n12;1;5\n9;4;2\n", {}, ["007", "12", "9"]),
        ("a,3,1.5\nb,1,5\nc,4,2\n", {}, ["a", "b", "c"]),
        ("saw,drill,job\n3,1.5,7\n1,5,8\n4,2,9\n", {}, ["7", "8", "9"]),
        ("job,1,2\na,3,1.5\nb,1,5\nc,4,2\n", {}, ["a", "b", "c"]),
        (",0,1\n0,3,1.5\n1,1,5\n2,4,2\n", {}, ["0", "1", "2"]),
        ("1,3,1.5\n2,1,5\n3,4,2\n", {"id_column": 1}, ["1", "2", "3"]),
        ("a,3,1.5\nb,1,5\nc,4,2\nTotal,8,8.5\n", {}, ["a", "b", "c"]),
        ("job,saw,drill,Total time\na,3,1.5,4.5\nb,1,5,6\nc,4,2,6\nSum,8,8.5,16.5\n", {}, ["a", "b", "c"]),
        (
            "job,client,Due,saw,drill\na,X,2026-01-05,3,1.5\nb,Y,2026-01-09,1,5\nc,X,,4,2\n",
            {"ignore": ["Due"]},
            list("abc"),
        ),
        (
            "job,release time,saw,drill,deadline\na,0,3,1.5,9\nb,2,1,5,9\nc,0,4,2,8\n",
            {"columns": "saw,drill"},
            ["a", "b", "c"],
        ),
        ("job,drill,qty,saw\na,1.5,9,3\nb,5,9,1\nc,2,9,4\n", {"columns": "saw,drill"}, ["a", "b", "c"]),
        ("job,saw,drill\na,0:03:00,0:01:30\nb,0:01:00,0:05:00\nc,0:04:00,0:02:00\n", {}, ["a", "b", "c"]),
        ("Machine,a,b,c\nsaw,3,1,4\ndrill,1.5,5,2\n", {}, ["a", "b", "c"]),
        ("Machine/Job,1,2,3\nsaw,3,1,4\ndrill,1.5,5,2\n", {}, ["1", "2", "3"]),
        (
            "machine,a,b,c,Total\n1,3,1,4,8\n2,1.5,5,2,8.5\ndue date,9,9,9,\n",
            {"ignore": ["due date"]},
            ["a", "b", "c"],
        ),
        (",Job 1,Job 2,Job 3\nsaw,3,1,4\ndrill,1.5,5,2\n", {}, ["Job 1", "Job 2", "Job 3"]),
        ("Job,1,2,3\nM1,3,1,4\nM2,1.5,5,2\n", {}, ["1", "2", "3"]),
        ("Job/Operation,1,2\n1,3,1.5\n2,1,5\n3,4,2\n", {}, ["1", "2", "3"]),
        (
            "Auftrag,Sägen,Bohren,Liefertermin\n40,3,1.5,9\n55,1,5,9\n70,4,2,9\n",
            {"ignore": ["Liefertermin"]},
            ["40", "55", "70"],
        ),
        ("J1,J2,J3\n3,1,4\n1.5,5,2\n", {}, ["J1", "J2", "J3"]),
        ("M1,3,1,4\nM2,1.5,5,2\n", {}, [1, 2, 3]),
        ("3,1,4\n1.5,5,2\n", {"rows": "machines"}, [1, 2, 3]),
        (
            "step,a,b,c\nsaw,3,1,4\nx,1,1,1\ndrill,1.5,5,2\n",
            {"rows": "machines", "columns": "saw,drill"},
            list("abc"),
        ),
        ("3 2\n3 1 4\n1.5 5 2\n", {}, [1, 2, 3]),
        ("jobs machines\n3 2\ntimes:\n3 1 4\n1.5 5 2\n", {}, [1, 2, 3]),
        ("3\n2\n3 1.5\n1 5\n4 2\n", {}, [1, 2, 3]),
        ("3 2 12345 12 10\n3 1 4\n1.5 5 2\n", {}, [1, 2, 3]),
        ("3 2\n0 3 1 1.5\n0 1 1 5\n0 4 1 2\n", {}, [1, 2, 3]),
        ("0 3 1 1.5\n0 1 1 5\n0 4 1 2\n", {}, [1, 2, 3]),
        ("3 2\n3 1.5\n1 5\n4 2\n", {"header": True}, [1, 2, 3]),
    ],
)
def test_tables_as_people_save_them(load, text, options, ids):
    problem = load(text, "shop.csv", format="flowshop", **options)
    assert problem.objective.times.tolist() == [[3, 1.5], [1, 5], [4, 2]]
    assert list(problem.ids) == ids


@pytest.mark.parametrize(
    "text",
    ["job,M1,M2\na,3,1.5\nb,1,5\nc,4,2\n", "Machine,J1,J2,J3\nM1,3,1,4\nM2,1.5,5,2\n"],
)
def test_headings_of_jobs_or_machines_need_no_format(load, text):
    assert load(text, "shop.csv").objective.times.tolist() == [[3, 1.5], [1, 5], [4, 2]]


def test_a_stage_may_be_called_ship(load):
    assert (
        load("job,date stamp,ship\na,3,1\nb,1,5\n", "shop.csv", format="flowshop").objective.times.size == 4
    )


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (TAILLARD[:-3], {}, "line 5: 3 jobs × 2 machines need 6 times, but there are 5"),
        (TAILLARD.replace("1 5", "1 x"), {}, "line 5: 'x' is not a whole number"),
        (TAILLARD, {"instance": 2}, "no instance 2"),
        ("3,1\n1,-5\n4,2\n", {"format": "flowshop"}, "line 2, column 2: a time must be"),
        ("3,1\n1,\n4,2\n", {"format": "flowshop"}, "line 2, column 2: the cell is empty"),
        ("1,3,1\n2,1,5\n3,4,2\n", {"format": "flowshop"}, "--id-column 1 or --id-column none"),
        ("a,3,1\nTotal,3,1\nb,1,5\n", {"format": "flowshop"}, "line 2, column 1: 'Total' is no job"),
        ("a,3,1\n#REF!,3,1\nb,1,5\n", {"format": "flowshop"}, "line 2, column 1: '#REF!' is no job"),
        ("3,1,2\n1,5,2\n4,6,4\n", {"format": "flowshop"}, "its last times are the sums"),
        ("job,saw,qty\na,3,3\nb,1,1\n", {"format": "flowshop"}, "'qty' may be no machine.*--columns saw"),
        ("3 2\n3 1\n1 5\n4 2\n", {"format": "flowshop"}, "size line or times; give --header"),
        ("3 3\n3 1 2\n1 5 2\n4 2 2\n", {"format": "flowshop"}, "size line or times|--rows jobs"),
        ("4 3 123\n3 1 2\n1 5 2\n4 2 2\n1 1 1\n", {"format": "flowshop"}, "size line or times"),
        ("Job,a,b\nM1,3,1\nM2,1,5\n", {"format": "flowshop"}, "--rows jobs or --rows machines"),
        ("job,M1,M2,odd\na,3,1,9\nb,1,5,9\n", {}, "'odd' may be no machine.*--columns M1,M2"),
        ("job,a,b,odd\nw,3,1,9\nx,1,5,9\ny,2,2,8\nz,1,1,7\n", {"format": "flowshop"}, "'odd'.*due dates"),
        ("4 3\n3 1 2\n1 5 2\n", {"format": "flowshop"}, "line 1: this looks like a size line"),
        ("job,saw,drill\na,3,1\nb,1,5\nc,2,2\n", {}, "--format flowshop for jobs"),
        ("a,3,1\na,1,5\n", {"format": "flowshop"}, "line 2, column 1: 'a' is no job, or is listed twice"),
        (
            LINE.replace("machines", "machnes"),
            {},
            "line 3: stages.1.machnes: unknown key; did you mean machines",
        ),
        (LINE.replace("[3, 4]", "[3]"), {}, "line 5: jobs.0.run: 1 times for 2 stages"),
        (LINE.replace("[3, 4]", "[3, .nan]"), {}, "line 5: jobs.0.run.1: should be a finite number"),
        (LINE.replace("box", "lid"), {}, "line 6: jobs.1.name: 'lid' is used twice"),
        (LINE.replace("count: 2", "count: 99999999999"), {}, "past the limit"),
        (LINE + "format: 2\n", {}, "reads format 1"),
    ],
)
def test_bad_files_are_refused_with_the_place(load, text, options, cause):
    with pytest.raises(islands.InputError, match=cause):
        load(text, **options)


@pytest.mark.parametrize("text", [TAILLARD, LINE, "job,saw,drill\na,3,1.5\nb,1,5\n"])
def test_a_damaged_file_gives_a_problem_or_a_refusal(load, text):
    rng, read = random.Random(1), 0
    for _ in range(300):
        at = rng.randrange(len(text))
        damaged = (
            text[:at]
            + rng.choice(["", "0", "-", "\n", ",", "1e400", "[", " ~"])
            + text[at + rng.randrange(3) :]
        )
        try:
            problem = load(damaged, format="assembly-line" if text == LINE else "flowshop")
        except islands.InputError as error:
            assert "\n" not in str(error)
        else:
            read += problem.cost(range(problem.size)) >= problem.objective.lower_limit()
    assert read > 10


def two_types(load, *, gap, other_setup):
    """The second stage runs an X from 1 to 2. A Y is there from 2, and the next X `gap` later."""
    line = {
        "stages": [{"name": "feed"}, {"name": "work"}],
        "jobs": [
            {"name": "X", "count": 2, "setup": [0, 0], "run": [1, 1]},
            {"name": "Y", "setup": [0, other_setup], "run": [1, 1]},
            {"name": "delay", "setup": [0, 99], "run": [gap - 1, 0]},
        ],
    }
    work = load(yaml.safe_dump(line), "line.yaml").objective.schedule([0, 2, 3, 1])[4:7]
    return [(operation.job_type, operation.setup, operation.start) for operation in work]


def test_a_machine_waits_for_its_type_unless_another_could_start_sooner(load):
    assert two_types(load, gap=3, other_setup=3) == [("X", 1, 1), ("X", 5, 5), ("Y", 6, 9)]
    assert two_types(load, gap=4, other_setup=3) == [("X", 1, 1), ("Y", 2, 5), ("X", 6, 6)]


def test_waiting_jobs_go_by_shorter_setup_then_shorter_run(load):
    times = {"first": (0, 50), "slow-setup": (3, 1), "long": (2, 9), "short": (2, 4)}
    jobs = [{"name": name, "setup": [0, setup], "run": [1, run]} for name, (setup, run) in times.items()]
    problem = load(yaml.safe_dump({"stages": [{}, {}], "jobs": jobs}), "line.yaml")
    chosen = [operation.job_type for operation in problem.objective.schedule(range(4))[4:]]
    assert chosen == ["first", "short", "long", "slow-setup"]


def test_a_small_line_by_hand(load):
    # cut: set-ups 3 at 2, runs 7. glue: the lids on two machines and the box on the first; set-ups 5,
    # runs 9, idle 2 + 5 + 1 at 0.5. The limit has set-ups of 3 at 2 and 3 at 1, and the same runs.
    problem = load(LINE)
    assert problem.cost([0, 1, 2]) == 31
    assert problem.objective.lower_limit() == 25


@pytest.mark.parametrize("seed", range(20))
def test_any_lines_schedule_holds(load, seed):
    rng = np.random.default_rng(seed)
    stages, types = rng.integers(1, 5, 2)

    def amounts(count):
        return (rng.integers(1, 40, count) / (10 if seed % 2 else 1)).tolist()

    line = {
        "stages": [
            {"name": f"s{i}", "machines": int(rng.integers(1, 4))}
            | dict(zip(("setup_cost", "run_cost", "idle_cost"), amounts(3), strict=True))
            for i in range(stages)
        ],
        "jobs": [
            {
                "name": f"t{i}",
                "count": int(rng.integers(1, 6)),
                "setup": amounts(stages),
                "run": amounts(stages),
            }
            for i in range(types)
        ],
    }
    problem = load(yaml.safe_dump(line), "line.yaml")
    order = rng.permutation(problem.size)
    cost = checked_line_cost(line, problem.tour_ids(order), rows_of(schedule_csv(problem, order)))
    assert problem.cost(order) == pytest.approx(cost, rel=1e-12)
    assert problem.objective.lower_limit() <= cost * (1 + 1e-12)
    assert problem_from_state(problem_state(problem)).cost(order) == problem.cost(order)


def test_a_generated_line_is_solved_and_its_schedule_written(cli, tmp_path):
    assert cli("generate", "assembly-line", 200, "--seed", 3, "--out", "line.yaml").code == 0
    line = yaml.safe_load((tmp_path / "line.yaml").read_text())
    assert [job["count"] for job in line["jobs"]] == [10] * 20
    assert [stage["machines"] for stage in line["stages"]] == [2] * 6
    result = cli("solve", "line.yaml", "--epochs", 2, "--seed", 1, "--out", "run", "--json").json
    rows = rows_of((tmp_path / "run" / "schedule.csv").read_bytes())
    assert checked_line_cost(line, result["tour"], rows) == result["cost"]


def test_a_line_of_any_size_can_be_generated(load):
    assert [load(generate_assembly_line(size, 1)).size for size in (1, 25)] == [1, 25]


def test_a_flow_shop_is_solved_and_its_schedule_written(cli, tmp_path):
    times = (np.random.default_rng(1).integers(0, 200, (15, 3)) / 10).tolist()
    jobs = {f"job {i}": dict(zip(("saw", "drill", "paint"), row, strict=True)) for i, row in enumerate(times)}
    lines = [",".join(map(str, [job, *row.values()])) for job, row in jobs.items()]
    (tmp_path / "shop.csv").write_text("\n".join(["job,saw,drill,paint", *lines]))
    result = cli("solve", "shop.csv", "--format", "flowshop", "--epochs", 2, "--out", "run", "--json").json
    rows = rows_of((tmp_path / "run" / "schedule.csv").read_bytes())
    assert checked_makespan(jobs, result["tour"], rows) == result["cost"]


def test_names_that_look_like_formulas_stay_text(load):
    problem = load("job,=A1,drill\n=B2,3,1\nb,1,5\n", "shop.csv", format="flowshop")
    assert schedule_csv(problem, [0, 1]).splitlines()[1] == b"'=B2,'=A1,0,3"


def test_taillards_first_instance_reaches_its_upper_bound(flowshop_dir):
    result = islands.solve(flowshop_dir / "tai20_5.txt", instance=1, target=1278, epochs=30, seed=1)
    assert result.cost == 1278
