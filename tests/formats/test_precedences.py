"""Precedences from options, from files of pairs and from TSPLIB's SOP files."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import islands

NAMES = ["Depot", "Mill", "St Ives", "Ely, Cambs", "Yard"]
PROBLEM = islands.Problem.from_points([[0, 0], [1, 0], [2, 1], [1, 2], [0, 1]], ids=NAMES)
PAIRS = ((4, 1), (2, 3))


@pytest.mark.parametrize(
    "before",
    [
        [("Yard", "Mill"), ["St Ives", "Ely, Cambs"]],
        ["Yard,Mill", "St Ives,Ely, Cambs", "Yard, Mill"],
        pd.DataFrame([("Yard", "Mill"), ("St Ives", "Ely, Cambs")]),
        np.array([("Yard", "Mill"), ("St Ives", "Ely, Cambs")]),
    ],
)
def test_pairs_from_python(before):
    assert islands.load(PROBLEM, before=before).constraints.before == PAIRS


def test_pairs_may_come_from_an_iterator():
    pairs = zip(["Yard", "St Ives"], ["Mill", "Ely, Cambs"], strict=True)
    assert islands.solve(PROBLEM, before=pairs).instance.constraints.before == PAIRS


@pytest.mark.parametrize(
    "text",
    [
        'Yard,Mill\nSt Ives,"Ely, Cambs"\n',
        "\ufeff# rules\r\nYard;Mill\r\n\r\nSt Ives;Ely, Cambs\r\n",
        "before\tafter\nYard\tMill\nSt Ives\tEly, Cambs",
        "after;before\nMill;Yard\nEly, Cambs;St Ives",
        "Monday's parcels\norder;Drop-off;Pick-up;kg\n1;Mill;Yard;4\n2;Ely, Cambs;St Ives;2",
        "task|predecessors\nMill|Yard\nYard|\nEly, Cambs|St Ives",
        '[{"pickup": "Yard", "dropoff": "Mill"}, {"dropoff": "Ely, Cambs", "pickup": "St Ives"}]',
        '{"job": "Mill", "depends_on": ["Yard"]}\n{"job": "Ely, Cambs", "depends_on": ["St Ives"]}\n',
        "pick up from;deliver to\nYard;Mill\nSt Ives;Ely, Cambs",
        "Yard -> Mill\nSt Ives -> Ely, Cambs",
        '[["Yard", "Mill"], ["St Ives", "Ely, Cambs"]]',
    ],
)
def test_a_file_of_pairs(tmp_path, text):
    (tmp_path / "pairs.txt").write_text(text, encoding="utf-8", newline="")
    assert islands.load(PROBLEM, before_file=tmp_path / "pairs.txt").constraints.before == PAIRS


def test_a_workbook_of_pairs_beside_its_configuration(tmp_path):
    book = openpyxl.Workbook()
    for row in ["first", "second"], [3, 2], [4, 3]:
        book.active.append(row)
    book.save(tmp_path / "pairs.xlsx")
    (tmp_path / "p.csv").write_text("x,y\n0,0\n1,0\n2,0\n3,1\n")
    (tmp_path / "run.yaml").write_text("problem: {file: p.csv, before_file: pairs.xlsx, windows: none}")
    assert islands.run(tmp_path / "run.yaml").tour == [1, 4, 3, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Yard,Mil\n", "line 1: no city has the id 'Mil'; did you mean 'Mill'"),
        ("Yrd,Mil\nYard,Mill\n", "line 1: expected two ids, the earlier one first, not 'Yrd, Mil'"),
        ("job,after\nYard,Mill\n", "line 1: .* or head two columns first and second"),
        ("Yard,Mill\nYard\n", "line 2: expected two ids"),
        ("Yard,Mill,St Ives\n", "line 1: expected two ids"),
        ("first,second\nYard,\n", "line 2: no city has the id ''"),
        ("pickup 1,delivery 1\nYard,Mill\n", "line 1: expected two ids.*'pickup 1, delivery 1'"),
        ("first,second\nFirst Street,Second Street\n", "line 2: no city has the id 'First Street'"),
        ("job,predecessor of\nYard,Mill\n", "line 1: it is unclear which columns"),
        ("job,is prerequisite for\nYard,Mill\n", "line 1: it is unclear which columns"),
        ('{"Yard": "Mill"}', "expected a list of records"),
        ("[[1, 2, 3]]", "item 1: expected two ids"),
    ],
)
def test_a_doubtful_file_of_pairs_is_refused(tmp_path, text, message):
    (tmp_path / "pairs.txt").write_text(text)
    with pytest.raises(islands.InputError, match=message):
        islands.load(PROBLEM, before_file=tmp_path / "pairs.txt")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            ["--before", "2,3", "--before", "3,4", "--before", "4,2", "--before", "5,2"],
            "circle: 2 before 3 before 4 before 2",
        ),
        (["--before", "3,3"], "3 cannot come before itself"),
        (["--before", "3,1"], "the route starts at 1, as it is listed first; give --start"),
        (["--before", "3,2", "--start", 2], "3 must come before 2, but the route starts at 2"),
        (["--before", "3,2", "--end", 3], "3 must come before 2, but the route ends at 3"),
        (["--before", "3,2", "--fix", "2,3"], "the edge 2,3 is fixed"),
        (["--before", "3,9"], "no city has the id '9'"),
    ],
)
def test_precedences_that_no_route_can_keep_are_refused(cli, options, message):
    cli("generate", "asymmetric", 5, "--seed", 1, "--out", "five.atsp")
    assert message in cli("solve", "five.atsp", *options).refusal


def test_evaluate_names_the_broken_precedences(cli, tmp_path):
    cli("generate", "uniform", 5, "--seed", 1, "--out", "five.tsp")
    (tmp_path / "tour.txt").write_text("3 4 5 1 2")
    assert cli("evaluate", "five.tsp", "tour.txt", "--before", "2,3").code == 0
    refusal = cli("evaluate", "five.tsp", "tour.txt", "--before", "3,2", "--before", "5,4").refusal
    assert refusal.endswith("it breaks the precedences 3 before 2 and 5 before 4")


def test_a_warm_start_is_turned_to_keep_the_precedences():
    problem = islands.load(PROBLEM, before=["Yard,Mill"], initial_tour=[*NAMES[2:], *NAMES[:2]])
    assert problem.initial_tours[0].tolist() == [0, 4, 3, 2, 1]


SOP = """NAME: five.sop
TYPE: SOP
DIMENSION: 5
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
5
 0  1  2  3 1000000
-1  0 -1 -1  4
-1  5  0 -1  1
-1  1  6  0  1
-1 -1 -1 -1  0
EOF
"""


@pytest.mark.parametrize("text", [SOP, SOP.replace("\n5\n", "\n")])
def test_an_sop_file(tmp_path, text):
    (tmp_path / "five.txt").write_text(text)
    result = islands.solve(tmp_path / "five.txt")
    assert (result.problem, result.tour, result.cost, result.closed) == ("five", [1, 4, 3, 2, 5], 18, False)
    assert (result.instance.constraints.before, result.warnings) == (((2, 1), (3, 2)), [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1  1  6", "-1 -1  6", "circle: "),
        (" 0  1  2", " 0 -1  2", "2 must come before 1"),
        ("\n5\n", "\n4\n", "has 26 numbers"),
    ],
)
def test_a_bad_sop_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "five.sop").write_text(SOP.replace(old, new))
    with pytest.raises(islands.InputError, match=message):
        islands.load(tmp_path / "five.sop")
