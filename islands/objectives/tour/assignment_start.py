"""A starting tour for directed problems: the cheapest assignment, patched into one tour (Karp, 1979).

Where a directed problem has many ties, this is often optimal at once, and breeding gets there slowly.
"""

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halt
from islands.compiled.random import Random, shuffle
from islands.core.encoding.assignment import assign
from islands.core.encoding.costs import UNREACHABLE
from islands.core.encoding.encoding import Encoding
from islands.core.tour.edit import new_edit
from islands.core.tour.tour import new_tour
from islands.crossover.eax.merge import new_merger
from islands.crossover.eax.patch import patch


def pull_towards_assignment(encoding: Encoding, order: Cities, rng: Random, halt: Halt) -> None:
    """Replace `order` by the patched assignment, if that is shorter. Ties are broken at random."""
    matrix, mixed = encoding.costs.matrix, order.copy()
    shuffle(rng, mixed)
    tail_of = assign(matrix[np.ix_(mixed, mixed)], -UNREACHABLE, lambda: halt.requested).tail_of
    if halt.requested:
        return
    successor = np.empty_like(order)
    successor[mixed[tail_of]] = mixed
    old, new = np.roll(order, -1), successor[order]
    edit, differs = new_edit(len(order)), old != new
    edit.length = 2 * int(differs.sum())
    edit.removed[: edit.length] = np.column_stack([order, old])[differs].ravel()
    edit.added[: edit.length] = np.column_stack([order, new])[differs].ravel()
    tour, gain = new_tour(order, 0, True), int(matrix[order, old].sum() - matrix[order, new].sum())
    if gain > 0 and patch(new_merger(encoding.neighbours, False), tour, edit, gain):
        order[:] = tour.order
