"""What the GENITOR loop and a replacement rule pass between them."""

from collections.abc import Callable
from typing import Any

from islands.compiled import Hook, Struct, kernel
from islands.core.tour.stored import NO_COST
from islands.crossover.mating import Child, Mating, new_child
from islands.operators.population import Population


class Brood(Struct):
    """The children of one pair of parents, of which only the best is kept."""

    mating: Mating
    population: Population
    best: Child
    is_edit: bool = False  # `best.edit` holds it, not `best.order`; only if the rule `replaces_parent`


class Replacement(Struct):
    cost_to_beat: Hook  # returns the cost that a child must be below
    admit: Hook  # gives the brood's best child its place, and keeps the ranking right
    end_generation: Hook
    elite: Child  # the best tour that a rule has seen, if it may drop that tour


def new_replacement(
    state: Struct,
    cost_to_beat: Callable[[Any], int],
    admit: Callable[[Any], int],
    end_generation: Callable[[Any], int] | None = None,
    elite: Child | None = None,
) -> Replacement:
    """Build a rule from kernels that each take `state`: a `Brood`, or a struct of the rule's own."""
    return Replacement(
        cost_to_beat=Hook(cost_to_beat, state),
        admit=Hook(admit, state),
        end_generation=Hook(end_generation, state) if end_generation else Hook(_do_nothing, _Nothing()),
        elite=elite or new_child(0, NO_COST),
    )


class _Nothing(Struct):
    pass


@kernel
def _do_nothing(_: _Nothing) -> int:
    return 0
