import csv
import io
import json

import geojson
import gpxpy
import numpy as np
import pytest
import tsplib95

from islands.errors import InputError
from islands.formats.generate import generate
from islands.formats.load import load_problem
from islands.formats.outputs import extra_files
from islands.formats.spec import ProblemSpec
from islands.formats.tours import read_tour, tour_text
from islands.problem.problem import Problem
from islands.running.storage.problem_state import problem_from_state, problem_state

PACIFIC = "name,lat,lon\nSuva,-18,178\n<Apia> & é,-14,-172\nAlofi,-19,190\n"


def route(problem, order):
    return list(csv.reader(io.StringIO(extra_files(problem, order)["route.csv"].decode("utf-8-sig"))))


def test_the_route_has_the_users_rows_with_legs_and_totals(load):
    problem = load("ID;x;y;total\n007;0;0;a, b\n1.0;-3,0;0;\né;0;4;12,50\n")
    assert route(problem, [1, 0, 2]) == [
        ["stop", "ID", "x", "y", "total", "leg", "route_total"],
        ["1", "1.0", "-3", "0", "", "3.0", "3.0"],
        ["2", "007", "0", "0", "a, b", "4.0", "7.0"],
        ["3", "é", "0", "4", "12,50", "5.0", "12.0"],
    ]


def test_an_open_route_through_a_matrix(load):
    problem = load("0,1,2,3\n4,0,5,6\n7,8,0,9\n1,2,3,0\n", open=True)
    rows = [",".join(row) for row in route(problem, [2, 0, 1, 3])]
    assert rows == ["stop,id,leg,total", "1,3,7,7", "2,1,1,8", "3,2,6,14", "4,4,0,14"]


def test_formulas_stay_text(load):
    problem = load("name,x,y,=note\n=1+1,-1,0,@SUM(A1)\n-A,+2,0, +cmd\n")
    rows = [row[1:5] for row in route(problem, [0, 1])]
    assert rows == [
        ["name", "x", "y", "'=note"],
        ["'=1+1", "-1", "0", "'@SUM(A1)"],
        ["'-A", "+2", "0", "' +cmd"],
    ]
    assert problem.ids == ("=1+1", "-A")


@pytest.mark.parametrize("text", [PACIFIC, "x,y\n3,1\n1,2\n2,3\n", "x,y,id\n3,1,=a\n1,2,b\n2,3,c\n"])
def test_a_route_reads_back_as_a_tour(load, saved, text):
    problem = load(text)
    file = saved(extra_files(problem, [2, 0, 1])["route.csv"], "route.csv")
    assert read_tour(file, problem).tolist() == [2, 0, 1]


def test_geojson_is_cut_at_the_date_line(load):
    line, *stops = json.loads(extra_files(load(PACIFIC), [0, 1, 2])["route.geojson"])["features"]
    pieces = line["geometry"]["coordinates"]
    assert [[east for east, _ in piece] for piece in pieces] == [
        [178, 180],
        [-180, -172, -170, -180],
        [180, 178],
    ]
    assert pieces[0][1][1] == pytest.approx(-17.2)
    assert [stop["properties"]["id"] for stop in stops] == ["Suva", "<Apia> & é", "Alofi"]


@pytest.mark.parametrize("is_open", [False, True])
def test_gpx_loads_in_gpxpy(load, is_open):
    [found] = gpxpy.parse(extra_files(load(PACIFIC, open=is_open), [1, 2, 0])["route.gpx"].decode()).routes
    expected = [("<Apia> & é", -14, -172), ("Alofi", -19, -170), ("Suva", -18, 178)]
    assert [(p.name, p.latitude, p.longitude) for p in found.points] == expected + expected[:1] * (
        not is_open
    )


@pytest.mark.parametrize(
    "text", [PACIFIC, "lat,lon\n1,2\n", "lat,lon\n1,2\n3,4\n", "lat,lon\n1,180\n3,-180\n"]
)
def test_geojson_is_valid_for_the_geojson_library(load, text):
    problem = load(text)
    found = geojson.loads(extra_files(problem, range(problem.size))["route.geojson"])
    assert isinstance(found, geojson.FeatureCollection) and found.is_valid, found.errors()
    assert sum(feature.geometry.type == "Point" for feature in found.features) == problem.size


@pytest.mark.parametrize("ids", [None, range(1, 5), "abcd", ["0", "1", "2", "3"]])
def test_a_tour_counts_from_1_and_loads_in_tsplib95(saved, ids):
    problem = Problem.from_points([[0, 0], [3, 0], [3, 4], [0, 9]], ids=ids, name="DIMENSION: TYPE")
    text = tour_text(problem, [2, 0, 1, 3])
    found = tsplib95.parse(text)
    assert (found.type, found.dimension, found.tours) == ("TOUR", 4, [[3, 1, 2, 4]])
    assert read_tour(saved(text), problem).tolist() == [2, 0, 1, 3]


@pytest.mark.parametrize("ids", [None, range(1, 5), "abcd", [10, 20, 30, 40]])
@pytest.mark.parametrize(
    "text",
    [
        "4\n2 0 1\n3 \n",
        "4 4\n2 0 5\n0 1 3\n1 3 9\n3 2 6\n",
        "COMMENT : Length = 23\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n3\n1\n2\n4\n-1\nEOF\n",
        "TOUR_SECTION\n2\n0\n1\n3\n-1\n",
        "2 0 1 3 2",
    ],
    ids=["Concorde", "linkern", "LKH", "from 0", "a list from 0"],
)
def test_the_tours_of_other_tools(saved, ids, text):
    problem = Problem.from_points([[0, 0], [3, 0], [3, 4], [0, 9]], ids=ids)
    assert read_tour(saved(text), problem).tolist() == [2, 0, 1, 3]


def test_the_files_are_the_same_after_a_checkpoint(load):
    problem = load(PACIFIC, start="Alofi", fixed=["Suva,Alofi"], optimum=5)
    values, arrays = problem_state(problem)
    assert not any(array.dtype.hasobject for array in arrays.values())
    restored = problem_from_state((json.loads(json.dumps(values)), arrays))
    assert extra_files(restored, [2, 0, 1]) == extra_files(problem, [2, 0, 1])
    assert (restored.constraints, restored.description) == (problem.constraints, problem.description)


@pytest.mark.parametrize("kind", ["uniform", "clustered", "grid", "asymmetric"])
def test_generated_problems(tmp_path, kind):
    def made(seed, name):
        generate(kind, 30, seed, tmp_path / name)
        problem = load_problem(ProblemSpec(file=tmp_path / name))
        assert (problem.size, problem.directed) == (30, kind == "asymmetric")
        return problem.matrix if problem.directed else problem.points

    assert np.array_equal(made(1, "a.tsp"), made(1, "b.csv.gz"))
    assert not np.array_equal(made(1, "a.tsp"), made(2, "c.tsp"))
    with pytest.raises(InputError, match="limit"):
        generate(kind, 10**9, 1, tmp_path / "vast.tsp")


def test_the_bundled_problem(repository):
    assert load_problem(ProblemSpec(file=repository / "examples/uniform1000.tsp")).size == 1000
