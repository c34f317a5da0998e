"""One thread's work in an epoch: it takes a tour, breeds it for some generations, and writes what changed.

A child replaces its parent at once if its gain is more than the temperature times the entropy that the
population would lose. That lowers the free energy: the total cost less the temperature times the entropy.

The mates and the edge table are as the epoch began, and each tour has a random stream of its own. So the
result cannot depend on which thread or node breeds a tour, or when.
"""

from islands.compiled import Bytes, Cities, Hook, Longs, Struct, kernel
from islands.compiled.synchronise import fetch_add
from islands.compiled.team import Claim
from islands.crossover.mating import Child, Mating, Outcome, lacks_merit
from islands.evolution.selection.mates import Selector, pick_mate
from islands.shared_population.changes import write_changes
from islands.shared_population.state import SharedState
from islands.tour.segments import Segments, apply_edit
from islands.tour.tour import Tour, copy_cities, follow_links


class Schedule(Struct):
    """What a node's threads are to do in an epoch. The arrays have a place for every tour."""

    first: int = 0  # the tour of item 0
    generations: int = 0
    temperature: float = 0.0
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
    brood_size: int

    tour: Tour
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
def _breed(breeder: Breeder, most: int) -> tuple[int, int]:
    """Make at most so many children. Return how many were made, and how many replaced their parent."""
    mating, child, tour, accepted = breeder.mating, breeder.mating.child, breeder.tour, 0
    for attempt in range(most):
        mating.attempt, mating.cost_to_beat = attempt, tour.cost
        outcome = Outcome.EXHAUSTED.value if mating.halt.requested else breeder.cross.call()
        if outcome == Outcome.EXHAUSTED:
            return attempt, accepted
        if outcome == Outcome.EDIT and not lacks_merit(mating, tour.cost - child.cost):
            apply_edit(breeder.segments, tour, child.edit)
            tour.cost, accepted = child.cost, accepted + 1
    return most, accepted


@kernel
def breed(breeder: Breeder, place: int, generations: int, most_children: int) -> tuple[int, int]:
    """Cross the breeder's tour with so many mates. Return the children that were made and accepted."""
    mating, children, accepted = breeder.mating, 0, 0
    for _ in range(generations):
        if children == most_children or mating.halt.requested:
            break
        mating.first, mating.second = len(breeder.schedule.costs), pick_mate(breeder.selector, place)
        made, taken = _breed(breeder, min(breeder.brood_size, most_children - children))
        children, accepted = children + made, accepted + taken
    return children, accepted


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
    schedule, mating = breeder.schedule, breeder.mating
    place = schedule.first + breeder.claim.item
    is_replaced = place == schedule.immigrant_place
    if mating.halt.requested and not is_replaced:
        return 0
    _take(breeder, schedule.immigrant if is_replaced else mating.tours[place])
    mating.rng.state, mating.differing_count = schedule.seeds[place], schedule.differing_count
    mating.merit_to_beat = schedule.temperature
    children, accepted = breed(breeder, place, schedule.generations, schedule.most_children[place])
    schedule.children[place], schedule.accepted[place] = children, accepted
    if accepted or is_replaced:
        publish(breeder, place)
    return 0


@kernel
def show_costs(mating: Mating, costs: Longs) -> None:
    """Give the mates the costs that they begin the epoch with."""
    for place in range(len(costs)):
        mating.tours[place].cost = costs[place]
