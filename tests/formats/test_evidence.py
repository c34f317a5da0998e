"""A table is read as what its headings, shape and values show it to be, or else refused."""

import random
import re
import shlex

import numpy as np
import pytest

NAMES = ["Alder", "Birch", "Cedar", "Dock", "Elm", "Forge"]
PLACES = [
    [52.3712, 4.8951],
    [52.0907, 5.1214],
    [51.9244, 4.4777],
    [52.1601, 4.497],
    [52.3874, 4.6462],
    [52.0116, 4.3571],
]


def table(header, row, places=PLACES):
    """`row` is a pattern with the fields `name`, `lat`, `lon` and `i`."""
    rows = [row.format(name=NAMES[i], lat=lat, lon=lon, i=i + 1) for i, (lat, lon) in enumerate(places)]
    return "\n".join([header] * bool(header) + rows) + "\n"


PLAIN = table("name,lat,lon", "{name},{lat},{lon}")


@pytest.mark.parametrize(
    "text",
    [
        table("shop,postcode,turnover", "{name},1{i}2{i},{i}500"),
        table("store,2023,2024", "{name},1{i}2{i},{i}500"),
        table("height,width", "{lat},{lon}"),
        table("No;Kunde;Gewicht;Pakete", "{i};{name};{i},5;{i}"),
        table("town,first value,second value", "{name},{lat},{lon}"),
        table('town,"a, b",c', "{name},{lat},{lon}"),
        table("zip sales", "{name} 1{i}2{i} {i}500"),
    ],
)
def test_unknown_headings_are_no_evidence_and_the_refusal_names_what_to_type(load, refusal, text):
    message = refusal(text)
    assert "--format flowshop" in message
    columns = shlex.split(re.search(r"--columns ('.*?'|\S+)", message)[1])[0]
    problem = load(text, columns=columns)
    assert problem.points.shape == (6, 2)


@pytest.mark.parametrize("options", [{"format": "points"}, {"metric": "euclidean"}, {"metric": "haversine"}])
def test_an_option_for_places_is_evidence(load, options):
    assert load(table("town,a,b", "{name},{lat},{lon}"), **options).points.tolist() == PLACES


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (table("", "{name},{i} Mill Lane,1{i}2{i},{i}500"), "--format points"),
        (table("name,street,zip", "{name},{i} Mill Lane,1{i}2{i}"), "geocode"),
        (table("name,address", "{name},{i} Mill Lane"), "geocode"),
        (table("", "{name},{i} Mill Lane"), "coordinates"),
        (
            "name,a,b,c,d\n" + "".join(f"p{i},{i + 1},7,{9 - i},{i * i + 2}\n" for i in range(4)),
            "--format matrix",
        ),
        ("A,B,5,7\nA,C,3,4\nB,C,2.5,3.5\nC,D,1.5,2.5\nB,D,1.5,2.5\nA,D,1.5,4.5\n", "--format edges"),
        ("1 2 5\n1 3 9\n1 4 2\n2 3 4\n2 4 8\n3 4 6\n", "--format points for places or --format edges"),
        ("5 2\n10 20\n30 40\n15 5\n7 80\n9 9\n", "size line"),
        (
            'Traceback (most recent call last):\n  File "a.py", line 3, in f\nValueError: expected 3 got 4\n',
            "--",
        ),
        ("a,b\n#DIV/0!,1\n2,3\n", "error value"),
        ("<!DOCTYPE html>\n<html><p>1 2</p></html>", "only GPX and KML"),
        ("problem_file = a.tsp\nRUNS = 1\n", "LKH's parameters"),
    ],
)
def test_what_is_doubtful_is_refused(refusal, text, says):
    assert says in refusal(text)


def test_bare_whole_numbers_are_still_points(load):
    rng = random.Random(1)
    for size in (8, 30, 80, 400):
        for _ in range(20):
            rows = [[rng.randrange(100) for _ in "xyz"] for _ in range(size)]
            rows[1][0] = rows[0][0]  # so that the first column cannot be ids
            assert load("\n".join(" ".join(map(str, row)) for row in rows)).points.tolist() == rows
    heights = [[x, y, 1 + x * y] for x in range(5) for y in range(5)]
    assert load("\n".join(" ".join(map(str, row)) for row in heights)).points.tolist() == heights


@pytest.mark.parametrize(
    "text",
    [
        table("Şehir,Enlem,Boylam", "{name},{lat},{lon}"),
        table("Miasto,Długość geograficzna,Szerokość geograficzna", "{name},{lon},{lat}"),
        table("name,lat,lon,from,to,minutes", "{name},{lat},{lon},9:00,17:00,5"),
        table("name,lat,lon,from,to,minutes", "{name},{lat},{lon},{i},17,5"),
        table("name,coordinates", '{name},"{lat}, {lon}"'),
        table("name,coordinates", "{name},{lat}, {lon}"),
        table("name;GPS;weight", "{name};{lat},{lon};3"),
        table("name\twhere", "{name}\t({lat}, {lon})"),
        table("name,Location", "{name},{lat} {lon}"),
        table("no,name,lon/lat", '{i},{name},"{lon},{lat}"'),
        table("name,geometry", "{name},POINT ({lon} {lat})"),
        table("WKT,name", '"POINT Z ({lon} {lat} 0)",{name}'),
        table("name,position", "{name},{lon}°E {lat}°N"),
        table("", '{name},"{lat}, {lon}"'),
        table("", "{name},{lat}N,{lon}E"),
        table("town,b,a", "{name},{lon}° E,{lat}° N"),
        table("", "{name},{lat},N,{lon},E"),
        table("name;Koordinaten", "{name};{lat} {lon}").replace(".", ","),
        table("name,lat,lon,region", "{name},{lat},{lon},W"),
    ],
)
def test_degrees_however_they_are_given(load, text):
    problem = load(text)
    assert (problem.points.tolist(), problem.metric, list(problem.ids)) == (PLACES, "haversine", NAMES)
    assert problem.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,NS,lon,EW\nA,1.5,N,2.25,W\nB,3.5,S,4.75,E\n",
        "name,lon,,lat,\nA,2.25,w,1.5,n\nB,4.75,e,3.5,s\n",
        "name,lat,lon,lat_dir,lon_dir\nA,1.5,2.25,North,West\nB,3.5,4.75,South,East\n",
        "name,N/S,lat,E/W,lon\nA,N,1.5,W,-2.25\nB,S,3.5,E,4.75\n",
        "name,lat,lon,hemisphere\nA,1.5,2.25,W\nB,-3.5,4.75,E\n",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,City\n1,30,0,N,2,15,0,W,A\n3,29,60,S,4,45,0,E,B\n",
        "name,lat deg,lat min,lon deg,lon min\nA,1,30,-2,15\nB,-3,30,4,45\n",
        "name,lat,NS,lon,EW\nA,1.5,N,2.25,W\nB,3.5,S,4.75,O\n",
        "name,lat,NS,lon,EW\nA,1.5,N,2.25,O\nB,3.5,S,4.75,E\n",
        "A,1°30',-2°15'\nB,-3°30',4°45'\n",
        "name,lat,lon,side\nA,1.5,2.25,W\nB,-3.5,4.75,E\n",
        "name,position\nA,1°30'N 2°15'W\nB,3°30'S 4°45'E\n",
    ],
)
def test_hemispheres_and_minutes(load, text):
    problem = load(text)
    assert (problem.ids, problem.points.tolist()) == (("A", "B"), [[1.5, -2.25], [-3.5, 4.75]])


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("lat,NS,lon,EW\n1,N,2,E\n1,N,3,E\n1,N,4,\n", "line 4, column 4: '' is not E or W"),
        ("lat,NS,lon,EW\n1,N,-2,E\n", "contradicts"),
        ('name,coordinates\nA,"3, 4"\nB,"5, 12"\n', "--metric haversine or --metric euclidean"),
        (table("name,coordinates", '{name},"{lat}, {lon}"') + "Glen,\n", "line 8, column 2"),
        (table("name,pickup,drop", '{name},"{lat}, {lon}","{lon}, {lat}"'), "--columns pickup or"),
    ],
)
def test_doubtful_coordinates_are_refused(refusal, text, says):
    assert says in refusal(text)


def test_pairs_in_a_plane(load):
    assert load('name,xy\nA,"(3, 4)"\nB,"(5, 12)"\n').points.tolist() == [[3, 4], [5, 12]]
    assert load('name,position\nA,"300, 400"\nB,"5, 12"\n').metric == "euclidean"
    assert load('name,a,b\nA,"1.25, 2.5","3.25, 4.75"\n', columns="b").points.tolist() == [[3.25, 4.75]]


@pytest.mark.parametrize(
    ("row", "is_warned"),
    [
        ("# Glen,50.1,3.2", False),
        ("// Glen,50.1,3.2", False),
        (" #Glen,50.1,3.2", True),
        ("#Glen,,", False),
        ("# 1 Garage,52.2,4.2", True),
    ],
)
@pytest.mark.parametrize("line", [2, 4, 8])
def test_a_commented_row_is_no_place(load, row, is_warned, line):
    lines = PLAIN.splitlines()
    lines.insert(line - 1, row)
    problem = load("\n".join(lines))
    assert list(problem.ids) == NAMES
    assert [f"line {line}:" in text and "--no-comments" in text for text in problem.warnings] == [
        True
    ] * is_warned


def test_a_hash_may_begin_an_id(load):
    assert load(PLAIN + "#1 Fish Bar,52.1,4.2\n").ids[-1] == "#1 Fish Bar"
    assert load(PLAIN + "#Glen,52.1,4.2\n", comments=False).ids[-1] == "#Glen"
    assert load(PLAIN + "#1 Fish Bar,52.1,4.2\n", comments=True).size == 6
    assert load(table("name,lat,lon", "#{name},{lat},{lon}")).size == 6
    assert load(table("id,lat,lon", "{i},{lat},{lon}") + "#7,52.1,4.2\n").size == 6
    assert load(table("lat,lon", "{lat},{lon}") + "#52.1,4.2\n").size == 6


@pytest.mark.parametrize(
    "foot",
    [
        "Total,,",
        "Max,52.3874,5.1214\nMin,51.9244,4.3571",
        "Subtotal North,312.9454,27.9945",
        "Total,363,31",
        "TOTAL,312.9454,27.9945",
        "Average,52.16,4.67",
        "Grand Total:,6,",
        "Sum,313,28\nCount,6,6",
    ],
)
def test_a_total_is_no_place(load, foot):
    problem = load(PLAIN + foot)
    assert list(problem.ids) == NAMES and "line 8" in problem.warnings[0]


def test_a_place_may_be_called_total_and_a_total_may_have_no_name(load, refusal):
    assert load(PLAIN + "All,52.2,4.7\n").size == load(PLAIN + "Max,52.3,4.4\n").size == 7
    assert "line 8" in refusal(PLAIN + "Max,,\n")
    assert load(PLAIN + "Total,52.3,4.4\n").ids[-1] == "Total"
    assert "line 8: this row is the sum" in refusal(table("x,y", "{lat},{lon}") + "312.9454,27.9945\n")
    assert "line 7" in load(table("", "{lat},{lon}") + "312.9454,27.9945\n").warnings[0]


def test_a_size_line_is_no_place(load):
    assert load("6 2\n" + table("", "{name} {lat} {lon}")).points.tolist() == PLACES
    assert load("6 2\n" + table("", "{lat} {lon}"), header=True).points.tolist() == PLACES
    assert load("6 2\n" + table("", "{lat} {lon}"), header=False).size == 7
    assert load(",0,1\n" + "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(PLACES))).size == 6


def test_places_that_share_a_name(load, refusal):
    text = "name,state,x,y\nSalem,OH,1,2\nTroy,OH,3,4\nSalem,IN,5,6\n"
    assert load(text).ids == ("Salem (OH)", "Troy", "Salem (IN)")
    assert load(text + "Salem,IN,7,8\n,IN,9,9\n").ids == (
        "Salem (1)",
        "Troy",
        "Salem (3)",
        "Salem (4)",
        "(5)",
    )
    assert "did you mean 'Salem (" in refusal(text, start="Salem")


@pytest.mark.parametrize(
    ("last", "says"),
    [
        ([0, 0], "line 7 ('Forge'): 0, 0 is in the Atlantic"),
        ([4.3571, 52.0116], "line 7 ('Forge'): 4.3571, 52.0116 is far from the other places; are its"),
        ([-52.0116, 4.3571], "line 7 ('Forge'): -52.0116, 4.3571 is very far"),
    ],
)
def test_a_doubtful_place_is_named(load, last, says):
    [warning] = load(table("name,lat,lon", "{name},{lat},{lon}", [*PLACES[:5], last])).warnings
    assert says in warning


def test_other_doubts_about_places(load):
    def warning(text, **options):
        [only] = load(text, **options).warnings
        return only

    assert "swapped" in warning(table("lat,lon", "-74.{i},40.{i}"))
    assert "--metric haversine" in warning(table("name,x,y", "{name},{lon},{lat}"))
    assert "--metric haversine" in warning(table("", "{lat} {lon}"))
    states = np.random.default_rng(1).uniform([21, -158], [58, -69], (50, 2))
    assert "--metric haversine" in warning("".join(f"{a},{b}\n" for a, b in states))
    assert "counts the rows" in warning(table("", "{i},1{lat}"))
    assert "--format edges" in warning("1 2 5\n2 3 7\n3 4 2\n4 5 9\n5 1 4\n")
    assert "lonlat" in warning(table("name,coordinates", '{name},"[{lon}, {lat}]"'))
    assert "like sizes" in warning(table("Artikel,Länge,Breite", "{name},{i},1{i}"))
    assert "degrees as a plane" in warning(PLAIN, metric="euclidean")
    assert "line 1: 'Depot' has no coordinates" in warning("Depot,,\n" + table("", "{name},{i},1{i}"))
    assert "line 8: the name '#N/A'" in warning(PLAIN + "#N/A,52.1,4.2\n")
    tsplib = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n" + table("", "{i} {lat} {lon}")
    assert "--metric haversine" in warning(tsplib)
    assert load(tsplib, metric="haversine").warnings == ()
    many = load("lat,lon\n" + "0,0\n" * 40 + table("", "{lat},{lon}")).warnings
    assert len(many) == 5 and many[-1].endswith("(and 35 more like it)")


@pytest.mark.parametrize("seed", range(30))
def test_sound_places_get_no_warning(load, seed):
    rng = np.random.default_rng(seed)
    size, side = rng.choice([8, 20, 200]), rng.choice([0.1, 2, 30])
    degrees = rng.uniform([-40, -140], [30, 140]) + rng.random((size, 2)) * side
    plane = rng.random((size, 2)) * rng.choice([1, 10, 100, 1000])
    for header, points in (("lat,lon", degrees), ("x,y", plane)):
        assert load(header + "".join(f"\n{a},{b}" for a, b in points)).warnings == ()


def test_a_very_wide_table(load):
    others = range(5000)
    text = "".join(f"note {i}," for i in others) + "name,lat,lon\n"
    text += table("", "a," * len(others) + "{name},{lat},{lon}")
    problem = load(text)
    assert (problem.points.tolist(), len(problem.table.header)) == (PLACES, 5003)
