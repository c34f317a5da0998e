"""An ordinary sheet needs no option, whatever else it holds and however it was saved."""

import csv
import io
import random
from datetime import datetime, timedelta

import openpyxl
import pytest

HARMLESS = {
    "Notes": lambda r: r.choice(
        ["", "ring twice; dog", "call at 9:30, then wait", "open 9:00-12:00 only", "x"]
    ),
    "Phone": lambda r: r.choice(["+44 1223 {0}", "555-{0}", "(030) 12 {0}"]).format(r.randrange(1000, 9999)),
    "Postcode": lambda r: r.choice(["CB2 1TN", "01067", "10921"]),
    "Price": lambda r: f"{r.uniform(1, 99):.2f}",
    "Amount due": lambda r: str(r.randrange(5, 900)),
    "Parcels": lambda r: str(r.randrange(1, 5)),
    "Weight (kg)": lambda r: str(r.randrange(5, 24)),
    "Order date": lambda r: f"{r.randrange(1, 20)}/03/2027",
    "Customer since": lambda r: f"{r.randrange(1990, 2026)}-05-01",
    "Created at": lambda r: f"{r.randrange(2010, 2026)}-02-11 14:{r.randrange(10, 60)}:00",
    "Address": lambda r: f"{r.randrange(99)} Mill Lane, Ely",
    "Region": lambda r: r.choice(["North", "East", "West"]),
    "Paid": lambda r: r.choice(["yes", "no"]),
    "Depot": lambda r: "Stop 0",
}
DATES = "%Y-%m-%d ", "%d/%m/%Y ", "%m/%d/%y ", "%d.%m.%Y ", "%d %b %Y ", "%a, %B %d, %Y ", "%Y/%m/%d "
CLOCKS = "%H:%M", "%H:%M:%S", "%I:%M %p"
MIDNIGHT = datetime(2027, 3, 20)


def ordinary(rng):
    """Return the rows, and the places and the times that they hold."""
    size, has_times = rng.choice([5, 9, 70]), rng.random() < 0.7
    places = [[round(52 + rng.random() / 9, 4), round(rng.random() / 9 - 1, 4)] for _ in range(size)]
    opens = [480, *(rng.randrange(480, 900, 15) for _ in range(size - 1))]
    closes, mark = [1380, *(time + 240 for time in opens[1:])], rng.choice(".,")
    form = rng.choice(["", rng.choice(DATES)]) + rng.choice(CLOCKS)
    ends = [[(MIDNIGHT + timedelta(minutes=time)).strftime(form) for time in end] for end in (opens, closes)]
    columns = {"Name": [f"Stop {k}" for k in range(size)]}
    columns |= {name: [str(p[k]).replace(".", mark) for p in places] for k, name in enumerate(["Lat", "Lon"])}
    if has_times:
        whole = {"Opening hours": list(map(" – ".join, zip(*ends, strict=True)))}
        columns |= rng.choice([whole, dict(zip(("Earliest", "Latest"), ends, strict=True))])
        columns["Service"] = ["15"] * size
    columns |= {name: [HARMLESS[name](rng) for _ in range(size)] for name in rng.sample([*HARMLESS], 4)}
    names, case = rng.sample([*columns], len(columns)), rng.choice([str, str.upper, str.lower])
    rows = [list(map(case, names)), *map(list, zip(*map(columns.get, names), strict=True))]
    if rng.random() < 0.3:
        rows.insert(1, [{"Lat": "deg", "Lon": "deg", "Service": "min"}.get(name, "") for name in names])
    if rng.random() < 0.3:
        rows.append(["Total" if name == "Name" else "99" if name == "Price" else "" for name in names])
    rows.insert(rng.randrange(1, len(rows)), rng.choice([[], [""] * len(names)]))
    rows[:0] = rng.choice([[], [["Round of 20 March 2027"], []], [["Printed", "2027"], ["Van", "Blue"]]])
    return rows, places, [opens, closes, [15] * size] if has_times else None


@pytest.mark.parametrize("seed", range(150))
def test_an_ordinary_sheet_of_stops(load, as_workbook, seed):
    rows, places, times = ordinary(rng := random.Random(seed))
    csv.writer(stream := io.StringIO(), delimiter=rng.choice(",;\t|")).writerows(rows)
    content = stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    problem = load(as_workbook(rows) if seed % 10 == 0 else content, **({"speed": 60} if times else {}))
    assert (problem.points.tolist(), problem.ids[0], problem.constraints.before) == (places, "Stop 0", ())
    windows = problem.windows
    assert times == (
        windows and [end.tolist() for end in (windows.earliest, windows.latest, windows.service)]
    )


def test_a_merged_cell_counts_for_all_its_rows(load):
    book = openpyxl.Workbook()
    for row in (
        [2027],
        ["Name", "Position", None, "Window"],
        [None, "Lat", "Lon", None],
        ["Depot", 52.2, 0.12, "08:00-18:00"],
        ["Ely", 52.4, 0.26, "09:00-11:00"],
        ["Soham", 52.3, 0.33, None],
    ):
        book.active.append(row)
    for cells in ("A1:D1", "A2:A3", "B2:C2", "D2:D3", "D5:D6"):
        book.active.merge_cells(cells)
    book.save(stream := io.BytesIO())
    problem = load(stream.getvalue(), speed=60)
    assert (problem.ids, problem.windows.latest.tolist()) == (("Depot", "Ely", "Soham"), [1080, 660, 660])


CHART = ",A,B,C,D\nA,0,2,3,4\nB,2,0,4,5\nC,3,4,0,6\nD,4,5,6,0\n"
COSTS = [[0, 2, 3, 4], [2, 0, 4, 5], [3, 4, 0, 6], [4, 5, 6, 0]]


@pytest.mark.parametrize(
    "text",
    [
        CHART + "\nSource: survey\n",
        CHART.replace("D\n", "D\n,-,-,-,-\n", 1),
        f"```\n{CHART}```\n",
        CHART.replace("\n", ",01174960000\n").replace("D,01174960000", "D,Phone"),
        CHART.replace("\n", ",12\n").replace("D,12", "D,Weight kg"),
        '{"distance_matrix": [[null, 2, 3, 4], [2, 0, 4, 5], [3, 4, 0, 6], [4, 5, 6, 0]], "depot": 2.0}',
    ],
)
def test_what_stands_around_a_matrix(load, text):
    assert load(text).matrix.tolist() == COSTS


def test_a_footnote_is_no_place_and_the_case_of_an_id_does_not_matter(load, refusal):
    problem = load("name,x,y\nMill,0,0\nQuay,3,4\nYard,5,5\n\nPrinted on 31 December\n", start="QUAY")
    assert (problem.ids, problem.constraints.start) == (("Mill", "Quay", "Yard"), 1)
    assert "no city has the id 'aB'" in refusal("name,x,y\nab,0,0\nAB,3,4\nC,5,5\n", start="aB")
    assert load("name,x,y\nab,0,0\nAB,3,4\nC,5,5\n", start=" AB").constraints.start == 1


def test_a_shop_with_prices_and_machines_in_several_units(load):
    shop = load("job,M1 (min),M2 (h),Price,Postcode\na,30,1,9.5,1012\nb,10,0.5,4,2211\n").objective
    assert shop.times.tolist() == [[30, 60], [10, 30]]
    assert load("2 4\n1 2 3 7\n4 5 6 1\n", format="flowshop").objective.times.shape == (2, 4)
