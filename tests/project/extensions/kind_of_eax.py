"""An EAX that applies every AB-cycle that gains."""

from islands.compiled import Hook, kernel
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import split
from islands.crossover.mating import Mating, Outcome


def bind(mating: Mating, *, alpha: float, merge: str) -> Hook:
    return Hook(eax_greedy, new_assembly(mating, merge))


@kernel
def eax_greedy(assembly: Assembly) -> int:
    split(assembly.cycles)
    if assembly.cycles.count == 0:
        return Outcome.EXHAUSTED.value
    begin_child(assembly)
    for k in range(assembly.cycles.count):
        if assembly.cycles.gain[k] > 0:
            choose_cycle(assembly, k)
    return assembly.assemble.call()
