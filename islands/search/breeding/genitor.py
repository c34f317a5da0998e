"""The GENITOR loop (Whitley, Starkweather and Fuquay, 1989).

It selects two parents, breeds a brood of children, and gives the best child one tour's place. The selection,
the crossover, the mutation, the local search and the replacement rule are hooks, so this compiles only once.
"""

from islands.compiled import Cities, Hook, Struct, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import shuffle, uniform
from islands.core.tour.edge_table import entropy_price, has_room
from islands.core.tour.edit import copy_edit
from islands.core.tour.segments import apply_edit
from islands.core.tour.tour import copy_cities
from islands.crossover.mating import Mating, Outcome
from islands.operators.population import Population, edit_towards, has_cost, overwrite
from islands.operators.replacement.rule import Brood, Replacement
from islands.operators.selection.mates import Selector, pick_mate


class Genitor(Struct):
    mating: Mating
    population: Population
    brood: Brood
    halt: Halt

    selector: Selector
    cross: Hook
    mutate: Hook
    improve: Hook  # improves the child's order in place, and returns its cost
    check: Hook  # the same with no local search, for `checks_edits`
    replacement: Replacement

    brood_size: int
    generation: int  # pairings
    crossover_rate: float
    mutation_rate: float
    # Where a child may resemble either parent, it should not push out the better one.
    worse_parent_first: bool = False
    # When the crossover gives no child, a copy of the parent fills a generation or is mutated.
    needs_a_child: bool
    by_entropy: bool  # whether a brood's best child is the one that gains most for the entropy that it takes
    checks_edits: bool  # whether a child's edges cannot tell if it is feasible, as under time windows
    kicks_copies: bool  # whether an uncrossed copy is worth improving, though it is a local optimum
    edges_per_pairing: int  # the most that one can add to the table

    turns: Cities  # the order in which tours are the first parent, when children replace it
    pairings: int = 0  # these count from the start of the epoch
    most_children: int = 0
    children: int = 0
    accepted: int = 0


@kernel
def _choose_parents(genitor: Genitor) -> None:
    mating, ranking = genitor.mating, genitor.population.ranking
    if mating.replaces_parent:
        turn = genitor.pairings % len(ranking)
        if turn == 0:
            copy_cities(ranking, genitor.turns)
            shuffle(mating.rng, genitor.turns)
        mating.first = genitor.turns[turn]
    else:
        mating.first = pick_mate(genitor.selector, -1)
    mating.second = pick_mate(genitor.selector, mating.first)
    if genitor.worse_parent_first and mating.tours[mating.second].cost > mating.tours[mating.first].cost:
        mating.first, mating.second = mating.second, mating.first


@kernel
def _edit_to_order(genitor: Genitor) -> None:
    mating, draft = genitor.mating, genitor.population.draft
    overwrite(draft, mating.tours[mating.first].order, 0)
    apply_edit(genitor.population.segments, draft, mating.child.edit)
    copy_cities(draft.order, mating.child.order)


@kernel
def _make_child(genitor: Genitor, crossing: bool) -> int:
    """Cross, mutate and improve, and return the `Outcome`."""
    mating = genitor.mating
    outcome = genitor.cross.call() if crossing else Outcome.EXHAUSTED.value
    has_child = outcome == Outcome.ORDER or outcome == Outcome.EDIT
    if not has_child:
        if crossing and not (genitor.needs_a_child and mating.attempt == 0):
            return outcome
        mating.child.edit.length, mating.child.cost = 0, mating.tours[mating.first].cost
        outcome = Outcome.EDIT.value
    mutating = genitor.mutation_rate > 0 and uniform(mating.rng) < genitor.mutation_rate
    rescoring = mutating or outcome == Outcome.ORDER or (genitor.kicks_copies and not crossing)
    if outcome == Outcome.EDIT and (rescoring or not mating.replaces_parent):
        _edit_to_order(genitor)
        outcome = Outcome.ORDER.value
    if mutating:
        genitor.mutate.call()
    if rescoring:
        mating.child.cost = genitor.improve.call()
    elif outcome == Outcome.ORDER and genitor.checks_edits:
        mating.child.cost = genitor.check.call()
    return outcome


@kernel
def _merit(genitor: Genitor, outcome: int) -> float:
    """Return the child's gain, for each unit of entropy that it takes if that counts, or 0 to refuse it."""
    mating, child, population = genitor.mating, genitor.mating.child, genitor.population
    limit = genitor.replacement.cost_to_beat.call()
    if child.cost >= limit:
        return 0.0
    if mating.replaces_parent and outcome == Outcome.ORDER and has_cost(population, child.cost):
        return 0.0  # most likely a copy of another tour
    # Scores of opposite signs may be too far apart for an integer.
    gain = float(limit - child.cost) if (limit < 0) == (child.cost < 0) else float(limit) - child.cost
    if not genitor.by_entropy:
        return gain
    edit = child.edit if outcome == Outcome.EDIT else edit_towards(population, mating.first, child.order)
    return gain / entropy_price(mating.table, edit)


@kernel
def _breed(genitor: Genitor) -> bool:
    """Make a brood, keep its child of most merit, and return whether any had merit."""
    mating, brood = genitor.mating, genitor.brood
    crossing = genitor.crossover_rate >= 1 or uniform(mating.rng) < genitor.crossover_rate
    mating.cost_to_beat = genitor.replacement.cost_to_beat.call()
    most, mating.merit_to_beat = 0.0, 0.0
    for attempt in range(min(genitor.brood_size, genitor.most_children - genitor.children)):
        mating.attempt = attempt
        outcome = _make_child(genitor, crossing)
        if outcome == Outcome.EXHAUSTED:
            break
        genitor.children += 1
        merit = 0.0 if outcome == Outcome.HOPELESS else _merit(genitor, outcome)
        if merit > most and outcome == Outcome.EDIT and genitor.checks_edits:  # which takes a whole pass
            _edit_to_order(genitor)
            mating.child.cost, outcome = genitor.check.call(), Outcome.ORDER.value
            merit = _merit(genitor, outcome)
        if merit > most:
            most, brood.best.cost, brood.is_edit = merit, mating.child.cost, outcome == Outcome.EDIT
            mating.merit_to_beat = merit * genitor.by_entropy
            if brood.is_edit:
                copy_edit(mating.child.edit, brood.best.edit)
            else:
                copy_cities(mating.child.order, brood.best.order)
        if genitor.halt.requested:
            break
    return most > 0


@kernel
def has_work(genitor: Genitor, pairings: int) -> bool:
    return (
        genitor.pairings < pairings
        and genitor.children < genitor.most_children
        and not genitor.halt.requested
    )


@kernel
def evolve(genitor: Genitor, pairings: int) -> None:
    """Go on until there have been so many pairings or children. Return early if the table must grow."""
    table = genitor.mating.table
    while has_work(genitor, pairings) and has_room(table, genitor.edges_per_pairing):
        _choose_parents(genitor)
        if _breed(genitor):
            genitor.replacement.admit.call()
            genitor.accepted += 1
        genitor.pairings += 1
        if genitor.pairings % genitor.generation == 0:
            genitor.replacement.end_generation.call()
