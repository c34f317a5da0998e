"""Worked cases of how large the next round or sweep is."""

from dataclasses import replace

import numpy as np
import pytest

from islands.plan import ArchipelagoPlan, MigrationPlan, RestartPlan
from islands.search.archipelago.round_sizes import populations, timed_scale, untimed_scale
from islands.search.tiles.sweeps import next_population, refitted
from tests.search.test_rounds import EAX


def after(*tours, is_cooled=False, largest=100):
    scales = tuple(count / EAX.population for count in tours)
    return ArchipelagoPlan(
        (EAX,), MigrationPlan("ring", 5, 1, "move", True), RestartPlan(True, scales, largest), is_cooled
    )


def next_tours(plan, seconds, seconds_left, cores=1):
    return round(EAX.population * timed_scale(plan, seconds, seconds_left, cores))


def test_with_no_time_limit_a_round_doubles_as_far_as_memory_allows():
    assert [untimed_scale(after(largest=1.5), scale) for scale in (0, 0.5, 1.0)] == [0.25, 1.0, 1.5]


@pytest.mark.parametrize(
    ("tours", "seconds", "seconds_left", "expected"),
    [
        (50, 8.5, 10.0, 50),  # 85% of the time left fits the same round again
        (25, 0.85, 2**1.2, 50),  # twice the tours take 2 ** 1.2 times as long
        (50, 0.85, 2**-1.2, 25),
        (25, 0.1, 100.0, 100),  # too far to extrapolate, so only four times as large
        (25, 0.0, 100.0, 100),
        (50, 10.0, 0.0, 2),
    ],
)
def test_islands_are_sized_to_the_time_left(tours, seconds, seconds_left, expected):
    assert next_tours(after(tours), seconds, seconds_left) == expected


@pytest.mark.parametrize(
    ("tours", "cores", "repeats", "expected"),
    [(64, 32, 2.9, 128), (64, 32, 0.3, 32), (10, 32, 3.1, 192), (24, 2, 1.3, 28), (4, 1, 0.1, 4)],
)
def test_cooled_islands_grow_by_whole_tours_for_each_core_and_turn(tours, cores, repeats, expected):
    assert next_tours(after(tours, is_cooled=True), 1.0, repeats, cores) == expected


@pytest.mark.parametrize(
    ("seconds_a_tour", "cores", "expected"),
    [(1.0, 2, 20), (2.0, 2, 8), (1.0, 8, 80), (0.1, 2, 16), (0.1, 64, 128), (100.0, 2, 4)],
)
def test_the_first_population_follows_the_measured_speed_or_is_a_pilot(seconds_a_tour, cores, expected):
    assert next_tours(after(0, is_cooled=True), seconds_a_tour, 10.0, cores) == expected


def test_a_small_round_has_fewer_cooled_islands_but_one_for_each_node():
    plan = replace(after(is_cooled=True), islands=(replace(EAX, count=4, population=32),))
    assert [populations(plan, scale) for scale in (1 / 32, 0.4, 0.5, 2)] == [[4], [51], [32] * 2, [64] * 4]
    assert populations(plan, 0.25, nodes=3) == [11] * 3
    assert populations(replace(plan, is_cooled=False), 0.25) == [8] * 4


def test_more_time_never_plans_a_smaller_population_but_for_a_pilot():
    sizes = [next_tours(after(0, is_cooled=True), 1.0, seconds / 4, 2) for seconds in range(320)]
    assert sizes == sorted(sizes) and np.diff(sizes).max() == 4


@pytest.mark.parametrize("is_cooled", [False, True])
def test_time_for_too_few_tours_goes_to_kicks_only_in_a_plan_that_has_them(is_cooled):
    assert next_tours(after(0, 100, is_cooled=is_cooled), 10.0, 1.0) == 0
    assert next_tours(after(0, 100, 0, is_cooled=is_cooled), 0.1, 1.0) == 0
    assert (
        next_tours(after(0, 100, 0, is_cooled=is_cooled), 0.1, 10.0) > 50
    )  # as when it is resumed with more time
    assert next_tours(after(100, is_cooled=is_cooled), 10.0, 1.0) > 0


@pytest.mark.parametrize(
    ("so_far", "affordable", "expected"),
    [((1,), 4, 1), ((1,), 40, 40), ((1,), 96, 16), ((1,), 9000, 30), ((1, 16), 90, 90), ((1, 30), 9000, 180)],
)
def test_a_sweep_takes_all_the_time_or_prepares_a_larger_one(so_far, affordable, expected):
    assert next_population(so_far, 2.0 if so_far[-1] == 1 else 1.0, affordable) == expected


def test_only_the_last_sweep_is_resized_on_the_way():
    assert [refitted(40, 1.0, seconds_left) for seconds_left in (0, 30, 50, 200)] == [5, 30, 50, 40]
    assert refitted(1, 1.0, 1.0) == 1
