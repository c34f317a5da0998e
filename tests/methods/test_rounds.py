"""Worked cases of when a round has stalled."""

from dataclasses import replace

import pytest

from islands.methods.rounds import Round, has_stalled
from islands.plan import IslandPlan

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
