"""The crossovers of cooled islands, whose children are edits of one place."""

from collections import Counter

import numpy as np
import pytest

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.core.encoding.costs import tour_cost
from islands.core.tour.segments import apply_edit, new_segments
from islands.crossover.eax.alpha import score_cycles
from islands.crossover.eax.cycles import cycle
from islands.crossover.mating import Outcome
from islands.crossover.registry import CROSSOVERS
from islands.operators.local_search.single_tour import single_tour
from tests.parents import KINDS, bind, edges_of, listed_edges, mating_of, random_encoding

LOCAL = [name for name, traits in CROSSOVERS.items() if traits.local]


def cooled(name, kind, size, seed, finishing=False, **keys):
    encoding = random_encoding(np.random.default_rng(seed), size, kind)
    orders = [single_tour(encoding, stream(seed, k), Halt()) for k in range(6)]
    mating = mating_of(encoding, orders[:2], seed, orders[2:])
    mating.is_cooled, mating.is_finishing, mating.replaces_parent = True, finishing, True
    return mating, bind(name, mating, encoding, **keys)


def brood(mating, cross):
    for mating.attempt in range(10**4):
        mating.cost_to_beat = mating.tours[0].cost
        if (outcome := cross.call()) == Outcome.EXHAUSTED:
            return
        yield outcome
    pytest.fail("the brood never ends")


def edit_of(mating):
    edit, directed = mating.child.edit, mating.costs.directed
    return (set(listed_edges(each[: edit.length], directed)) for each in (edit.removed, edit.added))


@pytest.mark.parametrize("finishing", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", LOCAL)
def test_every_child_is_a_tour_with_its_cost_while_the_parent_changes(name, kind, finishing):
    children = 0
    for seed, size in enumerate([5, 6, 9, 17, 60, 150, 300, 300]):
        mating, cross = cooled(name, kind, size, seed, finishing)
        tour, directed = mating.tours[0], mating.costs.directed
        for outcome in brood(mating, cross):
            assert outcome in (Outcome.EDIT, Outcome.HOPELESS)
            if outcome == Outcome.EDIT:
                (removed, added), before = edit_of(mating), edges_of(tour.order, directed)
                assert removed and removed <= before and not added & before
                apply_edit(new_segments(size), tour, mating.child.edit)
                tour.cost, children = mating.child.cost, children + 1
                assert sorted(tour.order) == list(range(size))
                assert edges_of(tour.order, directed) == before - removed | added
                assert tour_cost(mating.costs, tour.order) == tour.cost
    assert children or kind == "clusters"  # whose tours may all cost the same


@pytest.mark.parametrize("kind", ["points", "directed"])
def test_erx_keeps_shared_edges_and_takes_its_new_ones_from_the_mate(kind):
    mating, cross = cooled("erx", kind, 400, 1)
    own, mates = (edges_of(tour.order, mating.costs.directed) for tour in mating.tours)
    edits = [tuple(edit_of(mating)) for outcome in brood(mating, cross) if outcome == Outcome.EDIT]
    assert all(not removed & mates for removed, _ in edits)
    added = [edge for _, edges in edits for edge in edges]
    assert (
        len(edits) > 5 and np.mean([edge in mates - own for edge in added]) > 0.35
    )  # the rest are at dead ends


def chosen_cycles(mating, cross):
    """Yield the cycles of each place, and whether each is in the child's E-set, before any merge."""
    place = cross._state
    cycles = place.assembly.cycles
    for _ in brood(mating, cross):
        _, added = edit_of(mating)
        firsts = {k: cycle(cycles, k)[1:3] for k in place.near[: place.count].tolist()}
        yield {k: listed_edges(edge, False)[0] in added for k, edge in firsts.items()}


def without_merges(cross):
    cross._state.assembly.assemble = type(cross)(lambda _: Outcome.HOPELESS)
    return cross


def test_eax_rand_tosses_a_fair_coin_for_each_cycle_of_a_place():
    mating, cross = cooled("eax-rand", "points", 2000, 1)
    places = [
        place for _ in range(50) for place in chosen_cycles(mating, without_merges(cross)) if len(place) > 1
    ]
    tosses = Counter(tuple(place.values())[:2] for place in places)
    assert len(places) > 1000 and [count / len(places) for count in tosses.values()] == pytest.approx(
        [0.25] * 4, abs=0.04
    )


@pytest.mark.parametrize("alpha", [0.0, 2.0])
def test_eax_alpha_takes_the_cycles_of_a_place_that_pass_its_test(alpha):
    mating, cross = cooled("eax-alpha", "points", 2000, 1, alpha=alpha)
    places, cycles = list(chosen_cycles(mating, without_merges(cross))), cross._state.assembly.cycles
    score_cycles(cycles, alpha, score := np.empty(cycles.count))
    assert all(is_taken == (score[k] > 0) for place in places for k, is_taken in place.items())
    assert any(sum(place.values()) > 1 for place in places)
    assert any(cycles.gain[k] < 0 and is_taken for place in places for k, is_taken in place.items()) == (
        alpha > 0
    )
