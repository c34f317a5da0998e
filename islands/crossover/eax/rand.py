"""`eax-rand`: each child takes every AB-cycle with probability ½."""

from islands.compiled import Hook, kernel
from islands.compiled.random import below
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import split
from islands.crossover.mating import Mating, Outcome


def bind(mating: Mating, *, alpha: float, merge: str) -> Hook:
    return Hook(eax_rand, new_assembly(mating, merge))


@kernel
def eax_rand(assembly: Assembly) -> int:
    mating, cycles = assembly.mating, assembly.cycles
    if mating.attempt == 0:
        split(cycles)
    if cycles.count == 0:
        return Outcome.EXHAUSTED.value
    begin_child(assembly)
    for k in range(cycles.count):
        if below(mating.rng, 2):
            choose_cycle(assembly, k)
    return assembly.assemble.call()
