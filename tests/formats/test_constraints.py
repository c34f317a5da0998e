import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from islands.errors import InfeasibleError, InputError
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
from islands.formats.tours import read_tour, tour_text
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem

POINTS = "name,x,y\nA,0,0\nB,0,1\nC,1,2\nD,2,1\nE,2,0\n"
ONE_WAY = ",A,B,C,D\nA,0,1,2,3\nB,4,0,5,\nC,6,7,0,8\nD,9,1,2,0\n"


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        (POINTS, {"start": "Aa"}, "did you mean 'A'"),
        (POINTS, {"fixed": ["A"]}, "two ids"),
        (POINTS, {"fixed": ["A,A"]}, "to itself"),
        (POINTS + '"F\nG",3,3', {"fixed": ["F\nG,F\nG"]}, "F G,F G joins"),
        (POINTS, {"start": "A", "end": "A"}, "round trip"),
        (POINTS, {"fixed": ["A,B"], "forbidden": ["B,A"]}, "A,B is both fixed and forbidden"),
        (POINTS, {"fixed": ["A,B", "C,A", "A,D"]}, "at A (A,B and C,A and A,D)"),
        (POINTS, {"fixed": ["A,B", "B,C", "C,A"]}, "closes a cycle of 3 cities"),
        (POINTS, {"fixed": ["A,B", "B,C", "C,D", "D,E", "E,A"], "open": True}, "the path is open"),
        (POINTS, {"fixed": ["A,B", "A,C"], "start": "A", "open": True}, "the start A"),
        (POINTS, {"fixed": ["A,B", "B,C"], "start": "A", "end": "C"}, "only 3 of the 5"),
        (ONE_WAY, {"fixed": ["A,B", "A,C"]}, "out of A"),
        (ONE_WAY, {"fixed": ["A,B", "B,A"]}, "cycle of 2"),
        (ONE_WAY, {"fixed": ["A,B"], "end": "A"}, "out of the end A"),
        (ONE_WAY, {"fixed": ["B,D"]}, "no such road"),
        (ONE_WAY, {"metric": "manhattan", "format": "matrix"}, "needs coordinates"),
    ],
)
def test_contradictions_are_named(refusal, text, options, says):
    assert says in refusal(text, **options)


def test_too_few_roads_are_named(load):
    with pytest.raises(InfeasibleError, match="only one road leads to city A"):
        load(POINTS, forbidden=["A,B", "A,C", "A,D"])
    assert load(POINTS, forbidden=["A,B", "A,C", "A,D"], open=True).size == 5
    with pytest.raises(InfeasibleError, match="3 cannot be reached from 1"):
        load("0,1,,\n1,0,,\n1,1,0,1\n1,1,1,0\n")


def test_only_what_no_tour_can_meet_is_refused():
    rng, refused = np.random.default_rng(1), 0
    for _ in range(1500):
        size = int(rng.integers(1, 6))
        matrix = np.where(rng.random((size, size)) < rng.choice([0, 0.4]), np.inf, rng.random((size, size)))
        problem = Problem.from_matrix(matrix if rng.random() < 0.5 else np.minimum(matrix, matrix.T))
        pairs = [tuple(rng.permutation(size)[:2].tolist()) for _ in range(7 if size > 1 else 0)]
        start, end = (int(rng.integers(size)) if rng.random() < 0.3 else None for _ in "se")
        rules = {"open": bool(rng.random() < 0.4), "start": start, "end": end}
        rules |= {"fixed": pairs[: rng.integers(5)], "forbidden": pairs[5 : rng.integers(5, 8)]}
        ruled = replace(problem, constraints=Constraints(**rules))
        has_tour = any(map(ruled.is_feasible, itertools.permutations(range(size))))
        try:
            load_problem(ProblemSpec(**rules), problem)
        except (InputError, InfeasibleError):
            refused += 1
            assert not has_tour, (problem.matrix, rules)
        else:  # with all roads there, fixed edges alone cannot hide a contradiction
            assert has_tour or rules["forbidden"] or np.isinf(problem.matrix).any(), rules
    assert 300 < refused < 1200


def test_ids_may_hold_commas_and_either_form_of_an_accent(load):
    problem = load('name,x,y\n"Paris, TX",0,0\né,1,1\nC,2,0\n', fixed=["Paris, TX, e\u0301"])
    assert problem.constraints.fixed == ((0, 1),)


@pytest.mark.parametrize(
    "content",
    [
        "C\nA\nB\nE\nD\n",
        "C, A, B, E, D, C",
        '["C", "A", "B", "E", "D"]',
        json.dumps({"format": 1, "tour": list("CABED")}),
        "type: tour\r\ntour_section\r\n3 1 2\r\n5 4 -1\r\n".encode("utf-16"),
    ],
)
def test_warm_starts(load, saved, content):
    assert load(POINTS, initial_tour=saved(content, "start")).initial_tours[0].tolist() == [2, 0, 1, 4, 3]


def test_a_warm_start_from_a_run_folder(load, saved, tmp_path):
    saved(json.dumps({"tour": list("CABED")}), "result.json")
    assert load(POINTS, initial_tour=tmp_path).initial_tours[0].tolist() == [2, 0, 1, 4, 3]


def test_a_warm_start_is_turned_to_fit_its_ends(load):
    def start(**options):
        return load(POINTS, initial_tour=list("CABED"), **options).initial_tours[0].tolist()

    assert start(start="B") == [1, 4, 3, 2, 0]
    assert start(start="B", end="E") == [1, 0, 2, 3, 4]
    assert start(end="A") == [1, 4, 3, 2, 0]
    with pytest.raises(InputError, match="uses the forbidden edge B,A"):
        start(forbidden=["B,A"])


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("A\nB\nC\nB\nE\n", "line 4: city 'B' is visited twice"),
        ("A\nB\nC\nE\n", "4 of the 5 cities, and lacks 'D'"),
        ("A\nB\nC\nZ\nE\n", "line 4: no city has the id 'Z'"),
        ("DIMENSION: 6\nTOUR_SECTION\n1 2 3 4 5 6", "DIMENSION is 6"),
        ('{"cost": 1}', "'tour'"),
    ],
)
def test_bad_tours(load, saved, content, says):
    with pytest.raises(InputError, match=says):
        read_tour(saved(content, "bad.tour"), load(POINTS))


@pytest.mark.parametrize(
    "ids", [None, [3, 1, 2], ["3", "1", "2"], ["3", "1", "02"], ["a", "b c", "-1"], [-1, 2, 1]]
)
def test_a_written_tour_reads_back(saved, ids):
    problem = Problem.from_points(np.eye(3), ids=ids, name="two\nlines")
    assert read_tour(saved(tour_text(problem, [1, 2, 0])), problem).tolist() == [1, 2, 0]
