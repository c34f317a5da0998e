"""How cooled islands are steered, and merged at a deadline."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import islands
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.encoding import encode
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from islands.search.archipelago.layout import Schedule
from islands.search.archipelago.rounds import next_efforts, next_temperature
from islands.search.breeding.cooled import entropy_weights
from islands.search.protocol import Budget
from tests.search.test_rounds import EAX
from tests.searches import placed, planned, recount

RNG = np.random.default_rng(2)
POINTS = RNG.random((2000, 2))
MATRIX = (9999 * cdist(POINTS[:600], POINTS[:600]) + RNG.integers(50, size=(600, 600))).astype(int)


def started(problem, nodes):
    plan = planned(problem, islands=[{"finish": "eax-block", "population": 12, "count": 2}])
    search, backend = placed(problem, plan, nodes)
    return search, backend, [search.step(backend, Budget()) for _ in range(3)][-1]


def test_the_temperature_rises_when_too_many_children_are_accepted():
    assert [next_temperature(1.0, share, 0.1) for share in (0.0, 0.064, 0.1, 1.0)] == pytest.approx(
        [0.5, 0.8, 1, 2]
    )


def test_effort_follows_the_gain_for_each_pairing_above_a_floor():
    kinds = [EAX, EAX, replace(EAX, crossovers=("erx",)), replace(EAX, crossovers=("eax-rand",))]
    assert next_efforts(kinds, [1, 1, 0.5, 2], [50, 150, 0, 400], 0.5) == pytest.approx([1, 1, 0.5, 1.5])
    assert next_efforts(kinds, [1, 1, 0.5, 2], [0] * 4, 0.5) == [1, 1, 0.5, 2]


def test_each_of_the_three_crossovers_has_its_part_and_the_least_successful_gets_least_work():
    problem, names = Problem.from_points(POINTS), ("erx", "eax-rand", "eax-alpha")
    search, backend = placed(problem, planned(problem, islands=[{"crossover": name} for name in names]), [2])
    generations = []
    while not (epoch := search.step(backend, Budget())).converged:
        generations.append(search._coordinator.last.schedule.generations)
    assert generations[1] == [4] * 3 and 2 <= generations[5][0] < 2.5 < 3.5 < min(generations[5][1:])
    accepted = [island.accepted for island in epoch.islands]
    assert min(accepted) > 0.02 * sum(accepted) and tuple(each.crossover for each in epoch.islands) == names
    assert search._objective.in_user_units(epoch.best.cost) < 1.0002 * islands.solve(problem, seed=1).cost


def test_dense_and_sparse_parts_of_a_map_converge_together():
    problem = Problem.from_points(np.vstack([POINTS[:700], POINTS[700:1400] / 50 + 2]))
    search, backend, _ = started(problem, 1)
    is_dense = backend.all[0].objective.encoding.user_index >= 700
    for _ in range(6):
        search.step(backend, Budget())
    edges = np.array(list(recount(search.snapshot(backend).arrays["tours"], False)))
    spare_dense, spare_sparse = (np.sum(is_dense[edges[:, 0]] == wanted) - 700 for wanted in (True, False))
    assert 0.5 < spare_dense / spare_sparse < 2


def test_entropy_is_kept_at_first_and_spent_by_the_end():
    search, backend, epoch = started(Problem.from_points(POINTS), 1)
    entropies = [epoch.entropy]
    while not epoch.converged:
        entropies.append((epoch := search.step(backend, Budget())).entropy)
    assert entropies[1] > 0.8 * entropies[0] > 4 * entropies[-1]
    assert epoch.islands[0].crossover == "eax-block" and epoch.islands[0].accepted > 12 * 3 * len(entropies)


@pytest.mark.parametrize("nodes", [[1], [1, 2]])
@pytest.mark.parametrize("problem", [Problem.from_points(POINTS), Problem.from_matrix(MATRIX)])
def test_at_the_deadline_the_best_tour_gains_and_the_population_stays_as_it_was(problem, nodes):
    (search, backend, _), (other, elsewhere, _) = started(problem, nodes), started(problem, nodes)
    before = search.step(backend, Budget(seconds=0.0))  # the epoch that was under way
    merged = search.step(backend, Budget(seconds=0.0))
    other.step(elsewhere, Budget())
    assert sorted(merged.best.order) == list(range(problem.size))
    assert tour_cost(backend.all[0].objective.encoding.costs, merged.best.order) == merged.best.cost
    assert merged.best.cost < before.best.cost
    assert (search.snapshot(backend).arrays["tours"] == other.snapshot(elsewhere).arrays["tours"]).all()


def test_a_late_round_is_quenched_and_then_finished(monkeypatch):
    def last_of(epochs_left):
        search, backend, _ = started(Problem.from_points(POINTS), 1)
        counts = iter(epochs_left)
        monkeypatch.setattr(search, "_epochs_left", lambda *_: next(counts))
        return [search.step(backend, Budget()) for _ in epochs_left][-1]

    late, unhurried = last_of([5, 4, 3, 2, 1.5, 0.5]), last_of([99] * 6)
    assert [epoch.islands[0].crossover for epoch in (late, unhurried)] == ["eax-block", "eax-single"]
    assert late.best.cost < unhurried.best.cost and late.entropy < 0.8 * unhurried.entropy


def test_a_merge_keeps_to_a_budget_of_children():
    search, backend, _ = started(Problem.from_points(POINTS), 1)
    before = search.step(backend, Budget(0.0))
    assert search.step(backend, Budget(0.0, 7)).islands[0].children == before.islands[0].children + 7


def test_the_finish_is_at_no_temperature_and_only_then_does_an_earlier_best_tour_join():
    problem = Problem.from_points(POINTS)
    plan = planned(problem, islands=[{"finish": "eax-block", "population": 8}], restarts={"scales": [4, 0.5]})
    (search, backend), second = placed(problem, plan, 1), []
    while not (epoch := search.step(backend, Budget())).converged:
        second += [search._coordinator.last.schedule] * epoch.round
    finish = [each for each in second if each.finishing]
    assert all((each.temperature == 0) == each.finishing for each in second[1:])
    assert [each for each in second if each.outsiders] == finish[:1] != []
    assert epoch.islands[0].best == search._objective.in_user_units(epoch.best.cost)


def test_mates_are_ranked_within_their_own_island_cheapest_first():
    _, backend, _ = started(Problem.from_points(POINTS), 1)
    [node] = backend.nodes
    batch, _ = next(node._batches(1, Schedule(0, 0, [0, 0], [0, 0]), 0))
    assert sorted(batch.ranking) == list(range(12, 24))
    assert node.held.tours.costs[batch.ranking].tolist() == sorted(node.held.costs(1))


def test_a_later_round_builds_on_the_best_tour():
    problem = Problem.from_points(POINTS)
    once, thrice = (islands.solve(problem, seed=1, restarts={"scales": [0.08] * k}).cost for k in (1, 3))
    others = [islands.solve(problem, seed=seed, restarts={"scales": [0.08]}).cost for seed in (2, 3, 4)]
    assert thrice < min(once, *others)


def test_weights_follow_the_density_and_not_the_rules_or_an_offset():
    two_scales = Problem.from_points(np.vstack([POINTS[:1000], POINTS[1000:] / 8 + 2]))
    ruled = replace(two_scales, constraints=Constraints(open=True, fixed=((0, 1500),), forbidden=((2, 3),)))
    for encoding in map(encode, (two_scales, ruled)):
        weights = entropy_weights(encoding)[: two_scales.size]
        is_sparse = encoding.user_index < 1000
        assert weights[is_sparse].mean() / weights[~is_sparse].mean() == pytest.approx(4, rel=0.05)
        assert weights.max() < 5 * weights.mean()
    plain, offset = (entropy_weights(encode(Problem.from_matrix(MATRIX + k))) for k in (0, 10**6))
    assert offset.mean() == pytest.approx(plain.mean(), rel=0.05)


def test_a_round_is_freed_without_waiting_for_the_garbage_collector():
    search, backend, _ = started(Problem.from_points(POINTS), [2])
    gc.disable()
    try:
        search.place(backend, None)
        search.step(backend, Budget())
        tours = weakref.ref(backend.all[0].resident.held.tours.rows)
        search.place(backend, None)
        search.step(backend, Budget())
        assert tours() is None
    finally:
        gc.enable()


def test_a_configuration_sets_the_pace_of_cooling_and_the_least_effort():
    problem = Problem.from_points(np.random.default_rng(1).random((600, 2)))
    listed = [{"crossover": "erx", "population": 16}, {"crossover": "eax-rand", "population": 16}]

    def solved(**cooling):
        return islands.solve(problem, islands=listed, cooling=cooling, seed=1, restarts={"enabled": False})

    assert solved(accepted_share=0.02).epochs > solved(accepted_share=0.4).epochs
    shares = [
        result.islands[0]["children"] / result.islands[1]["children"]
        for result in (solved(least_effort=0.05), solved(least_effort=1))
    ]
    assert shares[0] < 0.75 * shares[1]
    with pytest.raises(islands.InputError, match="cooling: needs cooled islands"):
        islands.solve(problem, islands=listed[:1], cooling={"least_effort": 0.2})
