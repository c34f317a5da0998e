import json
import re

import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure
from matplotlib.text import Text

import islands
from islands.reporting.digest import digest_progress
from islands.reporting.maps import label_stops
from islands.reporting.route import route_of
from islands.reporting.write import write_report

pytestmark = pytest.mark.slow

MARKUP = '"></title></svg></pre><script>alert(1)</script><marquee>$\\x$ {{7*7}} 東京'
THREE = [{"crossover": name, "population": 8} for name in ("erx", "eax-rand", "eax-alpha")]
RUN_CHARTS = [
    *("The best tour", "Edge frequencies", "Cost over time", "Edge entropy over time"),
    "How busy the workers were over time",
    *("The best cost of each island over time", "The mean cost of each island over time", "Migration graph"),
]


def points(count):
    return np.random.default_rng(1).random((count, 2))


def run(problem, folder, callback=None, **config):
    values = {"seed": 1, "out": str(folder), "runtime": {"backend": "local", "workers": 1}} | config
    return islands.run(values, problem=problem, callback=callback)


def test_a_run_has_every_chart_and_its_names_stay_text(tmp_path, browse):
    ids = [MARKUP, "x" * 300, *map(str, range(198))]
    problem = islands.Problem.from_points(points(200), ids=ids, name=MARKUP)
    result = run(problem, tmp_path / "run", islands=THREE, stop={"epochs": 3})
    page = browse(write_report(tmp_path / "run"))
    assert page["drawn"] == RUN_CHARTS
    assert page["text"].count(MARKUP) == 3  # the title, the first stop and the return to it
    assert f"{result.cost:.8g}" in page["text"]
    assert "crossover: eax-alpha" in page["text"]
    shares = [float(share) for share in re.findall(r"([\d.]+)% \d+ new best", page["text"])]
    assert len(shares) == 3
    assert sum(shares) == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize(("busy", "expected"), [(1.0, "may well help"), (0.2, "would help little")])
def test_the_report_weighs_how_busy_the_workers_were_by_time(tmp_path, busy, expected):
    run(islands.Problem.from_points(points(50)), tmp_path, stop={"epochs": 3})
    log = tmp_path / "progress.jsonl"
    lines = zip(log.read_text().splitlines(), (5, 14, 15), (0.0, busy, 0.1), strict=True)
    changed = [json.loads(line) | {"seconds": at, "busy": share, "workers": 8} for line, at, share in lines]
    log.write_text("".join(f"{json.dumps(line)}\n" for line in changed))
    page = write_report(tmp_path).read_text(encoding="utf-8")
    assert f"{round(90 * busy + 1)}% busy" in page and "8 workers" in page and expected in page


def test_a_delivery_round_opens_with_what_its_driver_needs(tmp_path, repository, browse):
    result = islands.solve(
        repository / "examples" / "deliveries.csv", start="Depot", seed=1, out=tmp_path / "run"
    )
    page = browse(islands.report(tmp_path / "run"))
    head, table = page["text"].partition("How the search went")[0].split("Stops in order")
    assert page["drawn"][0] == "The best tour" and f"{result.cost:.1f} km" in head
    assert all(f"{number} {name}" in head for number, name in enumerate(result.tour, 1))  # on the map
    assert re.findall("|".join(result.tour), table) == [*result.tour, "Depot"]
    legs = result.instance.legs(result.order)
    figures = [f"{km:.1f}" for pair in zip(legs, legs.cumsum(), strict=True) for km in pair]
    assert re.findall(r"(\d+\.\d) km", table) == figures
    assert "Notes: Side door, ring twice" in table and "straight lines" in table


def test_legs_that_are_times_are_shown_as_times(tmp_path):
    (tmp_path / "reply.json").write_text('{"code": "Ok", "durations": [[0, 4500], [600, 0]]}')
    islands.solve(tmp_path / "reply.json", out=tmp_path / "run")
    page = islands.report(tmp_path / "run").read_text(encoding="utf-8")
    assert re.findall(r'heading="\w+">(.*?)<', page) == ["1 h 15 min", "1 h 15 min", "10 min", "1 h 25 min"]


def test_a_result_is_short_as_text_and_has_a_picture_in_a_notebook(tmp_path, browse):
    result = islands.solve(islands.Problem.from_points(points(40), ids=[MARKUP, *range(39)], name=MARKUP))
    assert len(repr(result)) < 110 and "40 in its tour" in repr(result)
    (tmp_path / "cell.html").write_text(result._repr_html_(), encoding="utf-8")
    page = browse(tmp_path / "cell.html")
    assert page["drawn"] == ["A picture of the result"] and f"{result.cost:.8g}" in page["text"]


def test_a_schedule_gets_a_gantt_chart(cli, tmp_path, browse):
    cli("generate", "assembly-line", 40, "--out", "line.yaml")
    line = yaml.safe_load((tmp_path / "line.yaml").read_text())
    line["stages"][0]["name"] = "<marquee>$\\x$"
    (tmp_path / "line.yaml").write_text(yaml.dump(line))
    assert cli("solve", "line.yaml", "--epochs", 2, "--seed", 1, "--out", "run").code == 0
    page = browse(tmp_path / cli("report", "run", "--json").json["report"])
    assert page["drawn"][0] == "Gantt chart"
    assert "<marquee>$\\x$ · 2" in page["text"]


def test_time_windows_get_a_timetable(tmp_path, browse):
    problem = islands.Problem.from_points(points(20), ids=["Depot", MARKUP, *map(str, range(18))])
    problem = islands.load(problem, earliest="08:00", latest={MARKUP: "09:00"}, service="00:05", speed=2)
    run(problem, tmp_path / "run", stop={"epochs": 2})
    page = browse(write_report(tmp_path / "run"))
    assert "Arrivals and departures against the time windows" in page["drawn"]
    assert "Leaves at 08:05" in page["text"]


def test_a_run_with_no_feasible_tour_says_so(tmp_path):
    problem = islands.load(islands.Problem.from_points(points(20)), latest=1.5)
    with pytest.raises(islands.InfeasibleError):
        run(problem, tmp_path / "run", stop={"epochs": 2})
    assert "has found no feasible tour" in write_report(tmp_path / "run").read_text()


def test_an_experiment_has_tables_bands_and_time_to_target(cli, tmp_path, browse, warm_pool):
    experiment = {
        "title": MARKUP,
        "problems": [{"generate": "uniform", "size": 80, "name": MARKUP}],
        "seeds": 7,
        "stop": {"epochs": 4},
        "variants": {
            MARKUP: {"islands": THREE},
            "pmx": {"islands": [{"crossover": "pmx", "population": 4, "local_search": "none"}]},
        },
    }
    (tmp_path / "e.yaml").write_text(yaml.dump(experiment))
    summary = cli("compare", "e.yaml", "--out", "out", "--workers", 1, "--json").json
    page = browse(write_report(tmp_path / "out"))
    assert len(page["drawn"]) == 4
    assert {"Convergence, by seconds", "Time to target, in seconds"} < set(page["drawn"])
    assert f"“{MARKUP}” is better than “pmx”" in page["text"]
    assert f"{summary['summary'][1]['best']:,}" in page["text"]


def test_a_run_that_is_still_going(tmp_path):
    pages = []

    def report(progress):
        if progress.epoch == 3:
            pages.append(write_report(tmp_path / "run").read_text())

    run(islands.Problem.from_points(points(200)), tmp_path / "run", report, islands=THREE, stop={"epochs": 4})
    assert "still going" in pages[0]
    assert 'alt="The best tour"' in pages[0]
    assert "still going" not in write_report(tmp_path / "run").read_text()


@pytest.mark.parametrize(
    ("problem", "config", "part"),
    [
        (islands.Problem.from_points([[1, 1]]), {}, "tour"),
        (islands.Problem.from_points(np.zeros((30, 3))), {}, "tour"),
        (islands.Problem.from_matrix(points(450).reshape(30, 30) - 1), {"islands": THREE[1:]}, "edges"),
        (islands.Problem.from_matrix(np.ones((2, 2))), {}, "tour"),
        (islands.Problem.from_objective(lambda order: order[0] - order[-1], 20), {}, "order"),
        (
            islands.Problem.from_points(points(600)),
            {"method": "regions", "regions": {"size": 200}},
            "progress",
        ),
        (islands.Problem.from_points(points(50)), {"islands": [{"count": 30, "population": 4}]}, "migration"),
        (islands.Problem.from_points(points(50)), {"stop": {"epochs": 0}}, "tour"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_kind_of_run_has_a_report(tmp_path, problem, config, part):
    run(problem, tmp_path / "run", **{"stop": {"epochs": 2}} | config)
    assert f'<section id="{part}"' in write_report(tmp_path / "run").read_text()


def test_a_long_log_is_sampled_for_curves_and_counted_in_full(tmp_path):
    run(islands.Problem.from_points(points(50)), tmp_path / "run", islands=THREE, stop={"epochs": 2})
    log = tmp_path / "run/progress.jsonl"
    line = json.loads(log.read_text().splitlines()[-1])
    with log.open("w") as file:
        for epoch in range(1, 30_001):
            line |= {"epoch": epoch, "seconds": epoch / 10, "best": 200_000 - epoch, "found_by": epoch % 2}
            print(json.dumps(line | {"migrations": [[0, 1, 2]]}), file=file)
        file.write('{"epoch": 30001, "sec')
    digest = digest_progress(log)
    assert (digest.lines[0]["epoch"], digest.lines[-1]["epoch"]) == (1, 30_000)
    assert digest.improvements == {"erx": 15_000, "eax-rand": 14_999}
    assert digest.migrations == {(0, 1): 60_000}
    assert write_report(tmp_path / "run").stat().st_size < 1_000_000


def test_random_tours_of_100_000_cities_stay_under_5_mb(tmp_path):
    island = {"crossover": "ox", "population": 4, "init": "random", "local_search": "none"}
    run(islands.Problem.from_points(points(100_000)), tmp_path / "run", islands=[island], stop={"epochs": 1})
    page = write_report(tmp_path / "run")
    assert page.read_text().count('class="map"') == 2
    assert page.stat().st_size < 5_000_000


def test_what_is_not_a_run_is_refused_and_a_damaged_run_gives_what_is_left(cli, tmp_path):
    assert "no such folder" in cli("report", "run").refusal
    assert "neither" in cli("report", ".").refusal
    run(islands.Problem.from_points(points(50)), tmp_path / "run", islands=THREE, stop={"epochs": 2})
    assert "not a report" in cli("report", "run", "--out", "run/result.json").refusal
    for checkpoint in (tmp_path / "run").glob("checkpoint*"):
        checkpoint.write_bytes(b"")
    assert cli("report", "run", "--out", "page.html").code == 0
    assert "cannot be drawn" in (tmp_path / "page.html").read_text()
    assert "Migration graph" in (tmp_path / "page.html").read_text()
    (tmp_path / "run/result.json").write_text('{"format": 99}')
    assert "newer" in cli("report", "run").refusal


def test_a_report_shows_nothing_that_a_link_leads_to(tmp_path):
    run(islands.Problem.from_points(points(5)), tmp_path / "run")
    (tmp_path / "secret").write_text("swordfish")
    (tmp_path / "run/config.yaml").unlink()
    (tmp_path / "run/config.yaml").symlink_to(tmp_path / "secret")
    assert "swordfish" not in write_report(tmp_path / "run").read_text()


def test_stops_go_by_their_names_and_keep_the_notes_that_only_sound_like_positions(tmp_path):
    rows = [f"10{k},Shop {k},{52 + k / 9},{k * k / 9},Ana y Luis,{k} Mill Lane,18:00" for k in range(4)]
    (tmp_path / "a.csv").write_text(
        "\n".join(["id,name,lat,lon,Nombre y apellidos,Deliver to,latest", *rows])
    )
    result = islands.solve(tmp_path / "a.csv", speed=50, before=[("103", "101")], out=tmp_path / "run")
    route = route_of(result.instance, result.order)
    notes = [("id", "100"), ("Nombre y apellidos", "Ana y Luis"), ("Deliver to", "0 Mill Lane")]
    assert (route["stops"][0].name, route["stops"][0].notes) == ("Shop 0", notes)
    page = islands.report(tmp_path / "run").read_text(encoding="utf-8")
    (tmp_path / "run" / "best.tour").write_text("100 101 102 103")  # which breaks the precedence
    assert "1 Shop 0" in page and islands.report(tmp_path / "run").read_text(encoding="utf-8") == page


@pytest.mark.parametrize(("size", "rows", "more"), [(1, 1, 0), (2, 3, 0), (1000, 1001, 0), (1001, 1000, 1)])
def test_a_round_lists_its_return_or_says_that_there_is_more(size, rows, more):
    route = route_of(islands.Problem.from_points(points(size)), np.arange(size))
    assert (len(route["stops"]), route["more"]) == (rows, more)


def test_the_labels_along_a_valley_do_not_overlap():
    xy, figure = points(60) * [1, 0.1], Figure((5, 2.5), layout="constrained")
    ax = figure.add_subplot(aspect=1)
    label_stops(ax, xy, ["Farm"] * 60)
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text).padded(-2) for text in ax.texts]
    assert len(boxes) > 25 and all(box.count_overlaps(boxes) == 1 for box in boxes)
