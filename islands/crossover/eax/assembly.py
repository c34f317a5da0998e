"""From a set of AB-cycles, an E-set, to a child. The kinds of EAX differ only in which they choose."""

from islands.compiled import Hook, Struct, kernel
from islands.crossover.eax.cycles import Cycles, cycle, new_cycles
from islands.crossover.eax.merge import Merger, merge_subtours, new_merger
from islands.crossover.eax.subtours import find_subtours
from islands.crossover.mating import Mating, Outcome, parents
from islands.search.edit import record


class Repair(Struct):
    mating: Mating
    merger: Merger
    # A child that gains nothing before its merges is dropped if it splits off more cities than this.
    most_split_off: int


class Assembly(Struct):
    mating: Mating
    cycles: Cycles
    repair: Repair
    # A hook, so that the large kernel behind it is compiled once and not into every kind of EAX.
    assemble: Hook
    tune: float = 0.0


def new_assembly(mating: Mating, merge: str, most_split_off: int | None = None) -> Assembly:
    merger = new_merger(mating.costs, mating.neighbours, merge == "mst")
    repair = Repair(mating=mating, merger=merger, most_split_off=most_split_off or mating.costs.size)
    return Assembly(mating=mating, cycles=new_cycles(mating), repair=repair, assemble=Hook(_assemble, repair))


@kernel
def begin_child(assembly: Assembly) -> None:
    child = assembly.mating.child
    child.edit.length, child.cost = 0, parents(assembly.mating)[0].cost


@kernel
def choose_cycle(assembly: Assembly, k: int) -> None:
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
    if child.edit.length == 0:
        return Outcome.HOPELESS.value
    find_subtours(subtours, parent, child.edit)
    split_off = len(parent.order) - subtours.cities[subtours.roots[0]]
    if child.cost >= mating.cost_to_beat and split_off > repair.most_split_off:
        return Outcome.HOPELESS.value
    child.cost += merge_subtours(repair.merger, parent, child.edit)
    return Outcome.EDIT.value
