"""The operators of the papers: their worked examples, and what holds for any parents."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.encoding import encode
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.tour import new_tour
from islands.crossover.erx_sensitivity import column_sums
from islands.crossover.mating import Outcome, new_mating
from islands.crossover.registry import CROSSOVERS
from islands.problem.problem import Problem
from tests.parents import bind

CLASSIC = [name for name, traits in CROSSOVERS.items() if not traits.makes_edits]

# Kęsy and Domański's D and S. Row and column 8 of their S repeat D by a slip, and are put right.
D = np.loadtxt(
    """0 2 1 2 3 6 4 2 1; 2 0 5 4 2 1 5 1 4; 1 5 0 8 2 2 2 1 3; 2 4 8 0 3 1 3 1 4; 3 2 2 3 0 5 8 5 2;
    6 1 2 1 5 0 1 2 7; 4 5 2 3 8 1 0 2 5; 2 1 1 1 5 2 2 0 3; 1 4 3 4 2 7 5 3 0""".replace("\n", "").split(
        ";"
    ),
    np.int64,
)
S = np.array(
    [
        [0, 25, 35, 27, 21, -14, 11, 18, 40],
        [25, 0, -2, 10, 34, 39, 4, 31, 13],
        [35, -2, 0, -30, 34, 29, 34, 31, 23],
        [27, 10, -30, 0, 26, 41, 26, 33, 15],
        [21, 34, 34, 26, 0, 5, -20, -3, 39],
        [-14, 39, 29, 41, 5, 0, 45, 22, -16],
        [11, 4, 34, 26, -20, 45, 0, 27, 9],
        [18, 31, 31, 33, -3, 22, 27, 0, 16],
        [40, 13, 23, 15, 39, -16, 9, 16, 0],
    ]
)


def matrix_costs(matrix, directed=False):
    return Costs(size=len(matrix), kind=Kind.MATRIX, directed=directed, matrix=np.array(matrix, np.int64))


def mating_of(first, second, costs=None, directed=False, seed=0):
    size = len(first)
    costs = costs or matrix_costs(np.random.default_rng(size).integers(1, 99, (size, size)), directed)
    tours = [new_tour(np.array(order), 0, costs.directed) for order in (first, second)]
    mating = new_mating(costs, Neighbours(), stream(seed), tours)
    mating.second = 1
    return mating


def breed(crossover, mating, count, **options):
    hook = bind(crossover, mating, **options)
    for _ in range(count):
        assert hook.call() == Outcome.ORDER
        yield tuple(mating.child.order.tolist())


def spelt_children(crossover, first, second, count=1500):
    """The children of parents that are written one character a city."""
    symbols = sorted(first)
    mating = mating_of([symbols.index(c) for c in first], [symbols.index(c) for c in second])
    return {"".join(symbols[city] for city in child) for child in breed(crossover, mating, count)}


def edges(order, directed=False, closed=True):
    pairs = list(zip(order, [*order[1:], order[0]], strict=True))[: None if closed else -1]
    return set(pairs if directed else map(frozenset, pairs))


def inherited_share(crossover, size, directed=False):
    rng, kept = np.random.default_rng(1), 0
    for seed in range(200):
        first, second = rng.permutation(size), rng.permutation(size)
        (child,) = breed(crossover, mating_of(first, second, directed=directed, seed=seed), 1)
        kept += len(edges(child, directed) & (edges(first, directed) | edges(second, directed)))
    return kept / (200 * size)


@pytest.mark.parametrize(
    ("crossover", "first", "second", "child"),
    [
        ("erx", "ABCDEF", "BDCAEF", "BCDEAF"),  # Whitley, section 4
        ("erx", "CABDEF", "ABCEFD", "ABDFCE"),  # the second text on ERX
        ("pmx", "12345678", "37516824", "42516378"),
        ("pmx", "37516824", "12345678", "67345821"),
        ("ox", "12345678", "24687531", "87345126"),
        ("ox", "24687531", "12345678", "45687123"),
        ("cx", "123456789", "937826514", "137426589"),
        ("cx", "937826514", "123456789", "923856714"),
        ("cx", "ABCDE", "EDABC", "ADCBE"),  # Whitley, section 2
        ("cx", "EDABC", "ABCDE", "EBADC"),
        ("alternating-edges", "015324", "012534", "534012"),
        ("subtour-chunks", "015324", "012534", "532401"),
    ],
)
def test_worked_example(crossover, first, second, child):
    assert child in spelt_children(crossover, first, second)


def test_erx_has_only_the_choices_that_whitley_describes():
    # From B: C, D or F, never A. From B, C: D, which has fewer edges than A. Then E, then a tie.
    children = spelt_children("erx", "ABCDEF", "BDCAEF")
    assert {child[:2] for child in children if child[0] == "B"} == {"BC", "BD", "BF"}
    assert {child for child in children if child.startswith("BC")} == {"BCDEAF", "BCDEFA"}


def test_the_examples_with_few_choices_have_no_other_children():
    assert spelt_children("cx", "ABCDE", "EDABC") == {"ABCDE", "EDABC", "ADCBE", "EBADC"}
    assert {c for c in spelt_children("alternating-edges", "015324", "012534") if c[0] == "5"} == {"534012"}


def test_ordinal_crossover_splices_the_ordinal_lists():
    # (0 0 0 0) and (3 2 1 0), cut after one, two or three places.
    assert spelt_children("ordinal", "0123", "3210") == {"0321", "0132", "0123"}


def test_inversion_reverses_one_section_of_the_first_parent():
    word = "ABCDE"
    inverted = {word[:i] + word[i:j][::-1] + word[j:] for i in range(4) for j in range(i + 2, 6)}
    assert spelt_children("inversion", word, "CADEB") == inverted


def test_heuristic_takes_the_shorter_edge_whenever_it_is_open():
    first, second = np.random.default_rng(2).permuted(np.tile(np.arange(30), (2, 1)), axis=1)
    mating = mating_of(first, second, directed=True)
    after = [dict(edges(order, directed=True)) for order in (first, second)]
    for child in breed("heuristic", mating, 20):
        for i, city in enumerate(child[:-1]):
            shorter = min((table[city] for table in after), key=lambda to: mating.costs.matrix[city, to])
            assert child[i + 1] == shorter or shorter in child[:i]


def test_sensitivities_are_those_of_the_paper():
    sums = column_sums(matrix_costs(D), Halt())
    found = sums[:, None] + sums - (len(D) + 1) * D
    np.fill_diagonal(found, 0)
    assert (found == S).all()


@pytest.mark.parametrize("directed", [False, True])
def test_erx_sensitivity_takes_the_most_sensitive_open_edge(directed):
    rng = np.random.default_rng(3)
    d = rng.integers(1, 50, (9, 9)) * (1 - np.eye(9, dtype=int)) if directed else D
    for seed in range(50):
        first, second = rng.permutation(9), rng.permutation(9)
        offered = edges(first, directed) | edges(second, directed)
        (child,) = breed("erx-sensitivity", mating_of(first, second, matrix_costs(d, directed), seed=seed), 1)
        for at, i in enumerate(child[:-1]):
            free = [j for j in child[at + 1 :] if ((i, j) if directed else frozenset((i, j))) in offered]
            sensitivity = {j: (d[i] + d[:, j] - d[i, j]).sum() - d[i, j] for j in free}
            assert not free or sensitivity[child[at + 1]] == max(sensitivity.values())


@pytest.mark.parametrize("crossover", ["erx", "erx-enhanced"])
@pytest.mark.parametrize("size", [30, 75])
def test_erx_passes_on_95_per_cent_of_edges(crossover, size):
    assert inherited_share(crossover, size) >= 0.95


def test_edges_passed_on_rank_erx_ox_pmx():
    assert inherited_share("erx", 30) > inherited_share("ox", 30) > inherited_share("pmx", 30)


@pytest.mark.parametrize("crossover", ["erx", "erx-enhanced"])
def test_directed_erx_leaves_its_parents_successors_only_at_dead_ends(crossover):
    first, second = np.random.default_rng(4).permuted(np.tile(np.arange(40), (2, 1)), axis=1)
    after = [dict(edges(order, directed=True)) for order in (first, second)]
    for child in breed(crossover, mating_of(first, second, directed=True), 30):
        for i, city in enumerate(child[:-1]):
            free = {table[city] for table in after} - set(child[:i])
            assert not free or child[i + 1] in free


def test_enhanced_erx_takes_an_open_shared_edge_first():
    first = np.arange(30)
    second = np.concatenate(np.random.default_rng(5).permutation(first.reshape(10, 3)))
    shared = edges(first) & edges(second)
    for child in breed("erx-enhanced", mating_of(first, second), 50):
        for i, city in enumerate(child[:-1]):
            free = [other for other in child[i + 1 :] if frozenset((city, other)) in shared]
            assert not free or child[i + 1] in free


def test_memetic_erx_leaves_dead_ends_by_the_nearest_free_city():
    rng = np.random.default_rng(6)
    first, second = rng.permutation(12), rng.permutation(12)
    mating = mating_of(first, second, matrix_costs(rng.permutation(144).reshape(12, 12), directed=True))
    by_cost = np.argsort(mating.costs.matrix + 1000 * np.eye(12))[:, :-1].astype(np.int32)
    in_order = np.take_along_axis(mating.costs.matrix, by_cost, axis=1)
    mating.neighbours, mating.memetic = Neighbours(city=by_cost, cost=in_order), True
    offered, dead_ends = edges(first, True) | edges(second, True), 0
    for child in breed("erx", mating, 30):
        for i, city in enumerate(child[:-1]):
            if (city, child[i + 1]) not in offered:
                dead_ends += 1
                assert child[i + 1] == min(child[i + 1 :], key=lambda to: mating.costs.matrix[city, to])
    assert dead_ends


@pytest.mark.parametrize("crossover", CLASSIC)
@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(size=st.integers(1, 40), seed=st.integers(0, 2**32), directed=st.booleans(), twins=st.booleans())
def test_children_are_permutations(crossover, size, seed, directed, twins):
    rng = np.random.default_rng(seed)
    first = rng.permutation(size)
    mating = mating_of(first, first if twins else rng.permutation(size), directed=directed, seed=seed)
    mating.visited[:], mating.spare[:] = rng.random(size) < 0.5, rng.integers(-9, 99, size)
    for child in breed(crossover, mating, 4):
        assert sorted(child) == list(range(size))
    assert mating.tours[0].order.tolist() == first.tolist()


def test_own_crossover_sees_the_users_numbering_and_a_repeatable_generator():
    encoding = encode(Problem.from_points(np.random.default_rng(7).random((40, 2))))
    mine, draws = [0, *range(39, 0, -1)], []

    def cross(first, second, rng):
        assert (first.tolist(), second.tolist()) == (list(range(40)), mine)
        draws.append(rng.random())
        return second

    for _ in range(2):
        mating = mating_of(encoding.from_user(range(40)), encoding.from_user(mine), encoding.costs)
        children = list(breed(cross, mating, 2, encoding=encoding))
        assert encoding.to_user(children[0]).tolist() == mine
    assert draws[:2] == draws[2:] and draws[0] != draws[1]


@pytest.mark.parametrize("child", [None, [0, 1, 1], [0, 1], [1, 2, 3], "012", [[0, 1, 2]], [0, 1, [2]]])
def test_own_crossover_must_return_a_permutation(child):
    with pytest.raises(RuntimeError, match=r"<lambda> returned .* not each of 0 to 2 once"):
        list(breed(lambda *_: child, mating_of(range(3), range(3)), 1))
