"""Replies in the forms that each service's documentation gives."""

import json
import re
from itertools import product

import numpy as np
import pytest

SECONDS = [[0, 60, 95], [70, 0, None], [90, 45, 0]]
METRES = [[0, 500, 900], [600, 0, None], [800, 300, 0]]
WHERE = [[8.07, 49.07], [8.04, 49.02], [8.0, 49.03]]
PAIRS = list(product(range(3), repeat=2))
ADDRESSES = ["1 Mill Lane", "2 Quay St", "3 Farm Rd"]


def osrm():
    places = [{"location": where, "name": "", "distance": 4.2, "hint": "x"} for where in WHERE]
    return {
        "code": "Ok",
        "durations": SECONDS,
        "distances": METRES,
        "sources": places,
        "destinations": places,
    }


def openrouteservice():
    places = [{"location": where, "snapped_distance": 4.2} for where in WHERE]
    about = {"service": "matrix", "query": {"locations": WHERE, "units": "m"}}
    return {
        "durations": SECONDS,
        "distances": METRES,
        "sources": places,
        "destinations": places,
        "metadata": about,
    }


def valhalla(nested=False):
    places = [{"lon": lon, "lat": lat} for lon, lat in WHERE]
    rows = [
        [{"from_index": a, "to_index": b, "time": SECONDS[a][b], "distance": METRES[a][b]} for b in range(3)]
        for a in range(3)
    ]
    places = [places] if nested else places
    return {"sources_to_targets": rows, "sources": places, "targets": places, "units": "kilometers"}


def google_matrix():
    def element(a, b):
        if SECONDS[a][b] is None:
            return {"status": "ZERO_RESULTS"}
        return {
            "status": "OK",
            "duration": {"value": SECONDS[a][b], "text": "1 min"},
            "distance": {"value": METRES[a][b]},
        }

    rows = [{"elements": [element(a, b) for b in range(3)]} for a in range(3)]
    return {"status": "OK", "origin_addresses": ADDRESSES, "destination_addresses": ADDRESSES, "rows": rows}


def google_routes():
    def element(a, b):
        fields = {"originIndex": a, "destinationIndex": b, "distanceMeters": METRES[a][b]}
        found = {"condition": "ROUTE_EXISTS", "duration": f"{SECONDS[a][b]}s"}
        found = {"condition": "ROUTE_NOT_FOUND"} if SECONDS[a][b] is None else found
        return {key: value for key, value in fields.items() if value} | found | {"status": {}}

    return [element(*PAIRS[i]) for i in (0, 5, 2, 7, 1, 8, 3, 4, 6)]


REPLIES = [
    osrm(),
    {"code": "Ok", "durations": SECONDS, "distances": METRES},
    openrouteservice(),
    valhalla(),
    valhalla(nested=True),
    {"sources_to_targets": {"durations": SECONDS, "distances": METRES}, "units": "miles"},
    google_matrix(),
    google_routes(),
]


def with_inf(rows):
    return [[np.inf if cost is None else cost for cost in row] for row in rows]


@pytest.mark.parametrize("reply", REPLIES)
def test_durations_unless_distances_are_asked_for(load, reply):
    problem = load(json.dumps(reply, indent=1), "reply.json")
    assert (problem.matrix.tolist(), problem.warnings) == (with_inf(SECONDS), ())
    assert "durations in seconds" in problem.description and "--weight distance" in problem.description
    assert load(json.dumps(reply), "reply.json", weight="distance").matrix.tolist() == with_inf(METRES)


def test_what_a_reply_says_of_its_places(load, refusal):
    assert load(json.dumps(osrm())).display_points.tolist() == WHERE
    assert list(load(json.dumps(google_matrix())).ids) == ADDRESSES
    assert "distances in kilometers" in load(json.dumps(valhalla()), weight="distances").description
    assert load(json.dumps({"code": "Ok", "distances": METRES})).matrix.tolist() == with_inf(METRES)
    far = osrm() | {"fallback_speed_cells": [[0, 1]]}
    far["sources"][1]["distance"] = 5200
    assert "place 2 is 5.2 km from the nearest road; give --accept places" in refusal(json.dumps(far))
    assert "1 of its costs are estimates" in refusal(json.dumps(far), accept=["places"])
    assert load(json.dumps(far), accept=["places", "estimates"]).matrix.tolist() == with_inf(SECONDS)


def test_graphhoppers_reply(load):
    reply = {
        "distances": METRES,
        "times": SECONDS,
        "weights": SECONDS,
        "info": {"copyrights": ["GraphHopper"]},
    }
    assert load(json.dumps(reply)).matrix.tolist() == with_inf(SECONDS)
    assert load(json.dumps(reply), weight="distance").matrix.tolist() == with_inf(METRES)


def test_places_that_were_not_found_or_are_not_the_same_at_both_ends(refusal):
    lost = valhalla()
    lost["sources"][1] = {"lat": None, "lon": None}
    assert "place 2 was not found" in refusal(json.dumps(lost))
    shuffled = {"code": "Ok", "durations": [[60, 0, 95], [0, 70, 80], [45, 90, 0]]}
    assert "source 1 is not destination 1" in refusal(json.dumps(shuffled))


@pytest.mark.parametrize(
    ("reply", "says"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, "Too many table coordinates"),
        ({"error": {"code": 6004, "message": "Only 3500 routes"}, "info": {}}, "Only 3500 routes"),
        ({"error_code": 171, "error": "No suitable edges", "status_code": 400}, "No suitable edges"),
        ({"status": "REQUEST_DENIED", "error_message": "Bad key", "rows": []}, "Bad key"),
        ([{"error": {"code": 400, "message": "Bad mask"}}], "Bad mask"),
        ({"code": "Ok", "routes": [{"duration": 5}]}, "no durations or distances between places"),
        (osrm() | {"durations": SECONDS[:1]}, "1 sources but 3 destinations"),
        (osrm() | {"destinations": osrm()["sources"][::-1]}, "source 1 is not destination 1"),
        (osrm() | {"durations": [[0, "a"], [1, 0]]}, "not a whole reply from OSRM"),
        (openrouteservice() | {"sources": [None, *osrm()["sources"][1:]]}, "place 1 was not found"),
        (google_matrix() | {"destination_addresses": ADDRESSES[::-1]}, "source 1 is not destination 1"),
        (google_matrix() | {"rows": [{"elements": [{"status": "NOT_FOUND"}]}]}, "could not find place 1"),
        (google_routes()[:-1], "cut short"),
        (google_routes() * 2, "several replies"),
        ([{"originIndex": 10**9, "destinationIndex": 10**9, "duration": "1s"}], "not one for each pair"),
    ],
)
def test_a_reply_that_is_no_matrix_of_one_set_of_places(refusal, reply, says):
    assert says in refusal(json.dumps(reply), "reply.json")


def test_a_cost_that_the_reply_lacks(refusal):
    assert "only duration" in refusal(json.dumps({"code": "Ok", "durations": SECONDS}), weight="distance")


def test_the_keys_of_googles_python_client(load):
    text = re.sub(r"(?<=[a-z])[A-Z]", lambda capital: "_" + capital[0].lower(), json.dumps(google_routes()))
    assert load(text).matrix.tolist() == with_inf(SECONDS)
