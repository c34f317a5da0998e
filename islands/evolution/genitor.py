"""The GENITOR loop: pick two parents by rank, breed, and put the best child in one tour's place."""

from enum import IntEnum

from islands.compiled import Cities, Hook, Struct, kernel
from islands.compiled.halt import Halt
from islands.compiled.random import shuffle, uniform
from islands.crossover.mating import Child, Mating, Outcome
from islands.encoding.costs import UNREACHABLE
from islands.evolution.population import (
    Population,
    edit_in_place,
    edit_towards,
    has_cost,
    overwrite,
    promote,
    rank_all,
    replace,
)
from islands.evolution.selection import pick_mate
from islands.tour.edge_table import entropy_price, has_room
from islands.tour.edit import copy_edit
from islands.tour.segments import apply_edit
from islands.tour.tour import copy_cities

NO_COST = 2 * UNREACHABLE - 1


class Replacement(IntEnum):
    WORST = 0
    PARENT = 1
    COMMA = 2


class Genitor(Struct):
    mating: Mating
    population: Population
    offspring: Population  # the next generation of the (μ,λ) strategy; it is in no edge table
    halt: Halt

    cross: Hook
    mutate: Hook
    improve: Hook

    replacement: int
    bias: float
    brood: int  # children tried for a pair of parents
    generation: int  # pairings
    crossover_rate: float
    mutation_rate: float
    by_entropy: bool
    # Where a child may resemble either parent, it should not push out the better one.
    replaces_worse_parent: bool
    edges_per_pairing: int  # the most that one can add to the table

    turns: Cities  # the order in which tours are the first parent, when children replace it
    best_child: Child
    record: Child  # the best tour that the (μ,λ) strategy has seen, as it keeps no parent
    pairings: int = 0
    children: int = 0
    accepted: int = 0


@kernel
def _choose_parents(genitor: Genitor) -> None:
    mating, ranking = genitor.mating, genitor.population.ranking
    if genitor.replacement == Replacement.PARENT:
        turn = genitor.pairings % len(ranking)
        if turn == 0:
            copy_cities(ranking, genitor.turns)
            shuffle(mating.rng, genitor.turns)
        mating.first = genitor.turns[turn]
    else:
        mating.first = pick_mate(mating.rng, ranking, genitor.bias, -1)
    mating.second = pick_mate(mating.rng, ranking, genitor.bias, mating.first)
    if genitor.replaces_worse_parent and mating.tours[mating.second].cost > mating.tours[mating.first].cost:
        mating.first, mating.second = mating.second, mating.first


@kernel
def _cost_to_beat(genitor: Genitor) -> int:
    if genitor.replacement == Replacement.PARENT:
        return genitor.mating.tours[genitor.mating.first].cost
    rivals = genitor.offspring if genitor.replacement == Replacement.COMMA else genitor.population
    return rivals.tours[rivals.ranking[-1]].cost


@kernel
def _spell_out(genitor: Genitor) -> None:
    """Turn a child that is an edit into an order."""
    mating, draft = genitor.mating, genitor.population.draft
    overwrite(draft, mating.tours[mating.first].order, 0)
    apply_edit(genitor.population.segments, draft, mating.child.edit)
    copy_cities(draft.order, mating.child.order)


@kernel
def _make_child(genitor: Genitor, crossing: bool) -> int:
    mating = genitor.mating
    outcome = genitor.cross.call() if crossing else Outcome.EXHAUSTED.value
    if not crossing or (outcome != Outcome.ORDER and outcome != Outcome.EDIT and _must_have_child(genitor)):
        mating.child.edit.length, mating.child.cost = 0, mating.tours[mating.first].cost
        outcome = Outcome.EDIT.value
    if outcome == Outcome.EXHAUSTED or outcome == Outcome.HOPELESS:
        return outcome
    mutating = genitor.mutation_rate > 0 and uniform(mating.rng) < genitor.mutation_rate
    rescoring = mutating or outcome == Outcome.ORDER
    if outcome == Outcome.EDIT and (mutating or genitor.replacement != Replacement.PARENT):
        _spell_out(genitor)
        outcome = Outcome.ORDER.value
    if mutating:
        genitor.mutate.call()
    if rescoring:
        mating.child.cost = genitor.improve.call()
    return outcome


@kernel
def _must_have_child(genitor: Genitor) -> bool:
    """A copy of the parent fills the next generation, or gives mutation something to work on."""
    return genitor.mating.attempt == 0 and (
        genitor.replacement == Replacement.COMMA or genitor.mutation_rate > 0
    )


@kernel
def _merit(genitor: Genitor, outcome: int) -> float:
    """Positive if the child may live: its gain, for each unit of entropy it takes if that counts."""
    mating, child, population = genitor.mating, genitor.mating.child, genitor.population
    limit = _cost_to_beat(genitor)
    if child.cost >= limit:
        return 0.0
    if (
        genitor.replacement == Replacement.PARENT
        and outcome == Outcome.ORDER
        and has_cost(population, child.cost)
    ):
        return 0.0
    gain = float(limit - child.cost) if (limit < 0) == (child.cost < 0) else float(limit) - child.cost
    if not genitor.by_entropy:
        return gain
    edit = child.edit if outcome == Outcome.EDIT else edit_towards(population, mating.first, child.order)
    return gain / entropy_price(mating.table, edit)


@kernel
def _breed(genitor: Genitor) -> int:
    """Keep the child of most merit as the best_child, and return its form. HOPELESS if none has any."""
    mating, best_child = genitor.mating, genitor.best_child
    crossing = genitor.crossover_rate >= 1 or uniform(mating.rng) < genitor.crossover_rate
    mating.cost_to_beat = _cost_to_beat(genitor)
    form, most, mating.merit_to_beat = Outcome.HOPELESS.value, 0.0, 0.0
    for attempt in range(genitor.brood):
        mating.attempt = attempt
        outcome = _make_child(genitor, crossing)
        if outcome == Outcome.EXHAUSTED:
            break
        genitor.children += 1
        merit = 0.0 if outcome == Outcome.HOPELESS else _merit(genitor, outcome)
        if merit > most:
            form, most, best_child.cost = outcome, merit, mating.child.cost
            mating.merit_to_beat = merit * genitor.by_entropy
            if outcome == Outcome.EDIT:
                copy_edit(mating.child.edit, best_child.edit)
            else:
                copy_cities(mating.child.order, best_child.order)
    return form


@kernel
def _admit(genitor: Genitor, form: int) -> None:
    child, population, index = genitor.best_child, genitor.population, genitor.mating.first
    genitor.accepted += 1
    if genitor.replacement == Replacement.COMMA:
        population = genitor.offspring
    rank = len(population.ranking) - 1
    while genitor.replacement == Replacement.PARENT and population.ranking[rank] != index:
        rank -= 1
    if form == Outcome.EDIT:
        edit_in_place(population, index, child.edit, child.cost)
    elif genitor.replacement == Replacement.COMMA:
        overwrite(population.tours[population.ranking[rank]], child.order, child.cost)
    else:
        replace(population, population.ranking[rank], child.order, child.cost)
    promote(population, rank)


@kernel
def _next_generation(genitor: Genitor) -> None:
    """The best μ children take the place of all the parents."""
    offspring = genitor.offspring
    for rank in range(len(offspring.ranking)):
        child = offspring.tours[offspring.ranking[rank]]
        if child.cost < genitor.record.cost:
            genitor.record.cost = child.cost
            copy_cities(child.order, genitor.record.order)
        if child.cost < NO_COST:
            replace(genitor.population, rank, child.order, child.cost)
        child.cost = NO_COST
    rank_all(genitor.population)


@kernel
def evolve(genitor: Genitor, pairings: int) -> None:
    """Go on until there have been so many pairings. Return early if halted, or if the table must grow."""
    table = genitor.mating.table
    while (
        genitor.pairings < pairings
        and has_room(table, genitor.edges_per_pairing)
        and not genitor.halt.requested
    ):
        _choose_parents(genitor)
        form = _breed(genitor)
        if form != Outcome.HOPELESS:
            _admit(genitor, form)
        genitor.pairings += 1
        if genitor.replacement == Replacement.COMMA and genitor.pairings % genitor.generation == 0:
            _next_generation(genitor)
