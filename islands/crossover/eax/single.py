"""`eax-single`: each child is the first parent with one AB-cycle applied."""

from islands.compiled import Hook, kernel
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import begin_split, trace_cycle
from islands.crossover.mating import Mating, Outcome


def bind(mating: Mating, *, alpha: float, merge: str) -> Hook:
    return Hook(eax_single, new_assembly(mating, merge, prune_before_merge=True))


@kernel
def eax_single(assembly: Assembly) -> int:
    if assembly.mating.attempt == 0:
        begin_split(assembly.cycles)
    if not trace_cycle(assembly.cycles):
        return Outcome.EXHAUSTED.value
    begin_child(assembly)
    choose_cycle(assembly, assembly.cycles.count - 1)
    return assembly.assemble.call()
