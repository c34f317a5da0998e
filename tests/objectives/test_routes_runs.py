"""Whole runs under precedences and time windows: what they promise, and what they refuse."""

import csv
import itertools
import math
import tracemalloc

import numpy as np
import pytest

import islands
from islands.objectives.sequences.flow_shop import FlowShop
from tests.reports import untimed
from tests.route_checker import random_case


def windows_around_a_walk(size, width, seed=0):
    """Points with windows around the times of a nearest-neighbour walk, and that walk's length."""
    rng = np.random.default_rng(seed)
    points, left, times, city = 1000 * rng.random((size, 2)), np.arange(size) > 0, np.zeros(size), 0
    for _ in range(size - 1):
        legs = np.where(left, np.hypot(*(points - points[city]).T), np.inf)
        following = legs.argmin()
        times[following], left[following], city = times[city] + legs[following], False, following
    latest = np.append(np.inf, (times + width * rng.random(size))[1:])
    options = {"earliest": np.maximum(times - width * rng.random(size), 0), "latest": latest}
    return islands.Problem.from_points(points), options, times.max() + math.dist(points[0], points[city])


def pick_ups(size, pairs, seed=0):
    rng = np.random.default_rng(seed)
    before = rng.permutation(np.arange(1, size))[: 2 * pairs].reshape(-1, 2)
    return islands.Problem.from_points(rng.random((size, 2))), {"before": before}


def is_in_time(problem, options, tour):
    now = 0.0
    for a, b in itertools.pairwise(tour):
        now = max(now + math.dist(problem.points[a], problem.points[b]), options["earliest"][b])
        if now > options["latest"][b] + 1e-6:
            return False
    return True


def keeps(tour, pairs):
    place = {city: k for k, city in enumerate(tour)}
    return all(place[a] < place[b] for a, b in pairs)


def mixed():
    problem, options, _ = windows_around_a_walk(40, 2000)
    walk = np.argsort(options["earliest"] + options["latest"].clip(0, 1e6))[:-1]
    return problem, options | {
        "before": [(walk[k], walk[k + 25]) for k in range(10)],
        "seed": 3,
        "migration": {"interval": 1},
    }


def test_a_child_that_is_only_a_copy_is_kicked_too():
    problem, options = pick_ups(81, 40)
    island = {"crossover": "best-sections", "crossover_rate": 0}
    costs = [
        row["best"] for row in islands.solve(problem, islands=[island], epochs=6, seed=1, **options).history
    ]
    assert costs[-1] < costs[0]


def test_one_seed_gives_one_route_on_any_number_of_workers_and_after_a_resume(tmp_path):
    problem, options = mixed()
    runs = [islands.solve(problem, **options, epochs=12, workers=workers) for workers in (1, 3)]
    islands.solve(problem, **options, epochs=5, out=tmp_path / "run")
    runs.append(islands.resume(tmp_path / "run", epochs=12))
    runs.append(islands.run(tmp_path / "run" / "config.yaml", problem=runs[0].instance, epochs=12))
    assert all((run.tour, untimed(run.islands)) == (runs[0].tour, untimed(runs[0].islands)) for run in runs)
    assert all(run.timetable == runs[0].timetable for run in runs)


@pytest.mark.slow
def test_ray_gives_the_same_route_as_threads(cli_process, tmp_path):
    problem, options = mixed()
    rows = zip(*problem.points.T, options["earliest"], options["latest"], strict=True)
    with (tmp_path / "stops.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("x", "y", "earliest", "latest"), *rows])
    (tmp_path / "pairs.txt").write_text("".join(f"{a + 1} {b + 1}\n" for a, b in options["before"]))
    command = "solve", "stops.csv", "--before-file", "pairs.txt", "--seed", 1, "--epochs", 6, "--json"
    local, ray = (cli_process(*command, "--backend", backend).json for backend in ("local", "ray"))
    assert (ray["backend"], ray["tour"], untimed(ray["islands"])) == (
        "ray",
        local["tour"],
        untimed(local["islands"]),
    )


def test_a_run_with_other_rules_is_not_carried_on(tmp_path):
    problem, options = mixed()
    islands.solve(problem, **options, epochs=1, out=tmp_path / "run")
    for change in {"before": options["before"][1:]}, {"speed": 2}, {"service": 0.001}:
        with pytest.raises(islands.InputError, match="other constraints"):
            islands.solve(problem, **options | change, epochs=2, out=tmp_path / "run", resume=True)
    assert islands.solve(problem, **options, epochs=2, out=tmp_path / "run", resume=True).epochs == 2


@pytest.mark.slow
def test_thousands_of_stops_get_a_feasible_route_without_a_matrix():
    problem, options, length = windows_around_a_walk(2000, 500)
    pairs_problem, pairs = pick_ups(2001, 1000)
    islands.solve(mixed()[0], **mixed()[1], epochs=1)  # so that loading kernels is not counted
    tracemalloc.start()
    timed = islands.solve(problem, **options, epochs=3, seed=1, backend="local")
    paired = islands.solve(pairs_problem, **pairs, epochs=2, seed=1, backend="local")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert is_in_time(problem, options, timed.tour) and timed.cost < length
    assert keeps(paired.tour, pairs["before"]) and paired.cost < 1.5 * 0.7124 * math.sqrt(2001)
    assert peak < 4 * 2000**2


@pytest.mark.parametrize("ends", [{}, {"open": True}, {"start": 7, "end": 9}])
def test_a_map_with_a_few_rules_is_solved_about_as_well_as_one_with_none(ends):
    problem, _ = pick_ups(400, 0)
    free = islands.solve(problem, seed=1, **ends)
    before = [(free.tour[k], free.tour[k + 150]) for k in (10, 90, 200)]
    result = islands.solve(problem, seed=1, before=before, **ends)
    assert result.islands[0]["crossover"].startswith("eax") and keeps(result.tour, before)
    assert result.cost <= 1.002 * free.cost


def test_rules_that_no_tour_can_break_leave_the_search_as_it_was():
    problem, _ = pick_ups(150, 0)
    free = islands.solve(problem, seed=1, start=3, end=4)
    ruled = islands.solve(problem, seed=1, start=3, end=4, before=[(3, 8), (9, 4)], service=1, speed=2)
    assert (ruled.tour, untimed(ruled.islands)) == (free.tour, untimed(free.islands))
    assert ruled.timetable[-1]["departure"] == pytest.approx(150 + free.cost / 2)


def test_stops_that_share_an_address_keep_their_own_windows():
    points = np.repeat(np.random.default_rng(0).random((8, 2)), 8, axis=0)
    opens = 100 * (np.arange(64) % 2)
    options = {"earliest": opens, "latest": np.append(np.inf, opens[1:] + 50)}
    result = islands.solve(islands.Problem.from_points(points), **options, seed=1)
    assert sorted(result.tour[:32]) == list(range(0, 64, 2))


def test_a_round_of_one_tour_keeps_the_rules():
    case = random_case(np.random.default_rng(3), 40)
    problem = islands.Problem.from_matrix(case.costs)
    result = islands.solve(problem, **case.options, restarts={"scales": [0, 1, 0]}, seed=1)
    assert result.instance.has_order_rules and result.cost == pytest.approx(case.cost(result.tour))


def test_with_no_feasible_route_the_closest_is_the_searchs_best():
    """Thirty stops on a line must be reached by 28.5, so at best only the last is late, by 1.5."""
    places = np.append(0, np.random.default_rng(0).permutation(30) + 1)
    problem = islands.Problem.from_points(np.column_stack([places, 0 * places]), ids=places.tolist())
    with pytest.raises(islands.InfeasibleError, match=r"it is late at 30 by 1.5$"):
        islands.solve(problem, open=True, start=0, service=np.sign(places), latest=57.5, seed=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "regions"}, "method: regions cannot keep precedences"),
        (
            {"before": [], "islands": [{"local_search": "ruin-recreate"}]},
            "is for precedences and time windows",
        ),
    ],
)
def test_a_method_that_does_not_fit_is_refused(options, message):
    problem, pairs = pick_ups(100, 10)
    with pytest.raises(islands.InputError, match=message):
        islands.solve(problem, **pairs | options)


@pytest.mark.parametrize("size", [6, 25])
@pytest.mark.parametrize("island", [None, {"crossover": "pmx", "init": "random", "local_search": "none"}])
def test_an_objective_never_sees_a_sequence_that_breaks_a_precedence(size, island, tmp_path):
    rng = np.random.default_rng(size)
    pairs = [
        pair for pair in itertools.combinations(rng.permutation(size).tolist(), 2) if rng.random() < 3 / size
    ]
    hours, seen = rng.integers(1, 50, size), []

    def completion(order):
        seen.append(keeps(order.tolist(), pairs))
        return int(hours[order].cumsum().sum())

    problem, options = islands.Problem.from_objective(completion, size), {"islands": island and [island]}
    result = islands.solve(
        problem, before=pairs, epochs=4, seed=1, backend="local", out=tmp_path / "run", **options
    )
    islands.resume(tmp_path / "run", objective=completion, epochs=6)
    assert result.instance.cost(result.order[::-1]) == math.inf
    assert len(seen) > 5 and all(seen) and keeps(result.tour, pairs)
    if size == 6:
        allowed = (order for order in itertools.permutations(range(size)) if keeps(order, pairs))
        assert result.cost == min(completion(np.array(order)) for order in allowed)


@pytest.mark.parametrize("seed", range(6))
def test_a_flow_shop_with_precedences_reaches_its_optimum(seed):
    rng = np.random.default_rng(seed)
    shop = FlowShop(rng.integers(1, 99, (8, 4)))
    pairs = [pair for pair in itertools.combinations(rng.permutation(8).tolist(), 2) if rng.random() < 0.3]
    problem = islands.Problem("shop", range(8), objective=shop)
    result = islands.solve(problem, before=pairs, seed=1, bound=True, backend="local")
    allowed = (order for order in itertools.permutations(range(8)) if keeps(order, pairs))
    assert keeps(result.tour, pairs) and result.bound <= result.cost == min(map(shop.cost, allowed))
    assert shop.before == ()


def test_an_assembly_line_loads_its_jobs_in_the_order_asked(cli):
    cli("generate", "assembly-line", 40, "--seed", 1, "--out", "line.yaml")
    tour = cli("solve", "line.yaml", "--before", "35,2", "--before", "2,17", "--epochs", 2, "--json").json[
        "tour"
    ]
    assert keeps(tour, [(35, 2), (2, 17)])


@pytest.mark.parametrize(
    "name",
    [
        "precedence/ESC47",
        "precedence/rbg109a",
        "precedence/R.200.1000.30",
        "windows/n100w20.001",
        "windows/rc_203.2",
    ],
)
def test_public_instances_reach_their_best_known_cost(name, benchmarks_dir):
    with (benchmarks_dir / "best-known.csv").open() as table:
        [row] = [row for row in csv.DictReader(table) if row["file"].startswith(name + ".")]
    result = islands.solve(benchmarks_dir / row["file"], seed=1, target=int(row["best"]), backend="local")
    assert (result.cost, result.tour[0]) == (int(row["best"]), 1)
