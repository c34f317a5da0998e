"""Makes one tour of a run's initial tours, since a search by tiles has only one."""

from collections.abc import Sequence
from contextlib import closing

from islands.compiled.halt import Halt
from islands.params import merging as params
from islands.plan import RegionsPlan
from islands.problem.indexes import Indexes
from islands.running.driver.compiling import compile_for
from islands.running.driver.observer import Observer
from islands.running.driver.state import RunState
from islands.search.protocol import Budget
from islands.workers.protocol import Worker


def warm_starts(state: RunState, observer: Observer, halt: Halt, cores: int) -> Sequence[Indexes]:
    """Return the initial tours, or for tiles their merge, which is made on this machine's threads.

    As with a starting tour, its children are not counted.
    """
    given, plan = state.problem.initial_tours, state.plan.search
    if not (isinstance(plan, RegionsPlan) and plan.merges):
        return given
    if state.stats.epochs:  # they were merged when the run began
        return [min(given, key=state.problem.cost)]
    compile_for(state, observer, halt)
    from islands.search.merging.merge import Merge

    objective, left = state.objective, state.clock.seconds_left()
    objective.prepare(halt, cores)
    tours = sorted(map(objective.encoding.from_user, given), key=objective.score)
    budget = Budget(None if left is None else params.SHARE_BEFORE_TILES * left)
    with closing((worker := Worker(objective, halt, cores=cores)).team):
        merged, _ = Merge(tours, max(params.TOURS, len(tours)), state.plan.seed, budget)(worker)
    return [objective.encoding.to_user(merged.order)]
