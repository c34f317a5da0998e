"""What the GENITOR loop and a crossover pass between them.

A crossover is a kernel that takes a `Mating` (or a struct of its own that holds one), fills in
`mating.child` and returns an `Outcome`.
"""

from enum import IntEnum

import numpy as np

from islands.compiled import Cities, Flags, Struct, inline_kernel
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.core.encoding.costs import Costs
from islands.core.encoding.neighbours import Neighbours
from islands.core.tour.edge_table import EdgeTable, entropy_price, new_edge_table
from islands.core.tour.edit import Edit, new_edit
from islands.core.tour.tour import Tour


class Outcome(IntEnum):
    EXHAUSTED = 0  # these parents have no more children
    ORDER = 1  # `child.order` holds a permutation; the loop improves and scores it
    EDIT = 2  # `child.edit` turns the first parent into the child, and `child.cost` is set
    HOPELESS = 3  # a child was begun, and dropped as it could not win


class Child(Struct):
    cost: int = 0
    order: Cities
    edit: Edit


class Mating(Struct):
    costs: Costs  # only `size` and `directed` mean anything when the problem has an objective
    neighbours: Neighbours
    table: EdgeTable
    rng: Random
    halt: Halt
    tours: list[Tour]
    first: int = 0  # the parents, as indexes into `tours`; `first` is -1 for a starting tour
    second: int = 0
    replaces_parent: bool = False  # a child that is good enough takes the first parent's place
    attempt: int = 0  # how many children these parents have had
    cost_to_beat: int = 0  # a child that costs this much or more will be refused
    # The gain for each unit of entropy lost that a child must exceed. 0 if children go by cost alone.
    merit_to_beat: float = 0.0
    # Each child that is good enough replaces the first parent at once, and the brood goes on.
    is_cooled: bool = False
    is_finishing: bool = False
    # True when the child gets local search anyway, so a crossover may use costs at dead ends too.
    memetic: bool = False
    child: Child
    # Scratch with one place a city, for any crossover. Their contents are arbitrary on entry.
    visited: Flags
    spare: Cities


def new_child(size: int, cost: int = 0) -> Child:
    return Child(cost=cost, order=np.empty(size, np.int32), edit=new_edit(size))


def new_mating(
    costs: Costs, neighbours: Neighbours, rng: Random, tours: list[Tour], halt: Halt | None = None
) -> Mating:
    return Mating(
        costs=costs,
        neighbours=neighbours,
        table=new_edge_table(costs.size, costs.directed),
        rng=rng,
        halt=halt or Halt(),
        tours=tours,
        child=new_child(costs.size),
        visited=np.zeros(costs.size, np.bool_),
        spare=np.zeros(costs.size, np.int32),
    )


@inline_kernel
def parents(mating: Mating) -> tuple[Tour, Tour]:
    return mating.tours[mating.first], mating.tours[mating.second]


@inline_kernel
def lacks_merit(mating: Mating, gain: int) -> bool:
    """Whether the child's edit, which gains so much, fails to beat `merit_to_beat`."""
    merit = mating.merit_to_beat
    return gain <= 0 or (merit > 0 and gain <= merit * entropy_price(mating.table, mating.child.edit))
