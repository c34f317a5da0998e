"""The parts of the search under precedences and time windows, each against a plain reckoning."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import islands
from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.encoding import encode
from islands.core.encoding.order_rules import encode_with_order_rules
from islands.core.encoding.precedence import new_precedence, new_repair, repair_order
from islands.core.tour.tour import new_tour
from islands.crossover.mating import new_mating
from islands.crossover.ppx import ppx
from islands.crossover.sections import best_sections
from islands.objectives.routes.beam import beam_search
from islands.objectives.routes.descent import descend, new_descent
from islands.objectives.routes.reinsertion import new_reinsertion, ruin_and_recreate
from islands.objectives.routes.route import activate_leg, load, new_route, time_warp
from islands.objectives.routes.spans import join
from islands.objectives.routes.starts import quick_route
from islands.problem.precedence import essential_pairs
from tests.route_checker import random_case


def encoded(case):
    bare = (
        islands.Problem.from_points(case.points) if case.points else islands.Problem.from_matrix(case.costs)
    )
    return encode_with_order_rules(islands.load(bare, **case.options))


def keeps(order, pairs):
    place = {city: k for k, city in enumerate(order)}
    return all(place[a] < place[b] for a, b in pairs)


def test_spans_joined_in_any_grouping_give_the_time_warp_of_a_drive():
    rng = np.random.default_rng(0)
    for _ in range(300):
        opens, widths, stays, legs = rng.integers(0, [[60], [20], [5], [15]], (4, 6)).tolist()
        now, warp = opens[0] + stays[0], 0
        for k in range(1, 6):
            now = max(now + legs[k], opens[k])
            late = max(now - opens[k] - widths[k], 0)
            now, warp = now - late + stays[k], warp + late
        spans = [(stay, 0, at, at + width) for at, width, stay in zip(opens, widths, stays, strict=True)]
        while len(spans) > 1:
            k = int(rng.integers(1, len(spans)))
            spans[k - 1 : k + 1] = [join(spans[k - 1], spans[k], legs.pop(k))]
        assert spans[0][1] == warp


def test_repair_keeps_the_precedences_and_leaves_a_good_order_alone():
    rng = np.random.default_rng(0)
    for size in range(1, 40):
        pairs = [pair for pair in itertools.combinations(rng.permutation(size), 2) if rng.random() < 0.1]
        order = rng.permutation(size).astype(np.int32)
        repair = new_repair(new_precedence(size, pairs), order)
        repair_order(repair)
        once = order.tolist()
        repair_order(repair)
        assert sorted(once) == list(range(size)) and keeps(once, pairs) and order.tolist() == once


def test_the_essential_pairs_are_the_transitive_reduction():
    rng = np.random.default_rng(0)
    for size in 1, 2, 9, 70:
        mixed = rng.permutation(size)
        table = np.triu(rng.random((size, size)) < 0.3, 1)[np.ix_(mixed, mixed)]
        assert essential_pairs(table) == sorted(nx.transitive_reduction(nx.DiGraph(table)).edges)


def test_moves_keep_the_routes_books_and_a_descent_never_loses():
    rng = np.random.default_rng(0)
    for number in range(60):
        case = random_case(rng, 30)
        encoding = encoded(case)
        rules, candidates = encoding.rules, encoding.candidates(Halt())
        route, fresh = new_route(rules, stream(number), Halt()), new_route(rules, stream(0), Halt())
        descent, reinsertion = new_descent(route, candidates), new_reinsertion(route, candidates)
        route.weight = 3 / rules.windows.pace
        load(route, quick_route(encoding, stream(0)))
        for at in rng.integers(1, route.end, 10):
            route.changed_from, route.changed_to = route.end, 0
            ruin_and_recreate(reinsertion, at)
            before = route.cost + route.weight * time_warp(route)
            for leg in range(route.end):
                activate_leg(route, leg)
            descend(descent)
            load(fresh, order := route.order[:-1].copy())
            assert route.cost + route.weight * time_warp(route) <= before
            assert route.cost == tour_cost(encoding.costs, order)
            assert (route.head == fresh.head).all() and (route.tail == fresh.tail).all()
            assert (route.position[order] == np.arange(len(order))).all()
            assert keeps(encoding.to_user(order).tolist(), case.before)


@pytest.mark.parametrize("onwards", [True, False])
def test_a_beam_that_holds_every_path_finds_the_optimum(onwards):
    rng = np.random.default_rng(0)
    for _ in range(40):
        case = replace(random_case(rng, 7), earliest=None, latest=None, service=None, speed=None)
        case.fixed = (
            case.fixed if case.open or (case.points is None and case.costs[0][1] != case.costs[1][0]) else []
        )
        encoding = encoded(case)
        order = np.empty(encoding.size, np.int32)
        assert beam_search(encoding.rules, 2000, onwards, order, stream(0), Halt())
        assert case.cost(encoding.to_user(order).tolist()) == pytest.approx(case.optimum())
        assert not beam_search(encoding.rules, 2000, onwards, order, stream(0), Halt(requested=True))


def children(crossover, problem, first, second, count):
    encoding = encode(problem)
    tours = [new_tour(np.array(order), 0, True) for order in (first, second)]
    mating = new_mating(encoding.costs, encoding.neighbours, stream(0), tours)
    mating.second = 1
    for _ in range(count):
        crossover(mating)
        yield mating.child.order.tolist()


@pytest.mark.parametrize("crossover", [ppx, best_sections])
def test_a_child_keeps_each_order_that_both_parents_keep(crossover):
    rng = np.random.default_rng(0)
    first, second = (np.argsort(np.arange(20) + rng.normal(0, 2, 20)).tolist() for _ in range(2))
    shared = set(itertools.combinations(first, 2)) & set(itertools.combinations(second, 2))
    made = list(children(crossover, islands.Problem.from_matrix(rng.random((20, 20))), first, second, 100))
    assert all(sorted(child) == list(range(20)) and keeps(child, shared) for child in made)
    assert len(set(map(tuple, made))) > 10


def test_best_sections_takes_the_shorter_form_of_each():
    line = islands.Problem.from_matrix(np.abs(np.subtract.outer(range(9), range(9))))
    first, second = [0, 2, 1, 3, 4, 5, 6, 7, 8], [0, 1, 2, 3, 4, 5, 7, 6, 8]
    assert list(children(best_sections, line, first, second, 100)).count(list(range(9))) > 35
