"""Merges take the best parts of several tours, between rounds and when they are asked for."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands import Problem
from islands.core.encoding.encoding import encode
from islands.objectives.registry import objective_of
from islands.params import merging as params
from islands.search.archipelago.round_sizes import timed_scale
from islands.search.merging.merge import Merge
from islands.search.protocol import Budget
from islands.workers.protocol import Worker
from tests.parents import edges_of
from tests.searches import as_stored, placed, planned

RNG = np.random.default_rng(1)
MAP = Problem.from_points(RNG.random((1500, 2)))
COSTS = RNG.integers(1, 1000, (150, 150))
ROUNDS = {"restarts": {"scales": [1, 1], "merge": True}, "seed": 1, "backend": "local"}


def spoilt(order, places):
    """Return the tour with two neighbours swapped at each of the places."""
    order = np.array(order)
    for place in places:
        order[[place, place + 1]] = order[[place + 1, place]]
    return order


@pytest.mark.parametrize(
    ("problem", "rules"),
    [
        (MAP, {}),
        (MAP, {"open": True}),
        (MAP, {"start": 3, "end": 700, "fixed": [(5, 900)], "forbidden": [(1, 2)]}),
        (Problem.from_matrix(COSTS), {}),
        (Problem.from_matrix(COSTS + COSTS.T), {"open": True, "start": 4}),
    ],
)
def test_the_first_merges_mend_what_any_tour_has_right(problem, rules):
    good = islands.solve(problem, seed=1, **rules)
    free = [k for k in range(5, problem.size - 5, 5) if not {5, 900} & {*good.tour[k - 1 : k + 3]}]
    tours = [spoilt(good.order, free[k::9]) for k in range(9)]
    tours = list(filter(good.instance.is_feasible, tours))
    assert min(map(good.instance.cost, tours)) > good.cost
    merged = islands.merge(problem, tours, seed=1, epochs=2, **rules)
    assert merged.cost <= good.cost + 1e-9 and good.instance.is_feasible(merged.order)


@pytest.mark.parametrize("size", [5, 13, 14, 20, 33])
@pytest.mark.parametrize("is_directed", [False, True])
def test_tours_that_hardly_differ_can_be_merged(size, is_directed):
    costs = COSTS[:size, :size]
    problem, order = Problem.from_matrix(costs if is_directed else costs + costs.T), np.arange(size)
    for tours in ([order], [order, order], [order, spoilt(order, [2])], [order, spoilt(order, [1, 2])]):
        merged = islands.merge(problem, tours, seed=1)
        assert merged.cost <= min(map(problem.cost, tours)) and merged.stop_reason in ("converged", "optimal")


def test_every_one_of_many_tours_is_merged():
    good = islands.solve(MAP, seed=1)
    places, count = range(5, 1490, 5), 3 * params.LARGEST_GROUP
    # Each has only one part right, which all the others have wrong.
    tours = [
        spoilt(good.order, [at for k, at in enumerate(places) if k % count != own]) for own in range(count)
    ]
    assert islands.merge(MAP, tours, seed=1, epochs=3).cost <= good.cost + 1e-9


def test_windows_mend_what_all_the_tours_have_wrong():
    wrong = spoilt((good := islands.solve(MAP, seed=1)).order, range(5, 1490, 50))
    costs = [row["best"] for row in islands.merge(MAP, [wrong, wrong], seed=1).history]
    assert costs[params.PATIENCE - 1] == pytest.approx(MAP.cost(wrong))
    assert costs[-1] - good.cost < (MAP.cost(wrong) - good.cost) / 3


@pytest.mark.parametrize("size", [14, 25, 60])
def test_a_window_takes_in_the_whole_of_a_small_problem(size):
    problem = Problem.from_points(np.random.default_rng(size).random((size, 2)))
    wrong = np.arange(size)
    assert islands.merge(problem, [wrong, wrong], seed=1).cost == pytest.approx(
        islands.solve(problem, seed=1).cost
    )


def test_every_warm_start_joins_islands_that_do_not_merge():
    rng, keys = np.random.default_rng(2), {"restarts": {"merge": False}, "migration": {"topology": "none"}}
    tours = [encode(MAP).from_user(rng.permutation(MAP.size)) for _ in range(7)]
    plan = planned(MAP, islands=[{"crossover": "ox", "count": 2, "population": 8}], **keys)
    search, backend = placed(MAP, plan, 2, warm_starts=tours)
    search.step(backend, Budget())
    seen = []
    for _ in range(2):
        search.step(backend, Budget(children=0))
        seen += [set(edges_of(order, False)) for order in search.snapshot(backend).arrays["tours"]]
    assert all(set(edges_of(tour, False)) in seen for tour in tours)


def course(search, backend):
    while True:
        yield (epoch := search.step(backend, Budget()))
        if epoch.converged:
            return


def test_each_round_is_followed_by_merges_and_a_snapshot_goes_on_alike():
    plan = planned(MAP, restarts=ROUNDS["restarts"])
    search, backend = placed(MAP, plan, 1)
    epochs, snapshots = zip(
        *((each, search.snapshot(backend)) for each in course(search, backend)), strict=True
    )
    phases = [key for key, _ in itertools.groupby((each.round, each.is_merge) for each in epochs)]
    assert phases == [(0, False), (0, True), (1, False), (1, True)]
    assert len(snapshots[-1].arrays["elites"]) == 2 * plan.tours // params.TOURS_AN_ELITE
    first = next(k for k, each in enumerate(epochs) if each.is_merge)

    def summary(epoch):
        return epoch.best.cost, [(island.children, island.mean) for island in epoch.islands]

    for k in (first - 2, first - 1, first + 1):
        again = course(*placed(MAP, plan, [1, 2], as_stored(snapshots[k]), is_eager=True))
        assert list(map(summary, again)) == list(map(summary, epochs[k + 1 :]))


def test_a_round_that_will_be_merged_knows_nothing_of_the_best_tour(monkeypatch):
    monkeypatch.setattr(params, "FEWEST_TOURS_TO_MERGE", 2)
    good = islands.solve(MAP, seed=1)
    plan = planned(MAP, restarts={"scales": [0.1, 0.1], "merge": True})
    epochs = course(*placed(MAP, plan, 1, warm_starts=[encode(MAP).from_user(good.order)]))
    assert min(each.islands[0].best for each in epochs if each.round == 1) > 1.0001 * good.cost


def test_rounds_that_are_too_small_to_merge_do_not_pile_up_elites(monkeypatch):
    monkeypatch.setattr(params, "MOST_ELITES", 2)
    search, backend = placed(MAP, planned(MAP, restarts={"scales": [0.1] * 5, "merge": True}), 1)
    assert not any(epoch.is_merge for epoch in course(search, backend))
    assert len(search.snapshot(backend).arrays["elites"]) == 2


def test_under_a_limit_every_node_merges_and_all_their_gains_are_kept():
    good = islands.solve(MAP, seed=1)
    places, count = range(5, 1490, 5), 2 * params.LARGEST_GROUP
    tours = [
        spoilt(good.order, [at for k, at in enumerate(places) if k % count != own]) for own in range(count)
    ]
    problem = replace(MAP, initial_tours=tuple(tours))
    starts = list(map(encode(MAP).from_user, tours))
    search, backend = placed(problem, planned(problem, method="merge"), 2, warm_starts=starts)
    assert search.step(backend, Budget(100.0)) and search.snapshot(backend).values["unmerged"] == 1
    order = encode(MAP).to_user(search.step(backend, Budget(100.0)).best.order)
    assert MAP.cost(order) <= good.cost + 1e-9


def test_merges_keep_to_a_budget_of_children():
    tours = [islands.solve(MAP, seed=seed, epochs=2) for seed in range(3)]
    merged = islands.merge(MAP, tours, seed=1, children=500)
    assert sum(island["children"] for island in merged.islands) == 500


def test_a_merge_ends_with_its_own_time_though_the_run_goes_on():
    tours = [encode(MAP).from_user(islands.solve(MAP, seed=seed, epochs=1).order) for seed in range(2)]
    _, children = Merge(tours, 32, 1, Budget(1e-9))(Worker(objective_of(MAP)))
    assert 0 < children < Merge(tours, 32, 1, Budget())(Worker(objective_of(MAP)))[1] / 2


def test_a_long_limit_is_divided_among_rounds_only_on_a_large_map_whose_rounds_are_merged():
    def tours(repeats, cities=6000, merge=True):
        problem = Problem.from_points(np.random.default_rng(1).random((cities, 2)))
        plan = planned(problem, restarts={"scales": [1], "merge": merge}, stop={"epochs": 1})
        return round(timed_scale(plan, 1.0, repeats, 2) * plan.tours)

    assert tours(3) == tours(3, merge=False)
    assert params.SMALLEST_DIVIDED_ROUND <= tours(24) < tours(24, merge=False) / 3
    assert tours(24, cities=1500) == tours(24, cities=1500, merge=False)


def share_in_rounds(cities, tours, cores=2):
    """Plan rounds for as long as one is useful, in the time for so many tours, which each take a second."""
    problem = Problem.from_points(np.random.default_rng(1).random((cities, 2)))
    plan = planned(problem, restarts={"scales": [0.5], "merge": True}, stop={"epochs": 1})
    while True:
        scales = plan.restarts.scales
        spent = sum(scales) * plan.tours
        scale = timed_scale(plan, scales[-1] * plan.tours, max(tours - spent, 0), cores)
        if scale < params.USEFUL_ROUND_SHARE * max(scales):
            return spent / tours
        plan = replace(plan, restarts=replace(plan.restarts, scales=(*scales, scale)))


@pytest.mark.parametrize("tours", [2000, 2345.6, 7000, 30_000])
def test_a_long_limit_on_a_large_map_leaves_a_third_to_windows(tours):
    assert 0.5 < share_in_rounds(20_000, tours) <= 2 / 3 < share_in_rounds(5000, tours)


def test_time_for_only_one_round_is_not_left_to_windows():
    assert share_in_rounds(20_000, 700) > 0.75 and share_in_rounds(20_000, 2500, cores=512) > 0.75


def test_a_window_grows_with_the_rounds_before_it(monkeypatch):
    merges, merge = [], Merge.__call__
    monkeypatch.setattr(Merge, "__call__", lambda self, worker: merges.append(self) or merge(self, worker))
    search, backend = placed(MAP, planned(MAP, restarts={"scales": [2.5], "merge": True}), 1)
    list(course(search, backend))
    search.step(backend, Budget(0.01))
    assert (merges[-1].window, merges[-1].population, len(merges[-1].tours)) == (0, 192, 1)


def test_a_timed_run_merges_by_itself_unless_its_islands_are_listed():
    def merges(**keys):
        return islands.solve(MAP, epochs=1, backend="local", **keys).config.restarts.merge

    assert merges(time_limit=60) and not merges() and not merges(time_limit=60, islands=[{"count": 2}])


def test_the_time_that_no_round_could_use_goes_to_merges():
    plan = planned(MAP, restarts={"scales": [1], "merge": True}, stop={"epochs": 1})
    search, backend = placed(MAP, plan, 1)
    list(course(search, backend))
    seconds = search.snapshot(backend).values["round"]["seconds"]
    assert search.step(backend, Budget(seconds / 4)).is_merge
    assert search.step(backend, Budget(seconds * 2)).round == 1


def test_the_time_after_a_small_round_does_not_go_to_merges():
    search, backend = placed(MAP, planned(MAP, restarts={"scales": [0, 0.1], "merge": True}), 1)
    list(course(search, backend))
    assert search.step(backend, Budget(1e-3)).islands[0].crossover == "kicks"


@pytest.mark.slow
def test_merges_on_ray_give_the_tour_that_threads_give():
    on_ray = islands.solve(MAP, **ROUNDS | {"backend": "ray"})
    assert on_ray.tour == islands.solve(MAP, **ROUNDS).tour
