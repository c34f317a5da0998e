"""The search by tiles, stepped by hand."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.params import regions as params
from islands.problem.constraints import Constraints
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.search.protocol import Budget
from islands.search.tiles import jobs, joining
from islands.search.tiles.borders import draw_borders, tiles_of
from islands.search.tiles.improving import TileWork
from islands.search.tiles.search import TileSearch
from islands.search.tiles.segments import SHARD, TILE, by_tile, cut_at, lengths, new_segments, reverse
from islands.search.tiles.shards import Shards
from tests.reports import untimed
from tests.searches import InTurn, as_stored, planned

RNG = np.random.default_rng(1)
UNIFORM = RNG.random((900, 2))
SHAPES = {
    "uniform": (UNIFORM, "euclidean"),
    "rounded": (UNIFORM * 1000, "EUC_2D"),
    "space": (RNG.random((900, 3)), "manhattan"),
    "globe": (UNIFORM * [160, 360] - [80, 180], "haversine"),
    "lattice": (np.indices((30, 30)).reshape(2, -1).T, "chebyshev"),
    "line": (np.column_stack([RNG.random(900), np.zeros(900)]), "euclidean"),
    "clusters": (UNIFORM + 1000 * RNG.random((9, 2)).repeat(100, axis=0), "euclidean"),
    "coincident": (RNG.random((3, 2)).repeat(300, axis=0), "euclidean"),
}


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    """So that a small map has several stretches, a true sample, and several epochs of local search."""
    monkeypatch.setattr(params, "CITIES_A_STRETCH", 250)
    monkeypatch.setattr("islands.search.tiles.tour.CITIES_A_STRETCH", 170)
    monkeypatch.setattr(params, "SAMPLE_TOUR_LIMITS", (30, 100))
    monkeypatch.setattr(params, "CITIES_A_DESCENT_BATCH", 0)


def shards_for(problem, folder):
    shards = Shards(folder, problem.points.shape[1])
    shards.store_points(problem.points)
    return shards


def placed(problem, shards, snapshot=None, cores=(1,), seed=1, warm_start=None, **regions):
    plan = planned(
        problem, method="regions", regions={"size": 100, "batch": 3, "populations": [1, 4]} | regions
    )
    search, backend = TileSearch(problem, plan, seed, warm_start, shards), InTurn(None, cores)
    search.place(backend, snapshot)
    return search, backend


def epochs_of(search, backend):
    while not (epoch := search.step(backend, Budget())).converged:
        yield epoch
    yield epoch


def check_every_tour(problem, search, backend):
    """Return the last cost."""
    first = search.first_tour()
    costs = []
    for tour in itertools.chain([first], (epoch.best for epoch in epochs_of(search, backend))):
        assert problem.violation(tour.order) is None and not tour.broken
        assert tour.length == pytest.approx(problem.cost(tour.order), rel=1e-8)
        assert problem.first_city in (None, tour.order[0])
        costs.append(tour.length)
    assert costs == sorted(costs, reverse=True)
    return costs[-1]


@pytest.mark.parametrize("shape", SHAPES)
def test_each_epoch_has_a_whole_tour_of_the_cost_that_it_says(shape, tmp_path):
    problem = Problem.from_points(*SHAPES[shape])
    cost = check_every_tour(problem, *placed(problem, shards_for(problem, tmp_path)))
    assert cost <= 1.06 * islands.solve(problem, seed=1, epochs=12).cost or shape in ("line", "coincident")


@pytest.mark.parametrize("seed", range(16))
def test_any_rules_are_kept_from_the_first_tour_on(seed, tmp_path):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([5, 9, 60, 400, 400, 400]))
    points, path = rng.random((size, 2)), rng.permutation(size)
    legs = list(itertools.pairwise(path.tolist()))
    fixed = [leg for leg in legs if rng.random() < (0, 0.02, 0.3, 0.98)[seed % 4]]
    nearest = np.linalg.norm(points[:, None] - points, axis=2).argsort()[:, 1].tolist()
    forbidden = [e for e in enumerate(nearest) if size > 9 and e[0] % 7 == 0 and not {e, e[::-1]} & {*legs}]
    is_open, has_start, has_end = rng.random(3) < [0.6, 0.5, 0.3]
    rules = Constraints(
        is_open, int(path[0]) if has_start else None, int(path[-1]) if has_end else None, fixed, forbidden
    )
    problem = replace(Problem.from_points(points), constraints=rules)
    check_every_tour(problem, *placed(problem, shards_for(problem, tmp_path), seed=seed, size=50))


def test_a_tour_that_breaks_rules_says_so_until_they_are_mended(tmp_path):
    start = islands.solve(Problem.from_points(UNIFORM), seed=1, epochs=1).order
    rules = Constraints(forbidden=[start[10:12], start[249:251]], fixed=[start[[500, 502]]])
    problem = replace(Problem.from_points(UNIFORM), constraints=rules)
    search, backend = placed(problem, shards_for(problem, tmp_path), warm_start=start)
    assert search.first_tour().broken == 3
    *_, last = epochs_of(search, backend)
    assert not last.best.broken and problem.is_feasible(last.best.order)
    assert last.best.length == pytest.approx(problem.cost(last.best.order), rel=1e-8)


def test_subtours_are_joined_and_few_tiles_are_lost_to_them(tmp_path, monkeypatch):
    problem, bridged, real = (
        Problem.from_points(np.random.default_rng(2).random((3000, 2))),
        [],
        joining._bridged,
    )
    monkeypatch.setattr(joining, "_bridged", lambda *given: bridged.append(1) or real(*given))
    search, backend = placed(problem, shards_for(problem, tmp_path), size=400, batch=8, populations=[16, 16])
    cost = check_every_tour(problem, search, backend)
    assert bridged and search._sweep.accepted >= 22  # of 24
    assert cost < 1.01 * islands.solve(problem, seed=1).cost


def test_the_first_tour_keeps_the_order_of_far_clusters(tmp_path):
    angles = RNG.permutation(30).repeat(40) * 2 * np.pi / 30
    problem = Problem.from_points(
        np.column_stack([np.cos(angles), np.sin(angles)]) + RNG.random((1200, 2)) / 1e4
    )
    search, backend = placed(problem, shards_for(problem, tmp_path), size=100, populations=[1])
    assert check_every_tour(problem, search, backend) < 1.25 * 2 * np.pi


@pytest.mark.parametrize("is_shared", [True, False])
def test_a_snapshot_carries_on_to_the_same_tour_on_any_workers(is_shared, tmp_path, monkeypatch):
    problem, snapshot = Problem.from_points(UNIFORM), None
    steady = epochs_of(*placed(problem, shards_for(problem, tmp_path)))
    expected = [(epoch.best.order.tolist(), untimed(epoch.islands)) for epoch in steady]
    monkeypatch.setattr(jobs, "_reaches", lambda *_: is_shared)
    shards = shards_for(problem, tmp_path)
    for number, (order, reports) in enumerate(expected):
        search, backend = placed(problem, shards, snapshot, [[1], [2, 1], [1, 1, 1]][number % 3])
        epoch, snapshot = search.step(backend, Budget()), as_stored(search.snapshot(backend))
        assert epoch.best.order.tolist() == order and untimed(epoch.islands) == reports
    assert epoch.round == 1 and epoch.converged


def test_a_tile_sees_the_tour_as_its_sweep_found_it_however_that_has_been_turned_since():
    found = new_segments(7, np.array([0, 10, 29, 30]), np.array([9, 19, 20, 39]), np.array([1, 0, 1, 1]))
    turned = found[[0, 3, 2, 1]]
    reverse(turned, np.array([False, True, True, False]))
    assert {tile: own.tolist() for tile, own in by_tile(turned, 1).items()} == {1: found[[0, 2, 3]].tolist()}


def test_each_sweep_has_other_tiles(tmp_path):
    problem, tilings = Problem.from_points(UNIFORM), {}
    for epoch in epochs_of(*placed(problem, shards_for(problem, tmp_path))):
        segments = epoch.best.segments
        cities, tiles = epoch.best.files.read(segments)[:, -1], segments[:, TILE].repeat(lengths(segments))
        tilings[epoch.round] = {frozenset(cities[tiles == tile]) for tile in set(tiles)}
    assert len(tilings[0]) == len(tilings[1]) == 9 and not tilings[0] & tilings[1]


def test_a_shard_stays_only_while_a_tour_names_it(tmp_path):
    problem = Problem.from_points(UNIFORM)
    shards = shards_for(problem, tmp_path)
    search, backend = placed(problem, shards, populations=[1] * 5)
    early = search.step(backend, Budget()).best
    for _ in epochs_of(search, backend):
        assert len(list(tmp_path.iterdir())) <= 1 + 4 * 9
    assert problem.cost(early.order) == pytest.approx(early.length)
    del early
    search.place(backend, snapshot := search.snapshot(backend))
    shards.tidy()
    named = {*snapshot.arrays["segments"][:, SHARD], *shards.source[:, SHARD]}
    assert set(tmp_path.iterdir()) == set(map(shards.files.path, named))


@pytest.mark.parametrize("shape", ["uniform", "space", "lattice", "line", "coincident"])
def test_borders_share_out_any_points_evenly(shape):
    rows = np.column_stack([SHAPES[shape][0], np.arange(900.0)])
    for count in (1, 2, 7):
        sizes = np.bincount(tiles_of(draw_borders(rows, count, np.random.default_rng(count)), rows))
        assert len(sizes) == count and np.ptp(sizes) <= 1


def test_segments_that_are_cut_anywhere_hold_the_same_rows(tmp_path):
    shards = shards_for(Problem.from_points(UNIFORM, Metric.EUCLIDEAN), tmp_path)
    segments = new_segments(shards.source[0, SHARD], np.array([5, 90, 7, 899]), np.array([5, 40, 30, 898]))
    expected = [5, *range(90, 39, -1), *range(7, 31), 899, 898]
    for _ in range(30):
        positions = np.sort(RNG.choice(len(expected), RNG.integers(12)))
        cut, starts = cut_at(segments, positions)
        assert shards.files.read(cut)[:, -1].tolist() == expected and {*positions} <= {*starts}


@pytest.mark.parametrize("constraints", [{}, {"open": True, "start": 3, "fixed": ((1, 2), (2, 9))}])
def test_tiles_come_close_to_whole_populations_and_keep_the_constraints(constraints):
    problem = Problem.from_points(np.random.default_rng(2).random((1500, 2)))
    problem = replace(problem, constraints=Constraints(**constraints))
    tiled = islands.solve(problem, seed=1, regions={"size": 400})
    assert problem.is_feasible(tiled.order)
    assert tiled.cost < 1.015 * islands.solve(problem, seed=1, islands=[{"population": 30}]).cost


@pytest.mark.parametrize(("listed", "seconds"), [([1], 1000.0), ([1], None), ([1, 40], 1000.0)])
def test_under_a_limit_uneven_tiles_get_even_work_unless_their_tours_are_listed(
    listed, seconds, tmp_path, monkeypatch
):
    monkeypatch.setattr(params, "FEWEST_FOR_BORDERS", 0)
    monkeypatch.setattr(params, "FOR_A_BORDER", 16)
    tiles = []

    def note(work, tile, halt):
        tiles.append((len(tile.order), work.island.population))
        return tile.order, 0

    monkeypatch.setattr(TileWork, "_breed", note)
    problem = Problem.from_points(UNIFORM)
    search, backend = placed(problem, shards_for(problem, tmp_path), batch=9, populations=listed)
    while not tiles:
        search.step(backend, Budget(seconds))
    sizes, tours = np.array(tiles).T
    assert sizes.max() > 1.3 * sizes.min()
    if seconds and len(listed) == 1:
        assert max(sizes * tours) < 1.1 * min(sizes * tours)
    else:
        assert len(set(tours)) == 1
