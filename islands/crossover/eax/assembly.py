"""Build a child from an E-set, a set of AB-cycles.

The kinds of EAX differ only in how they choose the set.
"""

from islands.compiled import Hook, Struct, kernel
from islands.core.encoding.costs import UNREACHABLE
from islands.core.tour.edit import fits, record
from islands.crossover.eax.cycles import Cycles, cycle, new_cycles
from islands.crossover.eax.merge import Merger, merge_subtours, new_merger
from islands.crossover.eax.subtours import find_subtours
from islands.crossover.mating import Mating, Outcome, lacks_merit, parents
from islands.params.crossover import COSTLY_MERGE_CITIES


class Repair(Struct):
    """The state needed to merge a child's subtours into one tour."""

    mating: Mating
    merger: Merger
    # Merging subtours takes most of EAX's time, and seldom shortens a child. With this set, a child is
    # dropped before its merge if, as it stands, it could beat neither its parent nor the best of its brood.
    prune_before_merge: bool


class Assembly(Struct):
    """The state that all kinds of EAX share while they build a child."""

    mating: Mating
    cycles: Cycles
    repair: Repair
    # A hook, so that the large kernel behind it is compiled once and not into every kind of EAX.
    assemble: Hook


def new_assembly(mating: Mating, merge: str, *, prune_before_merge: bool = False) -> Assembly:
    repair = Repair(
        mating=mating,
        merger=new_merger(mating.neighbours, merge == "mst"),
        prune_before_merge=prune_before_merge,
    )
    repair.merger.exchanges.is_thorough = not mating.is_cooled
    return Assembly(mating=mating, cycles=new_cycles(mating), repair=repair, assemble=Hook(_assemble, repair))


@kernel
def begin_child(assembly: Assembly) -> None:
    child = assembly.mating.child
    child.edit.length, child.cost = 0, parents(assembly.mating)[0].cost


@kernel
def choose_cycle(assembly: Assembly, k: int) -> None:
    """Add AB-cycle `k` to the child's E-set."""
    child, cities = assembly.mating.child, cycle(assembly.cycles, k)
    before = cities[-1]
    for i in range(0, len(cities), 2):
        record(child.edit, cities[i], cities[i + 1], cities[i], before)
        before = cities[i + 1]
    child.cost -= assembly.cycles.gain[k]


@kernel
def _assemble(repair: Repair) -> int:
    mating, subtours = repair.mating, repair.merger.exchanges.subtours
    parent, child = parents(mating)[0], mating.child
    limit = min(mating.cost_to_beat, UNREACHABLE) - child.cost if repair.prune_before_merge else UNREACHABLE
    if child.edit.length == 0 or limit <= 0:
        return Outcome.HOPELESS.value
    # The parent may have changed since the cycles were traced.
    if mating.is_cooled and (lacks_merit(mating, limit) or not fits(parent, child.edit)):
        return Outcome.HOPELESS.value
    find_subtours(subtours, parent, child.edit)
    is_costly = len(parent.order) - subtours.cities[subtours.roots[0]] > COSTLY_MERGE_CITIES
    if repair.prune_before_merge and is_costly and not mating.is_cooled and lacks_merit(mating, limit):
        return Outcome.HOPELESS.value
    child.cost += merge_subtours(repair.merger, parent, child.edit, limit)
    return Outcome.EDIT.value if subtours.count == 1 else Outcome.HOPELESS.value
