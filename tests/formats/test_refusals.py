"""Doubtful input is refused, and each option in the message is ready to paste."""

import json
import re
import shlex

import pytest

from tests.formats.test_routing_replies import google_routes, osrm
from tests.formats.test_waypoints import RECORDS, geojson, gpx

PLACES = ["Depot,52.2053,0.1218", "Ely,52.3995,0.2624", "Soham,52.3333,0.3373", "Over,52.3171,0.0142"]
PLACES += ["Reach,52.2712,0.2921"]
RING = "from,to,km\nA,B,1\nB,C,2\nC,D,3\nD,A,4\n"
MATRIX = [[0, 2, 3, 4], [2, 0, 4, 5], [3, 4, 0, 6], [4, 5, 6, 0]]
CHART = ",A,B,C,D\nA,0,2,3,4\nB,2,0,4,5\nC,3,4,0,6\nD,4,5,6,0"
TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n"
SOLOMON = (
    "VEHICLE\nNUMBER CAPACITY\n{} {}\nCUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n"
)
SOLOMON += "0 0 0 0 0 99 0\n1 3 0 7 0 50 1\n2 0 4 7 0 50 1\n"
_OPTION = re.compile(r"(?:(?:--(?:role|unit|ignore|columns|accept|missing|skip-row) (?:'.*?'|[^\s;]+)) ?)+")


def sheet(headings, *cells):
    """The last of the cells stands in all further rows."""
    cells = [*cells, *[cells[-1]] * len(PLACES)]
    return "\n".join([f"name,lat,lon,{headings}", *map(",".join, zip(PLACES, cells, strict=False))])


def beside(text, heading, *cells):
    return "\n".join(map(",".join, zip(text.split(), [heading, *cells], strict=True)))


def timed(headings, *cells):
    return sheet(f"earliest,latest,{headings}", *(f"08:00,18:00,{cell}" for cell in cells))


def keyed(**keys):
    return json.dumps({"distance_matrix": MATRIX} | keys)


SPEED = "--speed 40"
CASES = [
    (sheet("Od,Do", "08:00,18:00"), SPEED, "'Od' and 'Do' may hold times"),
    (sheet("od,do", "8,18", "9,12"), SPEED, "--role od=earliest --role do=latest"),
    (sheet("horario", "08:00-18:00"), SPEED, "--role horario=window"),
    (sheet("opening,closing", "4,12", "7,30"), "--metric euclidean", "--ignore opening --ignore closing"),
    (sheet("deadline", "3"), "--metric euclidean", "--role deadline=latest"),
    (sheet("senest", "18:00"), SPEED, "--role senest=latest"),
    (timed("Lunch", "", "12:00-13:00"), SPEED, "further times"),
    (timed("Time needed (min)", "0", "15"), SPEED, "=service"),
    (timed("Leverdag", "2027-03-01", "2027-03-01", "2027-03-01"), SPEED, None),
    (sheet("earliest,latest,Leverdag", "8:00,,2027-03-01", "9:00,12:00,2027-03-02"), SPEED, "Leverdag=date"),
    (timed("service", "0", "2"), SPEED, "--unit service=hours"),
    (timed("service", "0", "600"), SPEED, "--unit service=seconds"),
    (sheet("earliest,latest", "800,1800"), SPEED, "--unit latest=clock"),
    (sheet("earliest,latest", "8.30,18.00"), SPEED, "--unit latest=clock or --unit latest=hours"),
    (
        sheet("earliest,latest", "4/5/2027 8:00,5/6/2027 8:00"),
        SPEED,
        "--unit latest=dmy or --unit latest=mdy",
    ),
    (sheet("pickup at", "", "", "Ely", ""), "", "the ids of other rows"),
    (sheet("na", "", "", "Ely", "Soham", ""), "", "--role na=predecessors"),
    (sheet("is_depot", "1", "1", "0"), "", "marks 2 depots"),
    (sheet("lat2,lon2", "52.1,0.2"), "", "a second pair of coordinates"),
    (sheet("drop", '"52.1011, 0.2022"'), "", "a second pair of coordinates"),
    (sheet("note", "") + "\nLost,0,0,", "", "line 7 ('Lost'): 0, 0 is in the Atlantic"),
    (sheet("note", "") + "\nWicken,0.2985,52.3121,", "", "swapped"),
    (sheet("note", "") + "\nWicken,-52.3121,0.2985,", "", "very far"),
    ("lat,lon\n" + "".join(f"-74.{k},40.{k}\n" for k in range(5)), "", "near a pole"),
    ("Yard,52.2101,0.1301\n\n" + sheet("note", "x"), "", "--skip-row 1"),
    ('name,position\nA,"[4.25, 52.11]"\nB,"[4.35, 52.21]"\n', "", "--role position=lon-lat"),
    (beside(CHART, "rank", *"1234"), "", "--ignore rank"),
    (beside(CHART, "earliest,latest", *["08:00,18:00"] * 4), "", "--unit costs=minutes"),
    (RING + "A,C,\n", "", "line 6, column 3: the cost is empty"),
    (RING + "A,C,0\n", "", "line 6: this 0"),
    (RING + "A,C,-1\n", "", "line 6: this -1"),
    *((RING + f"{name},B,1\n{name},C,1\n", "--two-way", "--accept names") for name in ("a", "A.", "Ａ")),
    (beside(RING, "oneway", *"FFTF"), "--revisit", "--unit oneway=true-false or --unit oneway=b-f-t"),
    (beside(RING, "sens", "both", "forward", "both", "both"), "", "--role sens=one-way"),
    (beside(RING, "back", *"4321"), "--weight km", "--role back=reverse-cost"),
    (beside(RING, "latest", *["09:00"] * 4), "--weight km", "--windows FILE"),
    ("job,M1,M2,ready at\na,3,1,0\nb,1,5,4\n", "", "--columns M1,M2 or --ignore 'ready at'"),
    (keyed(home=2), "", "--role home=start"),
    (keyed(num_vehicles=2), "", "--ignore num_vehicles"),
    (keyed(penalties=[0, 5, 5, 5]), "", "--ignore penalties"),
    (keyed(pairs=[[1, 2]]), "", "--ignore pairs"),
    (json.dumps({"base": RECORDS[0], "stops": RECORDS[1:]}), "", "--role base=start or --ignore base"),
    (json.dumps(osrm() | {"fallback_speed_cells": [[0, 1]]}), "", "--accept estimates"),
    (json.dumps(osrm() | {"sources": [p | {"distance": 5200} for p in osrm()["sources"]]}), "", "5.2 km"),
    (
        json.dumps([e | {"status": {"code": 13 * (k == 0)}} for k, e in enumerate(google_routes())]),
        "",
        "failed",
    ),
    (geojson({"type": "Polygon", "coordinates": []}), "", "--ignore areas"),
    (gpx(more='<rte><rtept lat="46" lon="8"/></rte>').decode(), "", "'route points' or --ignore waypoints"),
    ("TYPE: TSP\nSALESMEN: 3\n" + TSP, "", "--ignore SALESMEN"),
    (
        "TYPE: TSP\n" + TSP + "TIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 9\n",
        "",
        "--role TIME_WINDOW_SECTION=window",
    ),
    (TSP + "DRAFT_LIMIT_SECTION\n1 3\n", "", "--ignore DRAFT_LIMIT_SECTION"),
    (sheet("earliest,latest,Weekday", "8:00,,Monday", "9:00,12:00,Tuesday"), SPEED, "must be dates"),
    (sheet("earliest,latest,day", "8:00,,1", "9:00,12:00,2"), f"{SPEED} --role day=date", "is not a date"),
    (sheet("levering", "before 11:00", "after 13:00"), "", "--ignore levering"),
    (sheet("notes", "Open 09:00-11:00"), SPEED, "--ignore notes"),
    (sheet("lo,hi", "0,600", "30,90"), "--metric euclidean --speed 1", "'lo' and 'hi' may hold times"),
    (timed("Oponthoud", "0", "10", "15"), SPEED, "--role Oponthoud=service"),
    (timed("notes,Entladezeit", "x,0", "y,12"), SPEED, "--role Entladezeit=service"),
    (timed("service", "0:00", "15:00"), SPEED, "--unit service=hh:mm or --unit service=mm:ss"),
    ("id,x,y,with\n101,0,0,\n102,3,0,103\n103,3,4,\n", "", "--role with=predecessors"),
    ("id,x,y,follows\n1,0,0,\n2,3,0,3\n3,3,4,\n4,7,7,1\n", "", "--role follows=predecessors"),
    ("id,x,y,xe,ye\na,0,0,1,1\nb,3,0,2,5\nc,3,4,7,7\n", "", "a second pair of coordinates"),
    ("name,x,y\nNorth,,\nA,0,0\nB,3,4\nC,5,5\n", "", "--skip-row 2"),
    (CHART.replace("A,0,2,3", "A,0,2,-999"), "", "--missing -999"),
    (beside(RING, "flow", "->", "<->", "<->", "<->"), "", "--role flow=one-way"),
    ("job,M2,M1,M3\na,3,1,2\nb,1,5,4\n", "", "--columns M1,M2,M3 or --columns M2,M1,M3"),
    (keyed(round_trip=False), "", "--ignore round_trip"),
    (keyed(pickups={"1": 2}), "", "--ignore pickups"),
    (json.dumps({"origin": "46.5012,8.0123", "stops": RECORDS}), "", "--ignore origin"),
    (SOLOMON.format(25, 200), "", "--ignore VEHICLE"),
    (SOLOMON.format(1, 10), "", "each carry 10"),
]


@pytest.mark.parametrize(("text", "given", "says"), CASES, ids=range(len(CASES)))
def test_every_option_that_a_refusal_offers_settles_that_doubt(cli, saved, text, given, says):
    command = "check", saved(text), *shlex.split(given)
    if says is None:  # one date for all rows cannot change the route
        assert cli(*command).code == 0
        return
    message = cli(*command).refusal
    assert says in message
    outcomes = [cli(*command, *shlex.split(option)) for option in _OPTION.findall(message)]
    assert message not in [outcome.stderr for outcome in outcomes]
    assert 0 in [outcome.code for outcome in outcomes], [outcome.stderr for outcome in outcomes]


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        (sheet("note", "x"), "--ignore notes", "no column or key 'notes'"),
        (sheet("note", "x"), "--unit colour=km", "no column or key 'colour'"),
        (sheet("note", "x"), "--role note=colour", "colour"),
        (sheet("note", "x"), "--role note", "Opens=earliest"),
        (sheet("note", "x"), "--role note=one-way", "'note' cannot be one-way"),
        (sheet("note", "x"), "--missing 0", "--missing does not apply"),
        (sheet("note", "x"), "--sheet 2", "--sheet does not apply"),
        (sheet("note", "x"), "--start Ely --start Over", "--start is given 2 times"),
        (sheet("note", "x"), "--set seed=1", "only reads the problem"),
        (beside(RING, "note", *"1234"), "--role note=service", "'note' cannot be service"),
        (keyed(), "--sheet stops", "no list 'stops'"),
        (TSP, "--columns 1,2", "--columns does not apply"),
    ],
)
def test_an_option_that_cannot_take_effect_is_refused(cli, saved, text, options, says):
    assert says in cli("check", saved(text), *shlex.split(options)).refusal


def test_a_second_file_for_an_option_that_takes_one_is_not_dropped(cli, saved):
    files = "--before-file", saved("1,2", "a.txt"), "--before-file", saved("1,3", "b.txt")
    assert "--before-file is given 2 times" in cli("solve", saved(TSP), *files).refusal


def test_a_side_file_hides_no_rule(cli, saved):
    command = "check", saved(sheet("note", "x")), "--speed", 40
    pairs = saved("pickup,delivery,latest\nEly,Over,09:00\n", "pairs.csv")
    assert "'09:00' may be a time window" in cli(*command, "--before-file", pairs).refusal
    assert cli(*command, "--before-file", pairs, "--windows", "none").code == 0
    pairs = saved("pickup,delivery,latest\nEly,Over,09:00\nSoham,Reach,\n", "pairs.csv")
    assert "line 2: '09:00' may be a time window" in cli(*command, "--before-file", pairs).refusal
    windows = saved("name,latest,predecessor\nEly,18:00,\nOver,18:00,Ely\n", "windows.csv")
    assert "'predecessor' may hold the ids" in cli(*command, "--windows", windows).refusal
    assert "cannot be" in cli(*command, "--windows", windows, "--role", "predecessor=predecessors").refusal


def test_a_slip_among_numbers_is_blamed_on_its_own_cell(refusal):
    assert "line 4, column 'service': '1S'" in refusal(timed("service", "0", "15", "1S", "10"), speed=40)


def test_jobs_that_are_numbered_are_no_roads(refusal):
    assert "--format flowshop" in refusal("Job,Saw,Drill\n1,2,3\n2,3,4\n3,4,5\n4,1,2\n")
    assert "two machines have one heading" in refusal("Job,No,T,T\nA,1,20,38\nB,1,37,10\n", format="flowshop")
