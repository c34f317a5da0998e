"""Times as people have them: one PM, nights, dates, Unix times, and durations beside distances."""

import itertools
import json
import math

import networkx as nx
import numpy as np
import pytest

import islands

INF = math.inf


@pytest.fixture
def hours(load):
    """Returns each row's window in hours. The first row is the start."""

    def read(headings, *cells, **options):
        rows = [f"p{k},0,{k / 100},{cell}" for k, cell in enumerate(cells)]
        windows = load("\n".join([f"name,x,y,{headings}", *rows]), speed=60, **options).windows
        return (np.column_stack([windows.earliest, windows.latest]) / 60).tolist()

    return read


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("1:00 – 3:00 PM", [13, 15]),
        ("11:30 – 2:30 PM", [11.5, 14.5]),
        ("12:30\u2009–\u20092:00\u202fPM", [12.5, 14]),
        ("9 - 11 a.m.", [9, 11]),
        ("9-5pm", [9, 17]),
        ("9am to 5", [9, 17]),
        ("8:00 - 8:00 PM", [8, 20]),
        ("11:00 AM – 2:00 AM", [11, 26]),
        ("9-12 Uhr", [9, 12]),
        ("09:00-00:00", [9, 24]),
        ("Open 24 hours", [-INF, INF]),
    ],
)
def test_a_range(hours, cell, window):
    assert hours("open_hours", "07:00-23:00", cell)[1] == window


def test_a_night_shift(hours):
    cells = (
        "20:00,07:00",
        "22:00,00:00",
        "23:00,01:00",
        "00:30,02:00",
        ",03:00",
        "01:00,",
        "21:00,",
        "0:00,24:00",
    )
    expected = [[20, 31], [22, 24], [23, 25], [24.5, 26], [-INF, 27], [25, INF], [21, INF], [0, 48]]
    assert hours("earliest,latest", *cells) == expected
    assert hours("earliest,latest", "22:00,", "01:00,02:00") == [[22, INF], [25, 26]]


@pytest.mark.parametrize(
    ("cells", "says"),
    [
        (("20:00,07:00", "06:00,22:00"), "falls twice"),
        (("08:00,18:00", "22:00,10:00"), "falls twice"),
        (("08:00,18:00", "9:00,5:00"), "before it opens"),
        (("08:00,18:00", "1:00,3:00 PM"), "could be AM or PM"),
    ],
)
def test_a_window_whose_day_is_unclear(hours, cells, says):
    with pytest.raises(islands.InputError, match=says):
        hours("earliest,latest", *cells)


@pytest.mark.parametrize(
    "dates", [("2027-02-28", "2027-03-01"), ("28/2/27", "1/3/27"), ("2/28/2027", "3/1/2027")]
)
def test_dates_in_a_column_of_their_own(hours, dates):
    cells = f"{dates[0]},08:00,", f"{dates[1]},09:00,11:00", f"{dates[0]},,", f"{dates[0]},23:00,01:00"
    assert hours("Delivery date,earliest,latest", *cells) == [[8, INF], [33, 35], [0, 24], [23, 25]]
    with pytest.raises(islands.InputError, match=r"line 6.*date"):
        hours("Delivery date,earliest,latest", *cells, ",09:00,10:00")


@pytest.mark.parametrize("scale", [1, 1000])
def test_unix_times(hours, load, scale):
    cells = [
        f"{scale * (1803859200 + 3600 * a)},{scale * (1803859200 + 3600 * b)}" for a, b in ((8, 40), (30, 33))
    ]
    assert hours("tw_start,tw_end", *cells) == [[8, 40], [30, 33]]
    assert load(f"x,y,earliest,latest\n0,0,{cells[0]}", speed=1).windows.notation.day == "2027-03-01"


def shortest_in_time(metres, seconds, latest):
    def is_in_time(tour):
        arrivals = itertools.accumulate(seconds[a][b] for a, b in itertools.pairwise(tour))
        return all(time <= latest[city] for time, city in zip(arrivals, tour[1:], strict=True))

    tours = filter(is_in_time, ((0, *rest, 0) for rest in itertools.permutations(range(1, len(latest)))))
    return min(sum(metres[a][b] for a, b in itertools.pairwise(tour)) for tour in tours)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["reply", "keys", "roads", "revisit"])
def test_least_distance_with_windows_by_the_durations(saved, kind, seed):
    rng = np.random.default_rng(seed)
    metres, seconds = (rng.integers(100, 9000, (6, 6)) * (1 - np.eye(6, dtype=int)) for _ in range(2))
    pairs = list(itertools.permutations(range(6), 2))
    content = {
        "reply": json.dumps({"code": "Ok", "distances": metres.tolist(), "durations": seconds.tolist()}),
        "keys": json.dumps({"distance_matrix": metres.tolist(), "time_matrix": seconds.tolist()}),
    }.get(
        kind,
        "from,to,metres,seconds\n" + "".join(f"{a},{b},{metres[a, b]},{seconds[a, b]}\n" for a, b in pairs),
    )
    if kind == "revisit":
        ways = dict(nx.all_pairs_dijkstra_path(nx.from_numpy_array(metres, create_using=nx.DiGraph)))
        along = [[list(itertools.pairwise(ways[a][b])) for b in range(6)] for a in range(6)]
        metres, seconds = (
            [[sum(m[leg] for leg in way) for way in row] for row in along] for m in (metres, seconds)
        )
    latest = [10**6, *np.cumsum([seconds[k][k + 1] for k in range(5)]) + 2000]
    result = islands.solve(saved(content), weight="distance", latest=latest, revisit=kind == "revisit")
    assert result.cost == shortest_in_time(metres, seconds, latest)
    assert result.timetable[1]["arrival"] == seconds[0][result.order[1]]
