"""`eax-single` and `eax-block` drop a child before its merge if it could not then win."""

import numpy as np
import pytest

from islands.core.encoding.encoding import encode
from islands.core.tour.edge_table import entropy_price
from islands.crossover.eax.assembly import begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import split
from islands.crossover.mating import Outcome
from islands.params.crossover import COSTLY_MERGE_CITIES
from islands.problem.problem import Problem
from tests.parents import mating_of

GAIN, MERGE = 8, 3


def assembled(quarter=3, *, prune=True, needed_gain=0, merit_to_beat=0.0):
    """Build the child of one AB-cycle that gains 8 and leaves two subtours, which it costs 3 to join.

    The parents differ by a double bridge between four quarters. Return the outcome, the gain so far, and
    the gain for each unit of entropy that the cycle has before the merge.
    """
    a, b, c, d = np.arange(4 * quarter).reshape(4, quarter)
    matrix = np.full((4 * quarter,) * 2, 100)
    matrix[np.ix_([*a, *d], [*b, *c])] += 2 * GAIN  # these edges lead from one subtour to the other
    matrix[a[0], b[1]] = matrix[b[1], a[2]] = 99  # a near neighbour in the other subtour, from each side
    matrix[b[0], a[1]] = matrix[a[1], b[2]] = 101 + MERGE
    matrix[a[-1], d[0]] += GAIN  # it takes the place of one of those edges
    orders = [[*a, *b, *c, *d], [*a, *d, *c, *b]]
    mating = mating_of(encode(Problem.from_matrix(matrix)), orders, elsewhere=[orders[1]] * 2)
    parent = mating.tours[0].cost
    mating.cost_to_beat, mating.merit_to_beat = parent - needed_gain, merit_to_beat
    assembly = new_assembly(mating, "greedy", prune_before_merge=prune)
    split(assembly.cycles)
    begin_child(assembly)
    choose_cycle(assembly, int(np.argmax(assembly.cycles.gain[: assembly.cycles.count])))
    assert parent - mating.child.cost == GAIN
    merit = GAIN / entropy_price(mating.table, mating.child.edit)
    return Outcome(assembly.assemble.call()), parent - mating.child.cost, merit


def test_a_child_that_can_win_is_merged():
    assert assembled()[:2] == (Outcome.EDIT, GAIN - MERGE)


def test_a_child_that_is_too_long_already_is_not_merged():
    assert assembled(needed_gain=GAIN)[:2] == (Outcome.HOPELESS, GAIN)
    assert assembled(needed_gain=GAIN, prune=False)[:2] == (Outcome.EDIT, GAIN - MERGE)


@pytest.mark.parametrize(
    ("quarter", "rival", "expected"),
    [
        (COSTLY_MERGE_CITIES, 1.01, Outcome.HOPELESS),
        (COSTLY_MERGE_CITIES, 0.99, Outcome.EDIT),
        (3, 1.01, Outcome.EDIT),  # a small merge costs less than judging the child
    ],
)
def test_a_costly_merge_is_skipped_for_a_child_that_its_brother_beats(quarter, rival, expected):
    merit = assembled(quarter)[2]
    assert assembled(quarter, merit_to_beat=rival * merit)[0] == expected
