"""Potentials for the cities of a matrix, from Held and Karp's ascent (1971) on all of its edges.

A potential is added to every edge out of a city, or into it, and so changes all tours by the same amount.
Good ones make the edges of short tours the cheapest, even where whole rows or columns are cheap or costly.
They also give a lower bound. `bounds/` finds a stronger one, and on far larger problems, but takes longer.
"""

import numpy as np

from islands.compiled import Cities, Longs, LongTable, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt
from islands.core.encoding.assignment import assign
from islands.core.encoding.costs import Costs
from islands.params import candidates as params

_HEAVIEST = 1 << 61


class Ascent(Struct):
    """A weight is a cost shifted left by `shift`, with the potentials of the edge's two ends added."""

    matrix: LongTable
    transposed: LongTable
    directed: bool
    shift: int
    largest: int  # potential
    halt: Halt
    # The potentials for leaving each city, and if directed, those for entering it after them.
    potentials: Longs
    best_potentials: Longs
    best_value: int = -_HEAVIEST
    excess: Longs  # each potential's edges in the 1-tree, less those in a tour
    direction: Longs
    # The 1-tree, less one edge of the last city. City `order[i]` hangs from an earlier one.
    order: Cities
    parent: Cities
    weight: Longs  # of the edge to the parent
    reach: Longs
    barred: Longs  # _HEAVIEST for the cities in the tree, and 0 for the rest

    def bound(self) -> int:
        """Return a cost that no tour can beat."""
        return -(-self.best_value >> self.shift)


def ascend(costs: Costs, longest: int, steps: int, halt: Halt) -> Ascent:
    """Return the ascent at its best potentials, with their spanning tree."""
    matrix, size = costs.matrix, costs.size
    shift = max(0, min(params.FRACTION_BITS, 57 - (size * max(costs.penalty, longest)).bit_length()))
    potentials, best, excess, direction = np.zeros((4, size * (1 + costs.directed)), np.int64)
    weight, reach, barred = np.zeros((3, size), np.int64)
    order, parent = np.zeros((2, size), np.int32)
    largest = params.LARGEST_POTENTIAL * longest
    if costs.directed:
        duals = assign(matrix, -longest, lambda: halt.requested)
        potentials[:] = np.concatenate([duals.leaving, duals.entering]).clip(-largest, largest) << shift
    ascent = Ascent(
        matrix=matrix,
        transposed=np.ascontiguousarray(matrix.T) if costs.directed else matrix,
        directed=costs.directed,
        shift=shift,
        largest=largest << shift,
        halt=halt,
        potentials=potentials,
        best_potentials=best,
        excess=excess,
        direction=direction,
        order=order,
        parent=parent,
        weight=weight,
        reach=reach,
        barred=barred,
    )
    _climb(ascent, steps, longest << shift)
    return ascent


@inline_kernel
def weigh(ascent: Ascent, tail: int, head: int) -> int:
    entering = len(ascent.potentials) - len(ascent.order)
    potentials = ascent.potentials[tail] + ascent.potentials[entering + head]
    return (ascent.matrix[tail, head] << ascent.shift) + potentials


@kernel
def _relax(ascent: Ascent, rows: LongTable, city: int, own: int, others: Longs) -> int:
    """Offer the edges in a city's row to the cities outside the tree, and return the least reach."""
    row, reach, parent, barred, shift = rows[city], ascent.reach, ascent.parent, ascent.barred, ascent.shift
    least = 2 * _HEAVIEST
    for other in range(len(row) - 1):  # with no branch, so that it is vectorised
        weight, before = (row[other] << shift) + own + others[other], reach[other]
        is_lighter = (weight < before) & (barred[other] == 0)
        parent[other] = city if is_lighter else parent[other]
        reach[other] = after = weight if is_lighter else before
        least = min(least, after)
    return least


@inline_kernel
def _count_edge(ascent: Ascent, tail: int, head: int) -> int:
    ascent.excess[tail] += 1
    ascent.excess[len(ascent.potentials) - len(ascent.order) + head] += 1
    return ascent.matrix[tail, head] << ascent.shift


@kernel
def _span(ascent: Ascent) -> int:
    """Find the lightest spanning tree by Prim's method, and return its cost. Edges may lead either way."""
    size, potentials = len(ascent.order), ascent.potentials
    entering, city, cost = len(potentials) - size, 0, 0
    for other in range(size):
        ascent.reach[other], ascent.barred[other] = _HEAVIEST, 0
    for step in range(1, size - 1):
        ascent.reach[city] = ascent.barred[city] = _HEAVIEST
        least = _relax(ascent, ascent.matrix, city, potentials[city], potentials[entering:])
        if ascent.directed:
            least = _relax(ascent, ascent.transposed, city, potentials[entering + city], potentials)
        city = 0
        while ascent.reach[city] != least:
            city += 1
        ascent.order[step], ascent.weight[city], parent = city, least, ascent.parent[city]
        leads_here = weigh(ascent, parent, city) == least
        cost += _count_edge(ascent, parent if leads_here else city, city if leads_here else parent)
    return cost


@kernel
def _one_tree(ascent: Ascent) -> int:
    """Join the last city to the spanning tree by two edges, and return the bound that this gives."""
    last, before = len(ascent.order) - 1, 0
    for at in range(len(ascent.excess)):
        ascent.excess[at] = ascent.directed - 2
    value = _span(ascent)
    for city in range(last):
        before = city if weigh(ascent, city, last) < weigh(ascent, before, last) else before
    after = int(before == 0)
    for city in range(last):
        if (ascent.directed or city != before) and weigh(ascent, last, city) < weigh(ascent, last, after):
            after = city
    value += _count_edge(ascent, before, last) + _count_edge(ascent, last, after)
    ascent.order[last], ascent.parent[last], ascent.weight[last] = last, after, weigh(ascent, last, after)
    for at in range(len(ascent.excess)):
        value += ascent.excess[at] * ascent.potentials[at]
    return value


@kernel
def _grain(ascent: Ascent, heaviest: int) -> float:
    """Return by how much a city's third lightest edge typically outweighs its lightest."""
    size, total = len(ascent.order), 0.0
    for tail in range(size):
        first = second = third = _HEAVIEST
        for head in range(size):
            weight = _HEAVIEST if head == tail else weigh(ascent, tail, head)
            third = min(third, max(second, weight))
            first, second = min(first, weight), min(second, max(first, weight))
        total += third - first if third - first <= heaviest else 0
    return max(total / size, (1 << ascent.shift) / 2)


@kernel
def _climb(ascent: Ascent, steps: int, heaviest: int) -> None:
    potentials, direction = ascent.potentials, ascent.direction
    length = params.FIRST_STEP * _grain(ascent, heaviest)
    for _ in range(steps):
        value, is_tour = _one_tree(ascent), True
        if value > ascent.best_value:
            ascent.best_value = value
            for at in range(len(potentials)):
                ascent.best_potentials[at] = potentials[at]
        for at in range(len(potentials)):
            is_tour &= ascent.excess[at] == 0
            change = length * ascent.excess[at]
            direction[at] = int(params.MOMENTUM * direction[at] + (1 - params.MOMENTUM) * change)
            potentials[at] = min(max(potentials[at] + direction[at], -ascent.largest), ascent.largest)
        if is_tour or ascent.halt.requested:
            break
        length *= (params.LAST_STEP / params.FIRST_STEP) ** (1 / steps)
    for at in range(len(potentials)):
        potentials[at] = ascent.best_potentials[at]
    ascent.best_value = _one_tree(ascent)
