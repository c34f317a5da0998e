"""Says which kernels a run needs, so that a first run need not wait for all of them.

It names only the modules that a run chooses as it goes. All that those import is compiled with them.

A kernel that is left out here still works. It is compiled when it is first called, but then on one core,
with no progress shown, and within the run's time limit. A test looks for such kernels.
"""

from collections.abc import Iterator

from islands.compiled.halt import Halt
from islands.compiled.warmup import ensure_compiled, is_compiled, lacks
from islands.crossover.registry import crossover_traits
from islands.display import cost_text
from islands.objectives.registry import objective_of
from islands.operators.mutation.registry import MUTATIONS
from islands.operators.replacement.registry import REPLACEMENTS
from islands.operators.selection.registry import SELECTIONS
from islands.params.local_search import TINY_PROBLEM
from islands.plan import IslandPlan, merging_island
from islands.planning.config.schema import StopConfig
from islands.problem.problem import Problem
from islands.running.driver.observer import Observer
from islands.running.driver.state import RunState
from islands.search.breeding.needs import can_be_cooled
from islands.user_code import UserCode


def compile_for_first_tour(state: RunState, observer: Observer) -> None:
    """Compile enough for a quick tour, which the run then has while it compiles the rest."""
    if is_compiled():
        return
    if state.is_brief() or not state.plan.search.islands or not state.problem.has_edge_costs:
        compile_for(state, observer)
        return
    needed = {*_for_first_tour(state.problem), *_for_groups(state)}
    if state.plan.search.method == "regions":
        needed.add("search.tiles.first_tour")
    with state.clock.paused():
        ensure_compiled(observer.note, needed, purpose="a first tour")


def compile_for(state: RunState, observer: Observer, halt: Halt | None = None) -> None:
    """Compile what the run needs from now on. The time that this takes is not counted."""
    if is_compiled() or not lacks(needed := set(_for_run(state, not _may_end_after_kicks(state)))):
        return
    if not state.stats.epochs and state.fallback and (cost := state.fallback.cost) is not None:
        observer.note(f"first tour: cost {cost_text(cost)}")
    with state.clock.paused():
        ensure_compiled(observer.note, needed, halt)


def needed_by_workers(state: RunState) -> set[str]:
    return set(_for_run(state, has_islands=True))


def needed_for_bound(problem: Problem) -> set[str]:
    return {*_for_problem(problem), *(["bounds.proof"] if problem.has_edge_costs else [])}


def _for_run(state: RunState, has_islands: bool) -> Iterator[str]:
    problem, plan, search = state.problem, state.plan, state.plan.search
    if not search.islands and state.objective.scores_only_edges:
        yield "core.encoding.encoding"
        return
    yield from needed_for_bound(problem) if plan.proves_bound else _for_problem(problem)
    yield from _for_groups(state)
    if search.islands and has_islands:
        is_cooled = state.objective.scores_only_edges and can_be_cooled(search.islands)
        yield search.follower.partition(":")[0]
        yield "search.breeding.cooled" if is_cooled else "search.breeding.steady"
        for island in search.islands:
            yield from _for_island(island, is_cooled)
        if search.merges:
            yield from (
                "search.merging.merge",
                "search.breeding.cooled",
                *_for_island(merging_island(2, 2), True),
            )
        if problem.has_edge_costs and problem.directed:
            yield "objectives.tour.assignment_start"


def _for_groups(state: RunState) -> Iterator[str]:
    if state.plan.groups:  # they are searched as a matrix
        yield from (*_for_matrix(is_directed=False), *_for_matrix(state.problem.directed))


def _for_problem(problem: Problem) -> Iterator[str]:
    yield type(objective_of(problem)).__module__.removeprefix("islands.")
    if problem.has_edge_costs:
        yield from _for_first_tour(problem)


def _for_first_tour(problem: Problem) -> Iterator[str]:
    yield "objectives.routes.starts" if problem.has_order_rules else "operators.local_search.single_tour"
    yield from _for_matrix(problem.directed) if problem.points is None else ["core.encoding.point_neighbours"]
    if problem.size <= TINY_PROBLEM:
        yield "core.encoding.matrix_neighbours"


def _for_matrix(is_directed: bool) -> list[str]:
    return [
        "core.encoding.matrix_neighbours",
        "core.encoding.detours",
        *([] if is_directed else ["operators.local_search.lin_kernighan"]),
    ]


def _for_island(island: IslandPlan, is_cooled: bool) -> Iterator[str]:
    yield f"operators.selection.{SELECTIONS[island.selection]}"
    if not is_cooled:
        yield f"operators.replacement.{REPLACEMENTS[island.replacement].module}"
    if island.local_search == "lin-kernighan":
        yield "operators.local_search.lin_kernighan"
    for traits in map(crossover_traits, island.crossovers):
        yield f"crossover.{traits.local.partition(':')[0] if is_cooled else traits.module}"
    if isinstance(island.mutation, UserCode):
        yield "crossover.user"
    elif island.mutation_rate:
        yield f"operators.mutation.{MUTATIONS[island.mutation]}"


def _may_end_after_kicks(state: RunState) -> bool:
    """Whether the run's first epoch needs no islands, and may well be its last."""
    kicks_first, is_here = state.plan.search.begins_with_kicks, state.plan.runtime.backend == "local"
    return (
        kicks_first
        and not state.plan.search.merges
        and is_here
        and not state.stats.epochs
        and state.config.stop == StopConfig()
    )
