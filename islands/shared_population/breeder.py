"""One thread's work in an epoch: it takes a tour, breeds it for some generations, and writes what changed.

The mates and the edge table are as the epoch began, and each tour has a random stream of its own. So the
result cannot depend on which thread or node breeds a tour, or when.
"""

from islands.compiled import Bytes, Cities, Hook, Longs, Struct, kernel
from islands.compiled.synchronise import fetch_add
from islands.compiled.team import Claim
from islands.crossover.mating import Child, Mating, Outcome
from islands.evolution.selection.mates import Selector, pick_mate
from islands.shared_population.changes import write_changes
from islands.shared_population.state import SharedState
from islands.tour.edge_table import entropy_price
from islands.tour.edit import copy_edit
from islands.tour.segments import Segments, apply_edit
from islands.tour.tour import Tour, copy_cities, follow_links


class Schedule(Struct):
    """What a node's threads are to do in an epoch. The arrays have a place for every tour."""

    first: int = 0  # the tour of item 0
    generations: int = 0
    differing_count: int = 0
    seeds: Longs
    most_children: Longs
    costs: Longs  # each is updated when its tour has been bred, and so are the next two
    children: Longs
    accepted: Longs
    immigrant: Tour
    immigrant_place: int = -1


class Breeder(Struct):
    state: SharedState
    schedule: Schedule
    claim: Claim
    mating: Mating  # its tours are the mates, which have only links and a cost, and then `tour`
    selector: Selector
    cross: Hook
    by_entropy: bool
    brood_size: int

    tour: Tour
    best_child: Child
    segments: Segments
    code: Bytes
    # The shortest tour that this thread has bred in the epoch, if it beats the cost that it began with.
    incumbent: Child
    incumbent_place: int = -1


@kernel
def _take(breeder: Breeder, source: Tour) -> None:
    tour = breeder.tour
    copy_cities(source.links, tour.links)
    follow_links(tour.links, tour.order)
    for position in range(len(tour.order)):
        tour.position[tour.order[position]] = position
    tour.cost = source.cost


@kernel
def _breed(breeder: Breeder, most: int) -> int:
    """Make a brood of at most so many children, and return how many. The best is left in `best_child`."""
    mating, child, parent = breeder.mating, breeder.mating.child, breeder.tour
    mating.cost_to_beat = breeder.best_child.cost = parent.cost
    highest = mating.merit_to_beat = 0.0
    for attempt in range(most):
        mating.attempt = attempt
        outcome = breeder.cross.call()
        if outcome == Outcome.EXHAUSTED:
            return attempt
        if outcome == Outcome.EDIT and child.cost < parent.cost:
            price = entropy_price(mating.table, child.edit) if breeder.by_entropy else 1.0
            if (parent.cost - child.cost) / price > highest:
                highest, breeder.best_child.cost = (parent.cost - child.cost) / price, child.cost
                mating.merit_to_beat = highest * breeder.by_entropy
                copy_edit(child.edit, breeder.best_child.edit)
        if mating.halt.requested:
            return attempt + 1
    return most


@kernel
def publish(breeder: Breeder, place: int) -> None:
    """Record that the breeder's tour is to take this place when the epoch ends."""
    state, tour, incumbent = breeder.state, breeder.tour, breeder.incumbent
    offsets: Cities = state.offsets[place]
    write_changes(
        breeder.mating.neighbours,
        state.links[place],
        tour.links,
        1 << state.table.shift,
        breeder.code,
        offsets,
    )
    length = offsets[len(offsets) - 1]
    start = state.starts[place] = fetch_add(state.code_length, length)
    for i in range(length):
        state.code[start + i] = breeder.code[i]
    breeder.schedule.costs[place] = tour.cost
    if tour.cost < incumbent.cost:  # a thread claims rising places, so of equal tours the first stays
        copy_cities(tour.order, incumbent.order)
        incumbent.cost, breeder.incumbent_place = tour.cost, place


@kernel
def breed_tour(breeder: Breeder) -> int:
    schedule, mating, tour = breeder.schedule, breeder.mating, breeder.tour
    place = schedule.first + breeder.claim.item
    is_replaced = place == schedule.immigrant_place
    if mating.halt.requested and not is_replaced:
        return 0
    _take(breeder, schedule.immigrant if is_replaced else mating.tours[place])
    mating.rng.state, mating.differing_count = schedule.seeds[place], schedule.differing_count
    children = accepted = 0
    for _ in range(schedule.generations):
        if children == schedule.most_children[place] or mating.halt.requested:
            break
        mating.first, mating.second = len(schedule.costs), pick_mate(breeder.selector, place)
        children += _breed(breeder, min(breeder.brood_size, schedule.most_children[place] - children))
        if breeder.best_child.cost < tour.cost:
            apply_edit(breeder.segments, tour, breeder.best_child.edit)
            tour.cost, accepted = breeder.best_child.cost, accepted + 1
    schedule.children[place], schedule.accepted[place] = children, accepted
    if accepted or is_replaced:
        publish(breeder, place)
    return 0


@kernel
def show_costs(mating: Mating, costs: Longs) -> None:
    """Give the mates the costs that they begin the epoch with."""
    for place in range(len(costs)):
        mating.tours[place].cost = costs[place]
