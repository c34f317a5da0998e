"""`eax-single`: each child is the first parent with one AB-cycle applied."""

from islands.compiled import Hook, kernel
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import begin_split, cycle, split, trace_cycle
from islands.crossover.mating import Mating, Outcome
from islands.params.crossover import LONGEST_SINGLE_CYCLE


def bind(mating: Mating, *, alpha: float, merge: str) -> Hook:
    return Hook(eax_single, new_assembly(mating, merge, prune_before_merge=True))


@kernel
def eax_single(assembly: Assembly) -> int:
    mating, cycles, k = assembly.mating, assembly.cycles, assembly.mating.attempt
    if mating.is_cooled:  # the parent will change, so all the cycles are traced first
        if k == 0:
            split(cycles)
        if k == cycles.count:
            return Outcome.EXHAUSTED.value
        if cycles.gain[k] <= 0 or len(cycle(cycles, k)) > LONGEST_SINGLE_CYCLE:
            return Outcome.HOPELESS.value
    else:
        if k == 0:
            begin_split(cycles)
        if not trace_cycle(cycles):
            return Outcome.EXHAUSTED.value
    begin_child(assembly)
    choose_cycle(assembly, k)
    return assembly.assemble.call()
