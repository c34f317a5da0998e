"""A table is read as what its headings, shape and values show it to be, or else refused."""

import random
import re
import shlex
from functools import partial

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
        table("store,sold,bought", "{name},1{i}2{i},{i}500"),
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
    problem = load(text, columns=columns, metric="euclidean")
    assert problem.points.shape == (6, 2)


@pytest.mark.parametrize("options", [{"metric": "euclidean"}, {"metric": "haversine"}])
def test_an_option_for_places_is_evidence(load, options):
    assert load(table("town,a,b", "{name},{lat},{lon}"), **options).points.tolist() == PLACES


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (table("", "{name},{i} Mill Lane,1{i}2{i},{i}500"), "--columns 3,4 for places"),
        (table("name,street,zip", "{name},{i} Mill Lane,1{i}2{i}"), "geocode"),
        (table("name,address", "{name},{i} Mill Lane"), "geocode"),
        (table("", "{name},{i} Mill Lane"), "coordinates"),
        (
            "name,a,b,c,d\n" + "".join(f"p{i},{i + 1},7,{9 - i},{i * i + 2}\n" for i in range(4)),
            "--format matrix",
        ),
        ("A,B,5,7\nA,C,3,4\nB,C,2.5,3.5\nC,D,1.5,2.5\nB,D,1.5,2.5\nA,D,1.5,4.5\n", "--columns 1,2,3 or"),
        ("2000,2001\n5,6\n7,8\n9,3\n".replace("\n", ",a\n"), "--header"),
        ("1 2 5\n1 3 9\n1 4 2\n2 3 4\n2 4 8\n3 4 6\n", "--format points for places or --format edges"),
        ("5 2\n10 20\n30 40\n15 5\n7 80\n9 9\n", "size line"),
        (
            'Traceback (most recent call last):\n  File "a.py", line 3, in f\nValueError: expected 3 got 4\n',
            "line 3",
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
        table("name,lat,lon,from,to,minutes", "{name},{lat},{lon},{i},17,5"),
        table("name,coordinates", '{name},"{lat}, {lon}"'),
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
        "name,position\nA,1°30'N 2°15'W\nB,3°30'S 4°45'E\n",
    ],
)
def test_hemispheres_and_minutes(load, text):
    problem = load(text)
    assert (problem.ids, problem.points.tolist()) == (("A", "B"), [[1.5, -2.25], [-3.5, 4.75]])


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("lat,NS,lon,EW\n1,N,2,E\n1,N,3,E\n1,N,4,\n", "line 4, column 4: '' is no hemisphere"),
        ("name,lat,lon,side\nA,1.5,2.25,W\nB,-3.5,4.75,E\n", "--role side=hemisphere or --ignore side"),
        ("lat,NS,lon,EW\n1,N,-2,E\n", "is no hemisphere of -2"),
        ('name,coordinates\nA,"3, 4"\nB,"5, 12"\n', "--role coordinates=lat-lon or"),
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
    ("row", "may_be_a_name"),
    [
        ("# Glen,50.1,3.2", False),
        ("// Glen,50.1,3.2", False),
        (" #Glen,50.1,3.2", True),
        ("#Glen,,", True),
        ("# 1 Garage,52.2,4.2", True),
    ],
)
@pytest.mark.parametrize("line", [2, 4, 8])
def test_a_commented_row_is_no_place(load, refusal, row, may_be_a_name, line):
    lines = PLAIN.splitlines()
    lines.insert(line - 1, row)
    if may_be_a_name:
        assert re.search(f"line {line}: .*--no-comments or --comments", refusal("\n".join(lines)))
    assert list(load("\n".join(lines), comments=may_be_a_name or None).ids) == NAMES


def test_a_hash_may_begin_an_id(load):
    assert load(PLAIN + "#1 Fish Bar,52.1,4.2\n").ids[-1] == "#1 Fish Bar"
    assert load(PLAIN + "#Glen,52.1,4.2\n", comments=False).ids[-1] == "#Glen"
    assert load(PLAIN + "#1 Fish Bar,52.1,4.2\n", comments=True).size == 6
    assert load(table("name,lat,lon", "#{name},{lat},{lon}")).size == 6
    assert load(table("lat,lon", "{lat},{lon}") + "#52.1,4.2\n", comments=True).size == 6


@pytest.mark.parametrize("foot", ["Total,,", "TOTAL,312.9454,27.9945", "Grand Total:,6,"])
def test_a_total_is_no_place(load, foot):
    problem = load(PLAIN + foot)
    assert list(problem.ids) == NAMES and problem.reading.left_out == {8: "total"}


@pytest.mark.parametrize(
    "foot", ["Max,52.3874,5.1214", "Subtotal North,312.9454,27.9945", "Total,52.3,4.4", "Average,52.16,4.67"]
)
def test_a_row_that_may_sum_up_is_refused(load, refusal, foot):
    assert "--skip-row 8 or --accept totals" in refusal(PLAIN + foot)
    assert list(load(PLAIN + foot, skip_rows=[8]).ids) == NAMES


def test_a_place_may_be_called_total_and_a_total_may_have_no_name(load, refusal):
    assert load(PLAIN + "All,52.2,4.7\n").size == load(PLAIN + "Max,52.3,4.4\n").size == 7
    assert "line 8" in refusal(PLAIN + "Max,,\n")
    assert load(PLAIN + "Total,52.3,4.4\n", accept=["totals"]).ids[-1] == "Total"
    assert "--skip-row 8" in refusal(table("x,y", "{lat},{lon}") + "312.9454,27.9945\n")
    assert "--skip-row 7" in refusal(table("", "{lat},{lon}") + "312.9454,27.9945\n")


def test_a_size_line_is_no_place(load):
    load = partial(load, metric="euclidean")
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
