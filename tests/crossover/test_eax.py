import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.core.encoding.costs import UNREACHABLE, tour_cost
from islands.core.encoding.encoding import encode
from islands.core.tour.edit import new_edit, record
from islands.core.tour.segments import apply_edit, new_segments
from islands.core.tour.tour import new_tour
from islands.crossover.eax.alpha import score_cycles
from islands.crossover.eax.cycles import begin_split, new_cycles, split, trace_cycle
from islands.crossover.eax.merge import merge_subtours, new_merger
from islands.crossover.eax.subtours import find_subtours
from islands.crossover.mating import Outcome
from islands.operators.local_search.single_tour import single_tour
from islands.params.crossover import HUGE_SUBTOUR
from islands.problem.problem import Problem
from tests.parents import KINDS, bind, bred, edges_of, listed_edges, mating_of, random_encoding


def random_mating(seed, kind):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 90))
    first = rng.permutation(size)
    second = rng.permutation(size) if seed % 2 else first.copy()
    for _ in range(3):
        i, j, k = np.sort(rng.choice(size, 3, replace=False))
        second = np.concatenate([second[:i], second[j:k], second[i:j], second[k:]])
    return mating_of(random_encoding(rng, size, kind), [first, second], seed)


def cycles_of(cycles):
    return [cycles.cities[cycles.start[k] : cycles.start[k + 1]] for k in range(cycles.count)]


def child_of(mating):
    parent = mating.tours[mating.first]
    child = new_tour(parent.order, 0, parent.directed)
    apply_edit(new_segments(len(parent.order)), child, mating.child.edit)
    return child


def one_by_one(cycles):
    begin_split(cycles)
    while trace_cycle(cycles):
        pass


@pytest.mark.parametrize("trace", [split, one_by_one])
@pytest.mark.parametrize("kind", KINDS)
def test_cycles_split_exactly_the_differing_edges(kind, trace):
    for seed in range(100):
        mating = random_mating(seed, kind)
        cycles, directed = new_cycles(mating), mating.costs.directed
        trace(cycles)
        a, b = (edges_of(tour.order, directed) for tour in mating.tours)
        from_a = [edge for cities in cycles_of(cycles) for edge in listed_edges(cities, directed)]
        from_b = [
            edge for cities in cycles_of(cycles) for edge in listed_edges(np.roll(cities, -1)[::-1], directed)
        ]
        assert (sorted(from_a), sorted(from_b)) == (sorted(a - b), sorted(b - a))
        assert cycles.gain[: cycles.count].sum() == mating.tours[0].cost - mating.tours[1].cost


@pytest.mark.parametrize("spanning_tree", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_huge_subtours_are_joined_at_the_stated_cost(kind, spanning_tree):
    rng = np.random.default_rng(1)
    encoding = random_encoding(rng, 4 * HUGE_SUBTOUR, kind)
    for order in (np.arange(encoding.size), rng.permutation(encoding.size)):
        mating = mating_of(encoding, [order, order])
        parent, edit = mating.tours[0], mating.child.edit
        pieces = np.split(parent.order, [HUGE_SUBTOUR + 50, 2 * HUGE_SUBTOUR + 200])
        for piece, following in zip(pieces, pieces[1:] + pieces[:1], strict=True):
            record(edit, piece[-1], following[0], piece[-1], piece[0])
        merger = new_merger(encoding.neighbours, spanning_tree)
        find_subtours(merger.exchanges.subtours, parent, edit)
        cost = merge_subtours(merger, parent, edit, UNREACHABLE)
        child = child_of(mating).order
        assert sorted(child) == list(range(encoding.size))
        assert tour_cost(encoding.costs, child) == cost + sum(
            tour_cost(encoding.costs, one) for one in pieces
        )


@pytest.mark.parametrize("merge", ["greedy", "mst"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["eax-rand", "eax-alpha", "eax-single", "eax-block"])
def test_every_child_is_a_tour_of_the_stated_cost_and_the_parents_are_untouched(name, kind, merge):
    children = 0
    for seed in range(40):
        mating = random_mating(seed, kind)
        directed, links = mating.costs.directed, [tour.links.copy() for tour in mating.tours]
        cross = bind(name, mating, merge=merge)
        for mating.attempt in range(6):
            if cross.call() != Outcome.EDIT:
                continue
            child, edit, children = child_of(mating), mating.child.edit, children + 1
            assert sorted(child.order) == list(range(mating.costs.size))
            assert tour_cost(mating.costs, child.order) == mating.child.cost
            fresh = new_tour(child.order, 0, directed)
            assert (fresh.links == child.links).all() and (fresh.position == child.position).all()
            old, new = edges_of(mating.tours[mating.first].order, directed), edges_of(child.order, directed)
            assert sorted(listed_edges(edit.removed[: edit.length], directed)) == sorted(old - new)
            assert sorted(listed_edges(edit.added[: edit.length], directed)) == sorted(new - old)
        assert all((tour.links == kept).all() for tour, kept in zip(mating.tours, links, strict=True))
    assert children >= 15


# B differs from A by three directed cycles of three edges each. Each swaps two neighbouring cities.
A = list(range(12))
B = [0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11]


def worked_mating(elsewhere, last_edge=19):
    matrix = np.full((12, 12), 10)
    matrix[0, 2], matrix[4, 6], matrix[8, 10] = 4, 8, last_edge  # so the gains are 6, 2 and -9
    return mating_of(encode(Problem.from_matrix(matrix)), [A, B], elsewhere=elsewhere)


def alpha_scores(mating, alpha):
    cycles, score = new_cycles(mating), np.zeros(6)
    split(cycles)
    score_cycles(cycles, alpha, score)
    return [value for _, value in sorted(zip(map(min, cycles_of(cycles)), score, strict=False))]


def alpha_child(mating, alpha):
    assert bind("eax-alpha", mating, alpha=alpha).call() == Outcome.EDIT
    order = child_of(mating).order
    return np.roll(order, -int(np.argmin(order))).tolist()


def test_alpha_follows_equations_1_to_9_and_reads_other_islands():
    # Alone, every differing edge is in one tour of two: no diversity, and GAIN = gain / 8.
    assert alpha_scores(worked_mating([]), 1.0) == pytest.approx([6 / 8, 2 / 8, -9 / 8])
    assert alpha_child(worked_mating([]), 1.0) == [0, 2, 1, 3, 4, 6, 5, 7, 8, 9, 10, 11]
    # Another island has B's side of the second cycle and A's of the others. A's edges less B's are
    # then 3, -3, 3; less their mean, 2, -4, 2; over the positive sum, DIV = ½, -1, ½.
    other = [[0, 1, 2, 3, 4, 6, 5, 7, 8, 9, 10, 11]]
    assert alpha_scores(worked_mating(other), 1.0) == pytest.approx([6 / 8 + 0.5, 2 / 8 - 1, -9 / 8 + 0.5])
    assert alpha_child(worked_mating(other), 1.0) == [0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11]
    assert alpha_child(worked_mating(other), 3.0) == [0, 2, 1, 3, 4, 5, 6, 7, 8, 10, 9, 11]
    assert alpha_child(worked_mating(other), 0.0) == alpha_child(worked_mating([]), 1.0)


def test_alpha_edits_the_shorter_parent_unless_the_first_is_to_be_replaced():
    mating = worked_mating([])
    mating.first, mating.second = 1, 0
    assert alpha_child(mating, 1.0) == alpha_child(worked_mating([]), 1.0) and mating.first == 0


def test_alpha_moves_a_longer_parent_only_part_of_the_way():
    # Both cycles gain, but each is a third of the difference, so only one is taken.
    mating = worked_mating([], last_edge=11)
    mating.replaces_parent = True
    assert alpha_child(mating, 1.0) in (
        [0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        [0, 1, 2, 3, 4, 6, 5, 7, 8, 9, 10, 11],
    )
    assert mating.first == 0


def test_alpha_weighs_diversity_no_more_than_gain_for_a_longer_parent():
    # The third cycle loses 7 and has a diversity of ½, so α = 3 would take it.
    mating = worked_mating([[0, 1, 2, 3, 4, 6, 5, 7, 8, 9, 10, 11]], last_edge=17)
    mating.replaces_parent = True
    assert alpha_scores(mating, 3.0)[2] > 0
    for _ in range(20):
        assert alpha_child(mating, 3.0) == [0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11]


def test_alpha_replaces_even_the_longest_tour():
    problem = Problem.from_points(np.random.default_rng(1).random((300, 2)))
    encoding = encode(problem)
    orders = [single_tour(encoding, stream(k), Halt()) for k in range(12)]
    before, (_, after, _) = (
        [tour_cost(encoding.costs, order) for order in orders],
        bred(problem, "eax-alpha", orders, 30),
    )
    assert (after < before).all() and after.mean() < 1.002 * after.min()


@pytest.mark.parametrize("directed", [False, True])
def test_the_mst_merge_costs_the_minimum_spanning_tree_of_the_cheapest_exchanges(directed):
    loops = np.arange(12).reshape(4, 3)
    edges = [[(a, b) for a, b in zip(loop, np.roll(loop, -1), strict=True)] for loop in loops]
    if not directed:
        edges = [own + [(b, a) for a, b in own] for own in edges]
    matched = 0
    for seed in range(120):
        matrix = np.random.default_rng(seed).integers(1, 1000, (12, 12))
        matrix = matrix if directed else matrix + matrix.T
        weights, dropped = np.zeros((4, 4)), {}
        for i, j in itertools.combinations(range(4), 2):
            weights[i, j], *dropped[i, j] = min(
                (10**4 + matrix[a, c] + matrix[d, b] - matrix[a, b] - matrix[d, c], (a, b), (d, c))
                for (a, b), (d, c) in itertools.product(edges[i], edges[j])
            )
        tree = minimum_spanning_tree(weights)
        used = [frozenset(edge) for pair in zip(*tree.nonzero(), strict=True) for edge in dropped[pair]]
        if len(set(used)) < 6:
            continue  # two of the tree's exchanges want one edge, so it cannot be built as it stands
        encoding = encode(Problem.from_matrix(matrix))
        tour, edit = new_tour(np.arange(12), 0, directed), new_edit(12)
        for first, _, last in loops:
            record(edit, last, (last + 1) % 12, last, first)
        merger = new_merger(encoding.neighbours, True)
        find_subtours(merger.exchanges.subtours, tour, edit)
        # A late exchange may also use an edge that an early one made, which can only be cheaper.
        assert merge_subtours(merger, tour, edit, UNREACHABLE) <= tree.sum() - 3 * 10**4
        matched += 1
    assert matched >= 5
