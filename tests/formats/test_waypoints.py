"""Places from GPX, KML, GeoJSON and JSON records."""

import io
import json
import zipfile

import pandas as pd
import pytest

from islands.formats.outputs import extra_files

NAMES = ("Hütte & Co", "Quay", "007", "#4")
PLACES = [[46.395, 8.0038], [46.399, 8.2443], [46.6343, 8.2144], [46.4418, 7.806]]
EACH = [(name, lat, lon) for name, (lat, lon) in zip(NAMES, PLACES, strict=True)]
TRACK = '<trk><name>Walk</name><trkseg><trkpt lat="1" lon="2"><name>t</name></trkpt></trkseg></trk>'


def gpx(tag="wpt", more="", encoding="UTF-8"):
    points = "".join(
        f'<{tag} lon="{lon}" lat="{lat}"><ele>900</ele><name>{name.replace("&", "&amp;")}</name>'
        f"<link><name>a link</name></link></{tag}>\n"
        for name, lat, lon in EACH
    )
    points = f"<rte><name>Round</name>{points}</rte>" if tag == "rtept" else points
    head = f'<?xml version="1.0" encoding="{encoding}"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">'
    return f"{head}<metadata><name>Huts</name></metadata>{points}{more}</gpx>".encode(encoding)


def kml(more=""):
    marks = "".join(
        f"<Placemark><name><![CDATA[{name}]]></name><LookAt><longitude>1</longitude></LookAt>"
        f"<Point><coordinates>\n {lon}, {lat},0\n</coordinates></Point></Placemark>"
        for name, lat, lon in EACH
    )
    folder = f"<Folder><name>Layer</name>{marks}{more}</Folder>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folder}</Document></kml>'


def kmz():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("images/icon.png", "x")
        archive.writestr("doc.kml", kml())
    return stream.getvalue()


def features(*more):
    points = [({"name": name}, {"type": "Point", "coordinates": [lon, lat]}) for name, lat, lon in EACH]
    return [
        {"type": "Feature", "properties": a, "geometry": b} for a, b in [*points, *(({}, b) for b in more)]
    ]


def geojson(*more, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features(*more)} | named)


RECORDS = [{"name": name, "lat": lat, "lng": lon} for name, lat, lon in EACH]
LINE = {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}
FILES = [
    gpx(),
    gpx(more=TRACK),
    gpx("rtept"),
    gpx(encoding="utf-16"),
    gpx(encoding="cp850"),
    b"\n" + gpx(),
    kml(),
    kml("<Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>"),
    kmz(),
    geojson(LINE),
    *(
        geojson(crs=crs)
        for crs in ("EPSG:7844", "urn:ogc:def:crs:EPSG:6.6:4612", "urn:ogc:def:crs:OGC:1.3:CRS84")
    ),
    json.dumps(features()),
    "\n".join(map(json.dumps, features())),
    json.dumps(RECORDS),
    "\r\n".join(map(json.dumps, RECORDS)),
    json.dumps({"version": 2, "data": {"stops": RECORDS}}),
    json.dumps({"tags": ["a"], "stops": RECORDS}),
    json.dumps(
        [{"id": name, "geo": {"latitude": str(lat), "longitude": str(lon)}} for name, lat, lon in EACH]
    ),
    json.dumps([{"name": name, "latlng": [lat, lon]} for name, lat, lon in EACH]),
    json.dumps(
        [{"name": name, "at": {"type": "Point", "coordinates": [lon, lat]}} for name, lat, lon in EACH]
    ),
    json.dumps([{"name": name, "position": f"{lat},{lon}"} for name, lat, lon in EACH]),
    json.dumps({name: {"lat": lat, "lon": lon} for name, lat, lon in EACH}),
    json.dumps(pd.DataFrame(RECORDS).to_dict("list")),
    *(pd.DataFrame(RECORDS).to_json(orient=orient) for orient in ("columns", "index", "split", "table")),
]


@pytest.mark.parametrize("content", FILES, ids=range(len(FILES)))
def test_the_same_places_in_every_kind_of_file(load, content):
    problem = load(content, "places")
    assert (problem.ids, problem.points.tolist(), problem.metric) == (NAMES, PLACES, "haversine")
    assert problem.warnings == ()


@pytest.mark.parametrize("name", ["route.gpx", "route.geojson"])
def test_our_own_routes_read_back(load, name):
    problem = load(extra_files(load(gpx()), [2, 0, 1, 3])[name], name)
    assert problem.ids == tuple(NAMES[i] for i in (2, 0, 1, 3))


def test_what_is_not_visited_is_said(load, refusal):
    assert "1 track skipped" in load(gpx(more=TRACK)).description
    assert "--ignore 'route points'" in refusal(gpx(more='<rte><rtept lat="1" lon="2"/></rte>'))
    assert "--ignore tracks" in refusal(f'<gpx><wpt lat="1" lon="2"/>{TRACK}</gpx>')
    assert "--ignore areas" in refusal(geojson({"type": "Polygon", "coordinates": []}))
    assert load(json.dumps({"depot": RECORDS[0], "stops": RECORDS[1:]})).ids == NAMES
    assert load(gpx(more='<wpt lat="46.5" lon="8"/>')).ids[-1] == "(5)"


LAUGHS = '<!DOCTYPE gpx [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;&a;">]><gpx><name>&b;</name></gpx>'


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (f"<gpx>{TRACK}</gpx>", "1 track, but no waypoints"),
        (gpx(more='<wpt lat="north" lon="2"/>'), "waypoint 5"),
        (gpx(more='<wpt lon="2"/>'), "waypoint 5"),
        (gpx()[:-9], "not valid XML"),
        (kml("<Placemark><name>Inn</name><address>1 Mill Lane</address></Placemark>"), "placemark 5 ('Inn')"),
        (LAUGHS, "entities"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "other.txt">]><gpx>&a;</gpx>', "entities"),
        ("<gpx>" + "<a>" * 1000, "limit"),
        ('<gpx a="' + "x" * (12 << 20), "limit"),
        (geojson(crs="EPSG:3857"), "--metric"),
        (geojson(crs="EPSG:4807"), "--metric"),
        (geojson({"type": "Point", "coordinates": [5e5, 7e6]}, crs="EPSG:5514"), "--metric"),
        (json.dumps([*RECORDS, {"name": "Inn", "lat": None}]), "record 5"),
        (json.dumps([*RECORDS, {}]), "record"),
        (json.dumps([{"name": n, "zip": 100 + len(n), "sales": 5} for n in NAMES]), "--columns zip,sales"),
        (
            json.dumps([{"name": n, "coordinates": [a, b]} for n, a, b in EACH]),
            "--columns coordinates.1,coordinates.2",
        ),
        (json.dumps({"depots": RECORDS[:1], "stops": RECORDS[1:]}), "--sheet 'depots' or --sheet 'stops'"),
        (json.dumps([{f"k{i}": 1} for i in range(30_000)]), "limit"),
        ('{"a": 1}', "not GeoJSON"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_what_cannot_be_visited_is_refused(refusal, content, says):
    assert says in refusal(content, "places")


def test_a_list_that_is_chosen_by_its_key(load):
    lists = json.dumps({"depots": RECORDS[:1], "stops": RECORDS[1:]})
    assert load(lists, sheet="stops", ignore=["depots"]).ids == NAMES[1:]
    costs = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    problem = load(json.dumps({"names": NAMES, "distance_matrix": costs, "depot": 0}))
    assert (problem.ids, problem.matrix.tolist()) == (NAMES, costs)


def test_a_workbook_expands_no_entities(refusal, as_workbook):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_workbook([["x", "y"], [1, 2]]))) as old,
        zipfile.ZipFile(stream, "w") as new,
    ):
        for name in old.namelist():
            declared = b'<!DOCTYPE a [<!ENTITY one "1">]><worksheet'
            new.writestr(
                name, old.read(name).replace(b"<worksheet", declared).replace(b"<v>1<", b"<v>&one;<")
            )
    assert "not a readable Excel workbook" in refusal(stream.getvalue(), "places.xlsx")
