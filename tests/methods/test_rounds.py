"""Worked cases of when a round has stalled, and of how large the next one is."""

from dataclasses import replace

import pytest

from islands.methods.rounds import Round, has_stalled, next_scale
from islands.plan import ArchipelagoPlan, IslandPlan, MigrationPlan, PopulationPlan, RestartPlan

EAX = IslandPlan(
    crossovers=("eax-single", "eax-block"),
    population=50,
    bias=1.0,
    children=30,
    replacement="parent",
    init="greedy",
    local_search="3-opt",
    mutation_rate=0.0,
)
OX = replace(EAX, crossovers=("ox",), replacement="worst")


def plan_with_memory_for(scale):
    return ArchipelagoPlan((EAX,), MigrationPlan("ring", 5, 1, "move", True), RestartPlan(True, (), scale))


@pytest.mark.parametrize(
    ("scale", "seconds", "seconds_left", "expected"),
    [
        (0.5, 3.0, None, 1.0),  # with no limit it doubles
        (1.0, 8.5, 10.0, 1.0),  # 85% of the time left fits the same round again
        (0.5, 0.85, 2**1.2, 1.0),  # twice the tours take 2 ** 1.2 times as long
        (1.0, 0.85, 2**-1.2, 0.5),
        (0.5, 0.1, 100.0, 2.0),  # too far to extrapolate, so only four times as large
        (0.5, 0.0, 100.0, 2.0),
        (1.0, 10.0, 0.0, 0.04),  # two tours at least
    ],
)
def test_the_next_round_is_sized_to_the_time_left(scale, seconds, seconds_left, expected):
    assert next_scale(plan_with_memory_for(100), scale, seconds, seconds_left) == expected


@pytest.mark.parametrize(
    ("tours", "cores", "growth", "expected"),
    [(32, 32, 2.9, 64), (32, 32, 0.3, 32), (10, 32, 3.1, 96), (24, 2, 1.3, 30), (4, 1, 0.1, 2)],
)
def test_a_shared_population_grows_by_whole_tours_for_each_core(tours, cores, growth, expected):
    plan = PopulationPlan(**vars(plan_with_memory_for(100)))
    assert round(50 * next_scale(plan, tours / 50, 0.85, growth**1.2, cores)) == expected


def test_the_next_round_fits_in_memory():
    assert next_scale(plan_with_memory_for(1.5), 1.0, 1.0, None) == 1.5


@pytest.mark.parametrize(
    ("island", "finishing", "patience"),
    [(EAX, False, 10 + 100 // 50), (EAX, True, 15 + 100 // 50), (OX, False, 50 + 100 // 5)],
)
def test_a_stage_stalls_after_its_patience(island, finishing, patience):
    for waited, expected in ((patience - 1, False), (patience, True)):
        this = Round(epochs=20, finishing=finishing, generations=100, improved_at=100 - waited)
        assert has_stalled(this, [island], are_identical=False, accepted_share=0.1) == expected


def test_busy_islands_have_not_stalled_and_identical_tours_have():
    assert not has_stalled(Round(epochs=20, generations=100), [EAX], are_identical=False, accepted_share=0.3)
    just_improved = Round(epochs=2, generations=5, improved_at=5)
    assert has_stalled(just_improved, [EAX], are_identical=True, accepted_share=0.0)
    assert not has_stalled(just_improved, [replace(EAX, mutation_rate=0.1)], True, 0.0)


def test_a_round_finishes_and_then_converges_until_a_better_tour_comes():
    this = Round()
    this.record_epoch(20, 1000, best=90)
    this.end_stage(has_finish=True)
    assert (this.finishing, this.converged, this.generations, this.interval(20)) == (True, False, 0, 5)
    this.end_stage(has_finish=True)
    assert this.converged
    this.record_epoch(5, 200, best=89)
    assert (this.converged, this.improved_at, this.children) == (False, 5, 1200)
