"""Local search on a starting tour or a child, for a problem with edge costs."""

from islands.compiled import Hook, Struct, kernel
from islands.compiled.halt import Halt
from islands.core.encoding.costs import tour_cost
from islands.core.tour.block_tour import load, store
from islands.core.tour.tour import has_edge
from islands.crossover.mating import Mating, parents
from islands.operators.local_search.descents import bind_descent
from islands.operators.local_search.state import LocalSearch, activate, new_local_search


class Improver(Struct):
    mating: Mating
    search: LocalSearch
    descend: Hook


def bind_improver(mating: Mating, local_search: str, halt: Halt) -> Hook:
    """Return a hook that improves `mating.child.order` in place and returns its cost."""
    if local_search == "none":
        return Hook(_score, mating)
    search = new_local_search(mating.neighbours, mating.rng, halt)
    return Hook(_improve, Improver(mating=mating, search=search, descend=bind_descent(local_search, search)))


@kernel
def _score(mating: Mating) -> int:
    return tour_cost(mating.costs, mating.child.order)


@kernel
def _is_inherited(mating: Mating, a: int, b: int) -> bool:
    if mating.first < 0:
        return False
    first, second = parents(mating)
    return has_edge(first, a, b) or has_edge(second, a, b)


@kernel
def _improve(improver: Improver) -> int:
    """Start the search only from the edges that neither parent has, as the parents are local optima."""
    mating, search, order = improver.mating, improver.search, improver.mating.child.order
    load(search.tour, order)
    before = order[-1]
    for city in order:
        if not _is_inherited(mating, before, city):
            activate(search, before)
            activate(search, city)
        before = city
    improver.descend.call()
    store(search.tour, order)
    return tour_cost(mating.costs, order)
