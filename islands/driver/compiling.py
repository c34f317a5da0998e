"""Says which kernels a run needs, so that a first run need not wait for all of them.

A kernel that is left out here still works. It is compiled when it is first called, but then on one core,
with no progress shown, and within the run's time limit. A test looks for such kernels.
"""

from collections.abc import Iterator

from islands.compiled.halt import Halt
from islands.compiled.warmup import ensure_compiled, is_compiled, lacks
from islands.config.schema import StopConfig
from islands.crossover.registry import crossover_traits
from islands.display import cost_text
from islands.driver.observer import Observer
from islands.driver.state import RunState
from islands.evolution.replacement.registry import REPLACEMENTS
from islands.evolution.selection.registry import SELECTIONS
from islands.mutation.registry import MUTATIONS
from islands.objectives.registry import objective_of
from islands.params.constrained import MAP_LIKE_SHARE, QUICK_STOPS
from islands.params.local_search import TINY_PROBLEM
from islands.plan import ArchipelagoPlan, ExactPlan, IslandPlan
from islands.problem.problem import Problem
from islands.user_code import UserCode

# Patterns of the names of modules within the package.
_ALWAYS = "compiled.*", "encoding.costs", "tour.tour"
_POINTS = "encoding.kd_tree", "encoding.neighbours", "encoding.point_neighbours"
_TABLE = "encoding.neighbours", "encoding.matrix_neighbours", "encoding.potentials"
_ONE_TOUR = (
    "tour.block_tour",
    *(f"local_search.{name}" for name in ("state", "nearest_neighbour", "three_opt", "kicks")),
)
_LIN_KERNIGHAN = "local_search.lin_kernighan", "tour.k_opt_move"
_BREEDING = "crossover.mating", "evolution.population", "tour.*_table", "tour.edit", "tour.segments"
_ISLANDS = "evolution.genitor", "evolution.selection.mates", "evolution.replacement.rule"
_MERGE = "crossover.eax.subtours", "crossover.eax.exchange", "crossover.eax.merge"
_EAX = *_MERGE, "crossover.eax.cycles", "crossover.eax.assembly"
_PRECEDENCE = "encoding.precedence", "tour.moves"
_ONE_ROUTE = (
    *_PRECEDENCE,
    *(f"encoding.{name}" for name in ("windows", "timely_neighbours", "matrix_neighbours")),
    *(f"constrained.{name}" for name in ("spans", "route", "reinsertion")),
)


def compile_for_first_tour(state: RunState, observer: Observer) -> None:
    """Compile enough for a quick tour, which the run then has while it compiles the rest."""
    if is_compiled():
        return
    if state.is_brief() or isinstance(state.plan.search, ExactPlan) or not state.problem.has_edge_costs:
        compile_for(state, observer)
        return
    needed = {*_for_one_tour(state.problem), *_for_groups(state)}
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
    return {*_for_problem(problem), *(("bounds.*", "encoding.assignment") if problem.has_edge_costs else ())}


def _for_run(state: RunState, has_islands: bool) -> Iterator[str]:
    problem, plan, search = state.problem, state.plan, state.plan.search
    if isinstance(search, ExactPlan) and state.objective.scores_only_edges:
        yield from (*_ALWAYS, "encoding.kd_tree")
        return
    yield from needed_for_bound(problem) if plan.proves_bound else _for_problem(problem)
    yield from _for_groups(state)
    if isinstance(search, ExactPlan) or not has_islands:
        return
    yield from _BREEDING
    for island in search.islands:
        yield from _for_island(island)
    yield from (
        "archipelago.*",
        "tour.stored",
        "evolution.cooled",
        "evolution.weights",
        "evolution.steady",
        *_ISLANDS,
    )
    if problem.has_edge_costs and _is_bred_as_a_map(problem):
        yield from ("objectives.tour_*", *(_MERGE if problem.directed else ()))


def _for_groups(state: RunState) -> Iterator[str]:
    if state.plan.groups:  # they are searched as a matrix
        yield from (*_for_matrix(is_directed=False), *_for_matrix(state.problem.directed))


def _for_problem(problem: Problem) -> Iterator[str]:
    if problem.has_edge_costs:
        yield from (*_for_one_tour(problem), *(["constrained.*"] if problem.has_order_rules else []))
    else:
        yield from (*_ALWAYS, *_PRECEDENCE, *objective_of(problem).kernel_modules)


def _for_one_tour(problem: Problem) -> Iterator[str]:
    yield from _ALWAYS
    if _is_bred_as_a_map(problem):
        yield from _ONE_TOUR
    yield from _for_matrix(problem.directed) if problem.points is None else _POINTS
    if problem.has_order_rules:
        yield from _ONE_ROUTE
        if problem.size > QUICK_STOPS:
            yield "local_search.nearest_neighbour"
    elif problem.size <= TINY_PROBLEM:
        yield from _TABLE


def _is_bred_as_a_map(problem: Problem) -> bool:
    return problem.ruled_share <= MAP_LIKE_SHARE


def _for_matrix(is_directed: bool) -> tuple[str, ...]:
    return *_TABLE, "encoding.detours", *(["encoding.assignment"] if is_directed else _LIN_KERNIGHAN)


def _for_island(island: IslandPlan) -> Iterator[str]:
    yield f"evolution.selection.{SELECTIONS[island.selection]}"
    yield f"evolution.replacement.{REPLACEMENTS[island.replacement].module}"
    if island.local_search == "lin-kernighan":
        yield from _LIN_KERNIGHAN
    for traits in map(crossover_traits, island.crossovers):
        yield from (f"crossover.{traits.module}", *(_EAX if traits.makes_edits else ()))
        if traits.module.startswith("erx"):
            yield "crossover.erx"
    if isinstance(island.mutation, UserCode):
        yield "crossover.user"
    elif island.mutation_rate:
        yield f"mutation.{MUTATIONS[island.mutation]}"


def _may_end_after_kicks(state: RunState) -> bool:
    """Whether the run's first epoch needs no islands, and may well be its last."""
    search = state.plan.search
    kicks_first = isinstance(search, ArchipelagoPlan) and search.restarts.scales[:1] == (0,)
    is_here = state.plan.runtime.backend == "local"
    return kicks_first and is_here and not state.stats.epochs and state.config.stop == StopConfig()
