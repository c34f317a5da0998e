"""Worked cases of when a round has stalled."""

from dataclasses import replace

import numpy as np
import pytest

from islands.plan import ArchipelagoPlan, IslandPlan, RestartPlan
from islands.search.archipelago.layout import IslandOutput, Layout, Outputs, Schedule
from islands.search.archipelago.rounds import Round, Setting, has_stalled, is_exhausted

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


def stalled(this, island, accepted, children=1000, entropy=0.1, is_cooled=False, bred_at=0.0):
    """After an epoch of 100 pairings."""
    schedule = Schedule(1, 0, [], [], temperature=bred_at)
    outputs = Outputs(schedule, [IslandOutput(np.full(50, 7), entropy, children, accepted)], None, None)
    return has_stalled(this, Layout((island,), (0,), None, is_cooled, (1, 0)), outputs, generations=2)


@pytest.mark.parametrize(
    ("island", "finishing", "patience"),
    [(EAX, False, 10 + 100 // 50), (EAX, True, 15 + 100 // 50), (OX, False, 50 + 100 // 5)],
)
def test_a_stage_stalls_after_its_patience(island, finishing, patience):
    for waited, expected in ((patience - 1, False), (patience, True)):
        this = Round(epochs=20, finishing=finishing, generations=100, improved_at=100 - waited)
        assert stalled(this, island, accepted=10) == expected


def test_busy_islands_have_not_stalled_and_identical_tours_have():
    assert [stalled(Round(epochs=20, generations=100), EAX, accepted) for accepted in (29, 30)] == [
        True,
        False,
    ]
    just_improved = Round(epochs=2, generations=5, improved_at=5)
    assert stalled(just_improved, EAX, accepted=0, entropy=0)
    assert not stalled(just_improved, replace(EAX, mutation_rate=0.1), accepted=0, entropy=0)


@pytest.mark.parametrize(
    ("temperature", "accepted", "expected"), [(0.007, 24, True), (0.009, 24, False), (0.007, 26, False)]
)
def test_cooled_islands_stall_when_they_are_cold_and_accept_few_children(temperature, accepted, expected):
    # The round's temperature is already that of a later epoch, and says nothing about these children.
    assert stalled(Round(temperature=0.004), EAX, accepted, is_cooled=True, bred_at=temperature) == expected


def test_a_round_finishes_and_then_converges_until_a_better_tour_comes():
    this = Round()
    this.record_epoch(20, 1000, best=90)
    this.end_stage(has_finish=True)
    assert (this.finishing, this.converged, this.generations) == (True, False, 0)
    assert [Setting(finishing, 0.0, []).interval(20) for finishing in (False, True)] == [20, 5]
    this.end_stage(has_finish=True)
    assert this.converged
    this.record_epoch(5, 200, best=89)
    assert (this.converged, this.improved_at, this.children) == (False, 5, 1200)


def test_a_converged_round_is_exhausted_only_once_it_accepts_no_child():
    plan = ArchipelagoPlan((EAX,), None, RestartPlan(enabled=False, scales=(), largest_scale=1), True)
    assert [is_exhausted(Round(converged=True), plan, 1, accepted) for accepted in (0, 1)] == [True, False]
    assert not is_exhausted(Round(), plan, 1, accepted=0)
