import io
import json
import sys

import numpy as np
import pytest

from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec

XY = [[1.5, 2], [30, 4.25], [5, -6], [7, 80]]
NAMES = ("A", "Port Vila", "007", "é")
GLOBE = "name,lat,lon\nA,1.5,2\nPort Vila,30,4.25\n007,5,-6\né,7,80\n"


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2\n30,4.25\n5,-6\n7,80\n",
        "1.5,2\n30,4.25\n5,-6\n7,80",
        "1.5, 2\n30, 4.25\n5, -6\n7, 80\n",
        " 1.5   2\n30 4.25\n\n5\t-6\n7 80 \n",
        "1,5 2\n30 4,25\n5 -6\n7 80\n",
        "1,5;2,0\n30,0;4,25\n5,0;-6,0\n7,0;80,0\n",
        "Y|X\n2|1.5\n4.25|30\n-6|5\n80|7\n",
        'x,y\n"1,5",2\n30,"4,25"\n5,-6\n7,80\n',
        "sep=;\r\nx;y\r\n1,5;2\r\n30;4,25\r\n5;-6\r\n7;80\r\n;\r\n\x1a",
        "x,y\r1.5,2\r30,4.25\r5,-6\r7,80\r",
        "Round of 12 March\n\nx y\n1.5 2\n30 4.25\n5 -6\n7 80\n",
        "Round of 12 March\n1.5 2\n30 4.25\n5 -6\n7 80\n",
        "Round, Monday\nPrinted,2024\nx,y\n1.5,2\n30,4.25\n5,-6\n7,80\n",
        "Round,\n1.5,2\n30,4.25\n,\n5,-6\n7,80\n",
        "# y x\n2 1.5\n4.25 30\n# half way\n-6 5\n80 7\n",
        "# y,x\n2,1.5\n4.25,30\n-6,5\n80,7\n",
        "4\n1.5 2\n30 4.25\n5 -6\n7 80\n",
        ",,\n,X (m),Y [m],\n,1.5,2,\n,30,4.25,\n,5,-6,\n,7,80,\n",
        "pos_x,weight,posY\n1.5,9,2\n30,9,4.25\n5,9,-6\n7,9,80\n",
        "East,North\n1.5,2\n30,4.25\n5,-6\n7,80\n",
        "x,y\n+1.5,2.\n3e1,'4.25\n005,−6\n7\xa0,8D1\n",
        'x,y,note\n1.5,2,"two\nlines; 1; 2"\n30,4.25,5" pipe\n5,-6\n7,80,"a" b\n',
    ],
)
def test_the_same_points_however_they_are_saved(load, text):
    problem = load(text)
    assert problem.points.tolist() == XY
    assert (list(problem.ids), problem.metric) == ([1, 2, 3, 4], "euclidean")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1"]
)
def test_encodings(load, encoding):
    problem = load(GLOBE.encode(encoding))
    assert (problem.ids, problem.points.tolist()) == (NAMES, XY)
    assert ("--encoding" in problem.description) == (encoding in ("cp1252", "latin-1"))


def test_a_named_encoding(load, refusal):
    assert load("name,x,y\nŁódź,1,2\n".encode("cp1250"), encoding="cp1250").ids == ("Łódź",)
    assert "not utf-8 text" in refusal(GLOBE.encode("cp1252"), encoding="utf-8")
    assert "Windows-1252 (--encoding" in load("name,x,y\nМосква,1,2\n".encode("cp1251")).description
    with pytest.raises(ValueError, match="not a known text encoding"):
        load(GLOBE, encoding="zip")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["é", "Café Zoë", "Müller & Söhne", "Å", "€ 5 Shop", "São João", "L’Étoile"])
def test_names_survive_every_usual_encoding(load, encoding, name):
    assert load(f"name,x,y\n{name},1,2\nB,3,4\n".encode(encoding)).ids == (name, "B")


def test_commas_that_could_be_decimal_marks_or_separators(load, refusal):
    text = "1,5 2,0\n30,0 4,25\n5,0 -6,0\n7,0 80,0\n"
    assert "--separator space" in refusal(text)
    assert load(text, separator="space").points.tolist() == XY


@pytest.mark.parametrize(
    "text",
    [
        GLOBE,
        "LNG;Stop_Lat;Stop name\n2;1,5;A\n4,25;30;Port Vila\n-6;5;007\n80;7;é\n",
        "Ort\tBreite\tLänge\tHöhe\nA\t1,500\t2\t0\nPort Vila\t30\t4,250\t0\n007\t5\t-6\t0\né\t7\t80\t0\n",
        "name       lat  lon\nA          1.5  2\nPort Vila  30   4.25\n007        5    -6\né  7  80\n",
        'name lat lon\nA 1.5 2\n"Port Vila" 30 4.25\n007 5 -6\né 7 80\n',
        "id,name,lat,lon\nA,p,1°30′N,2°\nPort Vila,p,30 N,4°15'0''E\n007,p,5,6°W\né,p,7,80\n",
    ],
)
def test_latitude_and_longitude(load, text):
    problem = load(text)
    assert (problem.ids, problem.points.tolist()) == (NAMES, XY)
    assert problem.description.startswith("4 places, latitude and longitude, km")


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("1,1.5,2\n2,30,4.25\n3,5,-6\n4,7,80\n", ("1", "2", "3", "4")),
        ("A 1.5 2\nB 30 4.25\nC 5 -6\nD 7 80\n", tuple("ABCD")),
        ("1.5,2,A\n30,4.25,B\n5,-6,C\n7,80,D\n", tuple("ABCD")),
        (",x,y\n0,1.5,2\n1,30,4.25\n2,5,-6\n3,7,80\n", ("0", "1", "2", "3")),
        ("id,x,y\n+1,1.5,2\n1.0,30,4.25\n1,5,-6\n01,7,80\n", ("+1", "1.0", "1", "01")),
        ("buoy,x,y\nA,1.5,2\nB,30,4.25\nC,5,-6\nD,7,80\n", tuple("ABCD")),
        ("note,x,y\nA,1.5,2\nB,30,4.25\nC,5,-6\nD,7,80\n", (1, 2, 3, 4)),
        ("city,x,y\nA,1.5,2\nA,30,4.25\nB,5,-6\nC,7,80\n", (1, 2, 3, 4)),
    ],
)
def test_ids(load, text, ids):
    problem = load(text)
    assert (tuple(problem.ids), problem.points.tolist()) == (ids, XY)


def test_three_dimensions(load):
    rows = [[9, 2, 3], [4, 5, 6], [7, 8, 1], [1, 1, 1]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    assert load(text).points.tolist() == load("x,y,z\n" + text).points.tolist() == rows


@pytest.mark.parametrize(
    ("text", "option", "options", "first"),
    [
        ("a,b,c\n1,2,3\n4,5,6\n", "--columns", {"columns": "c,A"}, [3, 1]),
        ("x,y,lat,lon\n1,2,3,4\n", "--columns", {"columns": "lon,lat"}, [3, 4]),
        ("from_lat,to_lat,lon\n1,2,3\n", "--columns", {"columns": (2, 3)}, [2, 3]),
        ("10,1,2\n20,3,4\n35,5,6\n40,7,8\n", "--id-column", {"id_column": 1}, [1, 2]),
        ("1,2\n3,4\n", "--format", {"format": "points"}, [1, 2]),
        ("0,1,2\n1,0,3\n2,3,0\n", "--format", {"format": "points", "id_column": 1}, [1, 2]),
        ("x\ty\n1,234\t5\n", "--decimal", {"decimal": ","}, [1.234, 5]),
        ('x,y\n"1,234",5\n', "--decimal", {"decimal": "."}, [1234, 5]),
        ("x;y\n1.234;567\n", "--decimal", {"decimal": ","}, [1234, 567]),
        ("id,x,y\nA,1,2\nA,3,4\n", "--id-column none", {"id_column": "none"}, [1, 2]),
        ("x:y\n1:2\n", "", {"separator": ":"}, [1, 2]),
    ],
)
def test_an_option_settles_what_could_be_read_two_ways(load, refusal, text, option, options, first):
    assert option in refusal(text)
    assert load(text, **options).points[0].tolist() == first


def test_grouped_thousands(load):
    assert load("x;y\n1.234,5;1 000\n2.000;3\n").points.tolist() == [[1234.5, 1000], [2000, 3]]
    assert load("x\ty\n1,234.5\t1'000\n2,000\t3\n").points.tolist() == [[1234.5, 1000], [2000, 3]]


def test_metrics_and_the_order_of_degrees(load):
    assert load("x,y\n170,10\n", metric="haversine").points.tolist() == [[10, 170]]
    assert load("10,170\n", metric="haversine").points.tolist() == [[10, 170]]
    assert load("lat,lon\n10,170\n", metric="euclidean").points.tolist() == [[170, 10]]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("12,n/a\n1,2\n3,4\n5,6\n", "line 1, column 2: 'n/a'"),
        ("A,n/a,n/a\nB,1,2\nC,3,4\nD,5,6\n", "line 1, column 2"),
        ("12,\n1,2\n3,4\n5,6\n", "line 1, column 2: the cell is empty"),
        ("12\n1 2\n3 4\n5 6\n", "line 1"),
        ("name,x,y\nA,,\nB,1,2\n", "line 2"),
        ("name,x,y\n#1,,\nB,1,2\n", "line 2"),
        ("x,y\n1,2\n3\n", "line 3"),
        ("x,y\n1,2\n3,4\nEnd\n", "line 4"),
        ("x,y\n1,2\nnan,4\n", "line 3, column 1"),
        ("x,y\n1,2\n3,inf\n", "line 3"),
        ("x,y\n1,2\n3,1_0\n", "line 3"),
        ("x,y\n1,2\ntrue,1\n", "line 3"),
        ("x,y\n1,2\n3,5,4\n5,6\n", "line 3: 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2: 4 cells"),
        ("x;y\n1,5;2\n3.5;4\n", "line 3"),
        ('x,y,note\n1,2,"open\n3,4,a\n5,6,b\n', "line 2: a quotation mark"),
        ('x,y,note\n1,2,"open\n3,4,a\n5,6,"b"\n', "line 2: a quotation mark"),
        ("id,x,y\nA,1,2\n,3,4\n", "line 3: there is no id"),
        ("lat,lon\n1,2\n3,400\n", "line 3: the longitude"),
        ("x,y\n", "no rows"),
        ("1\n2\n3\n", "two columns"),
        (" \n\n", "empty"),
        ("\x89PNG\r\n\0\0\0\rIHDR and so on, for some length", "binary"),
    ],
)
def test_no_row_is_dropped_or_misread(refusal, text, says):
    assert says in refusal(text)


def test_a_fault_far_down_a_long_table(load, refusal):
    rows = [f"p{i},{i},{i}.5" for i in range(70_000)]
    problem = load("\n".join(["name,x,y", *rows]))
    assert (problem.ids[-1], problem.points[-1].tolist()) == ("p69999", [69999, 69999.5])
    assert "line 70002, column 3" in refusal("\n".join(["name,x,y", *rows, "q,1,?"]))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(GLOBE.encode("utf-16"))))
    assert load_problem(ProblemSpec(file="-")).ids == NAMES


def feature(position, kind="Point", **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": position}}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def test_geojson(load):
    features = [feature([x, y, 9], name=name, lat=0) for name, (y, x) in zip(NAMES, XY, strict=True)]
    problem = load(collection(*features), "places.geojson")
    assert (problem.ids, problem.points.tolist(), problem.metric) == (NAMES, XY, "haversine")
    many = load(json.dumps(feature(np.fliplr(XY).tolist(), "MultiPoint", name="all")), "places.json")
    assert (list(many.ids), many.points.tolist()) == ([1, 2, 3, 4], XY)
    assert load(json.dumps(XY), "rows.json").points.tolist() == XY


def test_geojson_that_cannot_be_visited(load, refusal):
    point = feature([1, 2])
    assert "feature 2: its geometry is 'Circle'" in refusal(collection(point, feature([], "Circle")))
    assert "no points" in refusal(collection(feature([], "LineString")))
    assert "feature 2: it has no geometry" in refusal(collection(point, {"geometry": None}))
    assert "feature 2" in refusal(collection(point, feature([1, 95])))
    assert "line 1, column" in refusal(collection(point)[:-5])
    projected = collection(feature([5000, 7000]), crs={"properties": {"name": "EPSG:27700"}})
    assert "--metric" in refusal(projected)
    assert load(projected, metric="euclidean").points.tolist() == [[5000, 7000]]
