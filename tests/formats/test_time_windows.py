"""Time windows and service times, however they are given, and the files and messages that they lead to."""

import csv
import datetime
import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import islands

INF = math.inf
PLACES = ["Depot,0,0", "Mill,30,0", "Quay,30,40", "Yard,0,40"]
CLOCK = ["08:00,18:00,00:00", "13:00,14:30,00:10", ",,00:05", "09:15,,"]
MINUTES = [[480, 780, -INF, 555], [1080, 870, INF, INF], [0, 10, 5, 0]]
CHART = [",Depot,Mill,Quay,Yard", "Depot,0,30,50,40", "Mill,30,0,40,50", "Quay,50,40,0,30", "Yard,40,50,30,0"]


def table(headings="earliest,latest,service", cells=CLOCK):
    return "\n".join([f"name,x,y,{headings}", *map(",".join, zip(PLACES, cells, strict=True))]) + "\n"


def times(problem):
    return [
        problem.windows.earliest.tolist(),
        problem.windows.latest.tolist(),
        problem.windows.service.tolist(),
    ]


@pytest.fixture
def read(saved):
    return lambda text, name="stops.csv", **options: islands.load(saved(text, name), **options)


@pytest.mark.parametrize(
    "headings",
    [
        "earliest,latest,service",
        "Earliest arrival,Latest arrival,Service time",
        "EARLIEST_START,LATEST_START,SERVICE_DURATION",
        "tw_start,tw_end,dwell",
        "timeWindowStart,timeWindowEnd,serviceTime",
        "Window opens,Window closes,Time on site",
        "opens,closes,unloading",
        "Opening time,Closing time,Stop time",
        "open from,open until,duration",
        "ready time,due date,service time",
        "release,deadline,service",
        "from,to,service",
        "not before,not after,service (hh:mm)",
        "frühestens,spätestens,Standzeit",
        "Earliest Pickup,Latest Pickup,Time at Stop",
        "Appointment Start,Appointment End,Visit length",
        "Ready By,Due By,Est. service time",
        "TimeWindowStart1,TimeWindowEnd1,Time per stop",
        "tw1_start,tw1_end,service",
        "tw_min,tw_max,service",
        "min_time,max_time,service",
        "Heure début,Heure fin,Durée",
        "Früheste Ankunft,Späteste Ankunft,Dauer",
        "Van,Tot,service",
        "No earlier than,No later than,service",
        "order.window.start,order.window.end,order.service",
    ],
)
def test_the_usual_headings(read, headings):
    problem = read(table(headings), speed=30)
    assert (times(problem), problem.windows.pace, problem.warnings) == (MINUTES, 2, ())


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (
            "earliest,latest,service",
            ["8:00 AM,6 pm,0", "1:00pm,2.30 p.m.,10 min", "-,n/a,5 min", "9:15:00 am,any,"],
        ),
        ("earliest,latest,service", ["8h00,18h00,", "13h00,14h30,0:10:00", ",,0:05:00", "9h15,,"]),
        ("earliest,latest,service (min)", ["0800,1800,0", "1300,1430,10", ",,5", "0915,,"]),
        ("earliest,latest,service_s", ["08:00,18:00,0", "13:00,14:30,600", ",,300", "09:15,,"]),
        ("earliest (min),latest (min),service", ["480,1080,0", "780,870,10", ",inf,5", "555,,"]),
        ("earliest,latest,service (mm:ss)", ["8:00,18:00,0", "13:00,14:30,10:00", ",,5:00", "9:15,,0"]),
        ("start_time_min,end_time_min,service", ["480,1080,0", "780,870,10", ",,5", "555,,"]),
        ("window,service", ["08:00/18:00,0", "13:00/14:30,00:10", ",00:05", "09:15-,0"]),
        ("window,service", ["08:00-18:00,", "13:00 – 14:30,00:10", ",00:05", "09:15 to inf,"]),
        ("opening hours,service", ["8:00-18:00,", "1 pm - 2:30 pm,00:10", ",00:05", "09:15-,"]),
    ],
)
def test_the_ways_to_write_a_time(read, headings, cells):
    problem = read(table(headings, cells), speed=30)
    assert (times(problem), problem.windows.pace, problem.warnings) == (MINUTES, 2, ())


def test_plain_numbers_are_in_the_unit_of_the_costs_or_with_a_speed_in_hours(read):
    text = table(cells=["8,18,0", "13,14.5,0.25", ",,0", "9,,"])
    problem = read(text, speed=30)
    assert (problem.windows.pace, problem.warnings) == (1 / 30, ())
    assert problem.timetable([0, 3, 2, 1])[-1]["arrival"] == 14.25
    assert read(table(cells=["0,200,0", "0,50,1", ",,", ",,"])).windows.pace == 1


def test_dates_with_times_may_span_days(read, cli, tmp_path):
    read(
        table("earliest,latest", ["2026-03-31 22:00,", ",2026-04-01T02:00:00", ",", "2026-04-01 01:00,"]),
        speed=60,
    )
    cli("solve", "stops.csv", "--speed", 60, "--out", "run")
    assert (
        "Yard,0,40,2026-04-01 01:00,,2026-03-31 23:40,01:20,2026-04-01 01:00"
        in (tmp_path / "run" / "route.csv").read_text()
    )


def test_both_ends_of_a_window_are_put_in_one_time_zone(read):
    problem = read(table("earliest,latest", ["2026-03-31T08:00Z,2026-03-31T20:00+02:00"] * 4), speed=60)
    assert times(problem)[:2] == [[480] * 4, [1080] * 4]


def test_a_time_past_the_last_date_is_still_written(read):
    with pytest.raises(islands.InputError, match="too late"):
        read(table("earliest,latest", ["2026-03-31 08:00,2026-03-31 20:00"] * 4), speed=1e-9)


def test_days_are_a_unit(read):
    assert read(table("earliest (days),latest (days)", ["0,2"] * 4), speed=10).windows.pace == 1 / 240


@pytest.mark.parametrize("form", [list, lambda pair: [pair], lambda pair: [f"{t}:00" for t in pair]])
def test_a_window_in_json_may_be_a_pair(read, form):
    records = [{"x": k, "y": k * k, "time_windows": form([k, 9 + k])} for k in range(3)]
    windows = read(json.dumps(records), "stops.json", speed=30).windows
    assert (windows.latest / windows.pace / 30).tolist() == [9, 10, 11]


def test_lists_of_times_may_stand_beside_a_matrix_in_json(read):
    data = {"time_matrix": [[0, 2, 3], [2, 0, 4], [3, 4, 0]], "time_windows": [[0, 50], [7, 12], [0, 3]]}
    problem = read(json.dumps(data | {"service_times": [0, 1, 1], "depot": 0}), "data.json")
    assert (times(problem), problem.warnings) == ([[0, 7, 0], [50, 12, 3], [0, 1, 1]], ())


def test_a_workbooks_own_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "x", "y", "earliest", "latest", "service"])
    for place, opens, closes, stay in zip(PLACES, *MINUTES, strict=True):
        ends = [datetime.time(*divmod(end, 60)) if math.isfinite(end) else None for end in (opens, closes)]
        book.active.append([*place.split(","), *ends, datetime.timedelta(minutes=stay)])
    book.save(tmp_path / "stops.xlsx")
    assert times(islands.load(tmp_path / "stops.xlsx", speed=30)) == MINUTES


def test_frames_records_and_map_files_have_columns_too(read, tmp_path):
    read(table(), speed=30)
    frame = pd.read_csv(tmp_path / "stops.csv")
    records = json.loads(frame.to_json(orient="records"))
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [k / 99, 50]}, "properties": record}
        for k, record in enumerate(records)
    ]
    assert times(islands.load(frame, speed=30)) == MINUTES
    assert times(read(json.dumps(records), "stops.json", speed=30)) == MINUTES
    assert (
        times(read(json.dumps({"type": "FeatureCollection", "features": features}), "a.json", speed=30))
        == MINUTES
    )


@pytest.mark.parametrize("layout", ["right", "left", "numbered", "bare", "half", "frame"])
def test_a_matrix_may_have_them_beside_its_costs(read, tmp_path, layout):
    rows, extra = [row.split(",") for row in CHART], ["earliest,latest,service", *CLOCK]
    if layout == "numbered":
        rows = [["id", *"1234"], *([str(k), *row[1:]] for k, row in enumerate(rows[1:], 1))]
    if layout == "half":
        rows[1:] = [row[: k + 2] + [""] * (3 - k) for k, row in enumerate(rows[1:])]
    place = 1 if layout == "left" else 5
    lines = [
        ",".join([*row[layout == "bare" : place], more, *row[place:]])
        for row, more in zip(rows, extra, strict=True)
    ]
    problem = read("\n".join(lines), speed=30)
    if layout == "frame":
        problem = islands.load(pd.read_csv(tmp_path / "stops.csv", index_col=0), speed=30)
    assert (times(problem), problem.matrix[0].tolist(), problem.warnings) == (MINUTES, [0, 30, 50, 40], ())


def test_a_city_called_service_is_still_a_city(read):
    problem = read("\n".join(CHART).replace("Quay", "Service").replace("Yard", "Latest"))
    assert (problem.size, problem.windows) == (4, None)


def test_costs_that_are_times_need_no_speed(read, tmp_path):
    (tmp_path / "hours.csv").write_text(table())
    options = {"windows": tmp_path / "hours.csv"}
    durations = read(
        "\n".join(CHART).replace(",30", ",0:30").replace(",40", ",0:40").replace(",50", ",0:50"), **options
    )
    reply = read(
        json.dumps({"code": "Ok", "durations": (60 * durations.matrix).tolist()}), "reply.json", **options
    )
    roads = read("from,to,minutes\nDepot,Mill,30\nMill,Quay,40\nQuay,Yard,30\nYard,Depot,40\n", **options)
    for problem in durations, reply, roads:
        assert (times(problem), problem.warnings) == (MINUTES, ())
        assert [stop["arrival"] for stop in problem.timetable([0, 3, 2, 1])] == [480, 520, 585, 630, 820]
    with pytest.raises(islands.InputError, match="--unit costs=minutes"):
        read("\n".join(CHART), **options)
    assert times(read("\n".join(CHART), units={"costs": "minutes"}, **options)) == MINUTES
    with pytest.raises(islands.InputError, match="need --speed, the km an hour"):
        read("from,to,km\nDepot,Mill,30\nMill,Quay,40\nQuay,Yard,30\nYard,Depot,40\n", **options)


def test_a_file_of_windows_may_list_only_some_stops_in_any_order(read, tmp_path):
    (tmp_path / "w.csv").write_text(
        "Opening hours\n\nstop;latest;earliest\nMill;14:30;13:00\nDepot;18:00;8:00\n"
    )
    problem = read(table(), windows=tmp_path / "w.csv", speed=30)
    assert times(problem) == [[480, 780, -INF, -INF], [1080, 870, INF, INF], MINUTES[2]]
    for text, message in (
        ("id,latest\nMil,9:00\nQuay,10:00", "line 2: no city has the id 'Mil'; did you mean 'Mill'"),
        ("id,latest\nMill,9:00\nMill,10:00", "line 3: 'Mill' has a second window"),
        ("id,latest\n1,9:00\n2,9:00\n3,9:00\n4,9:00", "no column holds the problem's ids"),
        ("Mill,9:00,10:00", "expected rows under the headings"),
    ):
        (tmp_path / "w.csv").write_text(text)
        with pytest.raises(islands.InputError, match=message):
            read(table(), windows=tmp_path / "w.csv", speed=30)


@pytest.mark.parametrize(
    "text",
    [
        "id,start,end,service\n2,5,90,1\n1,0,300,0\n3,0,200,0\n",
        "pallets,earliest,latest,service\n2,0,300,0\n2,5,90,1\n1,0,200,0\n",
        '[{"window": [0, 300]}, {"window": [5, 90], "service": 1}, {"window": [0, 200]}]',
    ],
)
def test_a_file_of_windows_for_numbered_stops(saved, read, text):
    problem = read("x,y\n0,0\n3,0\n3,4\n", windows=saved(text, "w.txt"))
    assert times(problem) == [[0, 5, 0], [300, 90, 200], [0, 1, 0]]


def test_numbers_that_could_be_ids_or_not_are_refused(saved, read):
    with pytest.raises(islands.InputError, match="--role pallets=id or --ignore pallets"):
        read("x,y\n0,0\n3,0\n3,4\n", windows=saved("pallets,latest\n2,90\n3,90\n1,90\n", "w.csv"))


def test_a_file_of_service_times_adds_to_the_tables_windows(saved, read):
    problem = read(table(), windows=saved("name,service\nYard,0:20\n", "w.csv"), speed=30)
    assert times(problem) == [*MINUTES[:2], [0, 0, 0, 20]]


def test_a_file_of_windows_may_list_places_that_are_not_stops(saved, read):
    options = {"revisit": True, "stops": ["Depot", "Yard"], "windows": saved(table(), "w.csv")}
    assert times(read("\n".join(CHART), speed=30, **options)) == [column[::3] for column in MINUTES]


def test_a_series_goes_by_its_labels_unless_they_only_count_its_rows():
    problem = islands.Problem.from_points([[0, 0], [1, 0], [0, 1]], ids=[3, 1, 2])
    assert times(islands.load(problem, latest=pd.Series([7, 8, 9], [1, 2, 3])))[1] == [9, 7, 8]
    assert times(islands.load(problem, latest=pd.Series([7, 8, 9])))[1] == [7, 8, 9]
    with pytest.raises(islands.InputError, match="out of order"):
        islands.load(problem, latest=pd.Series([9, 8, 7]).sort_values())


def test_stops_on_a_network_keep_their_own_windows(read):
    lines = map(",".join, zip(CHART, ["earliest,latest,service", *CLOCK], strict=True))
    problem = read(
        "\n".join(lines), speed=30, revisit=True, stops=["Yard", "Mill"], start="Depot", before=["Yard,Mill"]
    )
    assert times(problem) == [[column[k] for k in (3, 1, 0)] for column in MINUTES]
    assert islands.solve(problem).tour == ["Depot", "Yard", "Mill"]


@pytest.mark.parametrize(
    "options",
    [
        {"earliest": ["8:00", "13:00", None, "9:15"], "latest": ("18:00", "14:30", INF, math.nan)},
        {
            "earliest": {"Depot": "8:00", "Mill": "13:00", "Yard": "9:15"},
            "latest": {"Mill": "14:30", "Depot": "18:00"},
        },
        {
            "earliest": pd.Series(
                {"Yard": datetime.time(9, 15), "Mill": datetime.time(13), "Depot": datetime.time(8)}
            ),
            "latest": np.array([1080, 870, "NaT", "NaT"], "m8[m]"),
        },
    ],
)
def test_times_from_python(read, options, tmp_path):
    read(table("a", "1234"))
    service = pd.to_timedelta(MINUTES[2], "min")
    result = islands.solve(tmp_path / "stops.csv", **options, service=service, speed=30, out=tmp_path / "run")
    assert (times(result.instance), result.warnings) == (MINUTES, [])
    assert islands.run(tmp_path / "run" / "config.yaml").timetable == result.timetable


def test_a_problem_that_is_loaded_again_keeps_what_it_was_told(read):
    assert islands.load(read(table(), windows="none")).windows is None
    problem = read(table(), speed=30)
    assert islands.load(problem).windows is problem.windows
    faster = islands.load(problem, speed=60, service="0:01")
    assert (times(faster), faster.windows.pace) == ([*MINUTES[:2], [1] * 4], 1)
    assert islands.load(problem, windows="none").windows is None


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("service,due", ["express,2026-03-01"] * 4),
        ("service", ["5"] * 4),
        ("start,end", ["1,2"] * 4),
        ("latest order,open orders", ["3,4"] * 4),
        ("opened,hours", ["1999,12"] * 4),
        ("slot", ["1-2"] * 4),
        ("latest delivery", ["2026-03-01"] * 4),
        ("latest", ["paid", "new", "paid", "lost"]),
    ],
)
def test_other_columns_are_only_carried_along(read, headings, cells):
    problem = read(table(headings, cells))
    assert (problem.windows, problem.warnings) == (None, ())


def with_mill(cells):
    return table(cells=[CLOCK[0], cells, *CLOCK[2:]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_mill("13:00,12:30,"), "line 3: the window of Mill closes at 12:30, before it opens at 13:00"),
        (
            with_mill(",08:45,"),
            "line 3: the window of Mill closes at 08:45, but it cannot be reached from the ",
        ),
        (with_mill("13,14:30,"), "line 3, column 'earliest': '13' is not a time such as 09:30"),
        (with_mill("13:00,noon,"), "line 3, column 'latest': 'noon' is not a time"),
        (with_mill("13:00,13:75,"), "'13:75' is not a time"),
        (with_mill("13:00,#REF!,"), "error value"),
        (table(cells=["8,18:00,"] * 4), "write all alike"),
        (table(cells=["8.30,18.00,"] * 4), "8.30 could be hours and minutes, or a fraction of an hour"),
        (table(cells=["8,18,", "9.3,18,"] * 2), "9.3 could be hours and minutes"),
        (table("latest,service (min)", ["18:00,5:00"] * 4), "'5:00' could be hours and minutes, or minutes"),
        (table("earliest,latest", ["2026-03-31 08:00,2026-03-31 20:00Z"] * 4), "time zone is missing"),
        (table("opens,closes", ["8:00,8:10"] * 4), "closes at 08:10, but it cannot be reached"),
        (table(cells=["8:30,18:00,0.25"] * 4), "--unit service=minutes or --unit service=hours"),
        (table(cells=["8,18,-1"] * 4), "line 2: 'Depot' has a negative or endless service time"),
        (table("window", ["9:00-12:00 14:00-17:00"] * 4), "'window' may hold times"),
        (table("latest,tw_end", ["9:00,10:00"] * 4), "'latest' and 'tw_end' could each be the latest"),
    ],
)
def test_bad_times_are_refused(cli, tmp_path, text, message):
    (tmp_path / "stops.csv").write_text(text)
    assert message in cli("solve", "stops.csv", "--speed", 30).refusal
    assert cli("solve", "stops.csv", "--windows", "none", "--json").json["cost"] == 140


def test_bad_options_are_refused(read):
    problem = read(table(), windows="none")
    for options, message in (
        ({"latest": [1, 2]}, "latest: there are 2 times, for 4 cities"),
        ({"latest": {"Mil": 2}}, "did you mean 'Mill'"),
        ({"latest": [[1, 2]] * 4}, "a time is a number or text"),
        ({"latest": "9:00"}, "need --speed"),
        ({"speed": 0}, "speed"),
    ):
        with pytest.raises(islands.InputError, match=message):
            islands.load(problem, **options)
    with pytest.raises(islands.InputError, match="negative, so it cannot be a travel time"):
        islands.load(islands.Problem.from_matrix([[0, -2], [3, 0]]), latest=9)
    with pytest.raises(islands.InputError, match="latest needs edge costs"):
        islands.load(islands.Problem.from_objective(sum, 4), latest=9)


def test_a_stop_that_only_a_detour_reaches_in_time_is_not_refused():
    problem = islands.Problem.from_matrix([[0, 1, 99], [1, 0, 1], [1, 1, 0]])
    assert islands.solve(problem, latest=[None, None, 2]).tour == [0, 1, 2]
    with pytest.raises(islands.InputError, match=r"until 2, 0.5 too late"):
        islands.load(problem, latest=[None, None, 1.5])


def test_fractions_that_add_up_to_the_closing_time_are_in_time():
    problem = islands.Problem.from_matrix([[0, 0.1, 9], [9, 0, 0.2], [9, 9, 0]])
    assert islands.solve(problem, latest=[None, None, 0.3]).tour == [0, 1, 2]


def test_the_route_file_and_evaluate_give_the_times(cli, tmp_path):
    (tmp_path / "stops.csv").write_text(table())
    done = cli("solve", "stops.csv", "--speed", 30, "--out", "run")
    assert "Leaves at 08:00 and is back at 14:10, with 1 h 15 min of waiting" in done.stdout
    rows = list(csv.DictReader((tmp_path / "run" / "route.csv").read_text().splitlines()))
    assert [(row["name"], row["arrival"], row["wait"], row["departure"]) for row in rows] == [
        ("Depot", "08:00", "00:00", "08:00"),
        ("Yard", "09:20", "00:00", "09:20"),
        ("Quay", "10:20", "00:00", "10:25"),
        ("Mill", "11:45", "01:15", "13:10"),
    ]
    checked = cli("evaluate", "stops.csv", "run/route.csv", "--speed", 30, "--json").json
    assert checked["timetable"][3] == {"id": "Mill", "arrival": 705, "wait": 75, "departure": 790}
    late = cli("evaluate", "stops.csv", "run", "--speed", 12).refusal
    assert "it is late at 2 stops: Mill by 2 h 45 min and the return to Depot by 1 h 55 min" in late
    assert (
        "cannot be the warm start"
        in cli("solve", "stops.csv", "--speed", 12, "--initial-tour", "run").refusal
    )


def test_with_no_feasible_route_there_is_no_result(cli, tmp_path):
    (tmp_path / "stops.csv").write_text(table(cells=["8:00,,", ",9:00,", ",,", ",9:30,"]))
    done = cli("solve", "stops.csv", "--speed", 30, "--out", "run", "--json")
    assert (done.code, done.stdout) == (3, "") and "it is late at Yard by 1 h 10 min" in done.stderr
    assert not {"result.json", "route.csv", "best.tour"} & {
        path.name for path in (tmp_path / "run").iterdir()
    }


TSPTW = """NAME : three.tw
TYPE : TSPTW
DIMENSION : 3
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
7 1 5
5 7 1
1 5 7
TIME_WINDOW_SECTION
1 0 99
3 0 5
2 8 20
DEPOT_SECTION
1
-1
EOF
"""


def test_a_tsptw_file(read):
    result = islands.solve(read(TSPTW, "three.txt"))
    assert (result.problem, result.tour, result.cost, result.closed) == ("three", [1, 3, 2], 15, True)
    assert read(TSPTW.replace("DEPOT", "SERVICE_TIME : 2\nDEPOT")).windows.service.tolist() == [0, 2, 2]
    assert read(TSPTW.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n3")).first_city == 2
    assert read(TSPTW, windows="none").windows is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 8 20", "2 21 20", "line 12: the window of 2 closes at 20, before it opens at 21"),
        ("2 8 20\n", "", "no line for node 2"),
        ("2 8 20", "3 8 20", "line 12: node 3 is listed twice"),
        ("2 8 20", "2 8", "line 12: expected a node number and the earliest and the latest time"),
        ("2 8 20", "2 8 x", "line 12: expected a node number"),
        ("TIME_WINDOW_SECTION", "EOF", "there is no TIME_WINDOW_SECTION"),
        ("1\n-1", "1 2\n-1", "2 depots"),
        ("DIMENSION", "SALESMEN : 2\nDIMENSION", "one route"),
    ],
)
def test_a_bad_tsptw_file_is_refused(read, old, new, message):
    with pytest.raises(islands.InputError, match=message):
        read(TSPTW.replace(old, new))
