"""Stating what columns and keys hold, and seeing what was understood."""

import json
import os
import subprocess
import sys

import pytest

import islands
from tests.formats.test_refusals import MATRIX, SOLOMON, keyed, sheet
from tests.formats.test_waypoints import NAMES, RECORDS

FOREIGN = (
    "Trasa\nco,a.b,Y,od,do,ile,kdy\nDům,0,0,8,18,0,9:00-10:00\nMlýn,30,0,13,15,20,\nPila,30,40,8,12,5,\n"
)
ROLES = {"co": "id", "a.b": "x", "Y": "y", "od": "earliest", "do": "latest", "ile": "service"}


def test_roles_in_the_command_in_yaml_and_in_python(cli, saved, tmp_path):
    file, flags = saved(FOREIGN), [f"--role={name}={role}" for name, role in ROLES.items()]
    stated = {"roles": ROLES, "units": {"ile": "min"}, "ignore": ["kdy"], "speed": 50}
    by_command = cli(
        "solve", file, *flags, "--unit", "ile=min", "--ignore", "kdy", "--speed", 50, "--json"
    ).json
    by_yaml = islands.run(saved(json.dumps({"problem": {"file": "input.csv"} | stated}), "run.yaml"))
    by_python = islands.solve(file, **stated, out=tmp_path / "run")
    assert by_command["timetable"] == by_yaml.timetable == by_python.timetable
    assert by_python.tour == ["Dům", "Pila", "Mlýn"] and by_python.timetable[2]["departure"] == 13 + 1 / 3
    assert islands.run(tmp_path / "run/config.yaml", out=tmp_path / "again").tour == by_python.tour
    assert "'od' as earliest" in by_python.instance.description


def test_a_loaded_problem_keeps_its_roles(saved):
    problem = islands.load(saved(sheet("Od,Do,service", "08:00,18:00,0:10")), ignore=["Od", "Do"])
    assert islands.load(problem, speed=40).windows.service.tolist() == [10] * 5
    assert problem.windows is None
    with pytest.raises(islands.InputError, match="once the problem has been loaded"):
        islands.load(problem, roles={"lat": "longitude"})


def test_two_keywords_for_one_key(saved):
    with pytest.raises(islands.InputError, match="fix and fixed both set"):
        islands.load(saved(sheet("note", "")), fix=["Ely,Over"], fixed=["Ely,Soham"])


def test_check_prints_each_column_and_compiles_nothing(saved, tmp_path):
    text = "Monday\n" + sheet("Opens,Closes,Service (min),Phone", "08:00,18:00,5,01223 1") + "\nTotal,,,,,25,"
    env = os.environ | {
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "ISLANDS_CACHE_DIR": str(tmp_path / "cache"),
    }
    command = [sys.executable, "-X", "importtime", "-m", "islands", "check", saved(text), "--speed", "40"]
    done = subprocess.run(command, capture_output=True, text=True, env=env, check=True)
    assert [line.split() for line in done.stdout.splitlines()[3:10]] == [
        ["name", "id", "Depot"],
        ["lat", "latitude", "52.2053"],
        ["lon", "longitude", "0.1218"],
        ["Opens", "earliest", "08:00"],
        ["Closes", "latest", "18:00"],
        ["Service", "(min)", "service", "minutes", "5"],
        ["Phone", "carried", "along", "01223", "1"],
    ]
    assert "Row 1 is left out, as a title row\nRow 8 is left out, as a total" in done.stdout
    assert "numba" not in done.stderr and not (tmp_path / "runs").exists()


def test_check_as_json(cli, saved):
    found = cli("check", saved(keyed(depot=2, version=1)), "--json").json
    roles = {column["column"]: column["role"] for column in found["columns"]}
    assert (found["size"], roles["depot"], roles["version"]) == (4, "start", "carried along")


def test_columns_that_set_the_start_and_precedences(load):
    problem = load(sheet("is_depot,Depends on", "no,", "no,Over;Reach", "yes,", "no,"))
    assert (problem.constraints.start, problem.constraints.before) == (2, ((3, 1), (4, 1)))
    assert load(sheet("depot", "North")).constraints.start is None


def test_keys_beside_a_matrix_or_a_list(load):
    problem = load(keyed(depot=3, pickups_deliveries=[[2, 1]], num_vehicles=1, title="Monday", size=4))
    assert (problem.constraints.start, problem.constraints.before) == (3, ((2, 1),))
    problem = load(json.dumps({"stops": RECORDS[1:], "depot": RECORDS[0], "meta": {"page": 1}}))
    assert (problem.ids, problem.constraints.start) == (NAMES, 0)


def test_the_benchmark_files_for_time_windows(load):
    dumas = SOLOMON[SOLOMON.index("CUST") :] + "999 0.00 0.00 0.00 0.00 0.00 0.00\n"
    for text in (SOLOMON.format(1, 14), "!! n2w20.001  16.75 391\n\n" + dumas):
        problem = load(text)
        assert (problem.ids, problem.cost([0, 1, 2])) == (("0", "1", "2"), 12)
        assert (problem.windows.latest.tolist(), problem.windows.service.tolist()) == (
            [99, 50, 50],
            [0, 1, 1],
        )
    rows = "".join(" ".join(map(str, row)) + "\n" for row in MATRIX)
    problem = load(f"4\n{rows}0 99\n0 50\n1 60\n2 70\n# Sum of service times: 0\n")
    assert (problem.matrix.tolist(), problem.windows.earliest.tolist()) == (MATRIX, [0, 0, 1, 2])
