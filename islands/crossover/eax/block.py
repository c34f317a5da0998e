"""`eax-block`: choose an E-set around a large AB-cycle by tabu search, so as to leave few subtours.

Two cycles touch where they remove edges from parent A with no other cycle's edge in between. Each touch
between a chosen cycle and an unchosen one is a loose end, and few loose ends mean few subtours (Nagata and
Kobayashi, 2013).
"""

from typing import Any

import numpy as np

from islands.compiled import Cities, Hook, Struct, kernel
from islands.compiled.random import below
from islands.core.tour.segments import cut_position, sort_distinct
from islands.crossover.eax.assembly import Assembly, begin_child, choose_cycle, new_assembly
from islands.crossover.eax.cycles import cycle, split
from islands.crossover.mating import Mating, Outcome, parents
from islands.params.crossover import LONGEST_TABU, TABU_PATIENCE


class Block(Struct):
    assembly: Assembly
    cuts: Cities
    cycle_cutting: Cities  # the cycle that cuts A at each position
    touching: Cities  # the cycles that each cycle touches; cycle k's list begins at `cycles.start[k]`
    degree: Cities
    unused_size: Cities  # each cycle's size, or 0 once it has been a centre
    # The state of the tabu search. Entries are valid only for the cycles in `reached`, which are also flagged
    # in `is_reached`.
    reached: Cities
    reached_count: int = 0
    chosen_size: int = 0
    is_reached: Cities
    chosen: Cities
    best_chosen: Cities
    chosen_touches: Cities
    tabu_until: Cities


def bind(mating: Mating, *, alpha: float, merge: str) -> Hook:
    size = mating.costs.size
    by_cycle = "degree unused_size reached is_reached chosen best_chosen chosen_touches tabu_until"
    arrays: dict[str, Any] = {name: np.zeros(size // 2 + 1, np.int32) for name in by_cycle.split()}
    block = Block(
        assembly=new_assembly(mating, merge, prune_before_merge=True),
        cuts=np.empty(size, np.int32),
        cycle_cutting=np.empty(size, np.int32),
        touching=np.empty(2 * size, np.int32),
        **arrays,
    )
    return Hook(eax_block, block)


@kernel
def _find_touches(block: Block) -> None:
    cycles, parent, count = block.assembly.cycles, parents(block.assembly.mating)[0], 0
    for k in range(cycles.count):
        cities = cycle(cycles, k)
        block.degree[k], block.unused_size[k] = 0, len(cities)
        for i in range(0, len(cities), 2):
            block.cuts[count] = cut_position(parent, cities[i], cities[i + 1])
            block.cycle_cutting[block.cuts[count]] = k
            count += 1
    sort_distinct(block.cuts, count, block.assembly.repair.merger.exchanges.subtours.segments.bitmap)
    for i in range(count):
        one = block.cycle_cutting[block.cuts[i]]
        other = block.cycle_cutting[block.cuts[i - 1 if i else count - 1]]
        if one != other:
            for k, neighbour in ((one, other), (other, one)):
                block.touching[cycles.start[k] + block.degree[k]] = neighbour
                block.degree[k] += 1


@kernel
def _reach(block: Block, k: int) -> None:
    if not block.is_reached[k]:
        block.is_reached[k], block.reached[block.reached_count] = 1, k
        block.chosen[k] = block.best_chosen[k] = block.chosen_touches[k] = block.tabu_until[k] = 0
        block.reached_count += 1


@kernel
def _loose_ends_change(block: Block, k: int) -> int:
    return (block.degree[k] - 2 * block.chosen_touches[k]) * (1 - 2 * block.chosen[k])


@kernel
def _toggle(block: Block, k: int) -> int:
    change = _loose_ends_change(block, k)
    sign = 1 - 2 * block.chosen[k]
    start = block.assembly.cycles.start[k]
    block.chosen[k] += sign
    block.chosen_size += sign * len(cycle(block.assembly.cycles, k))
    for neighbour in block.touching[start : start + block.degree[k]]:
        _reach(block, neighbour)
        block.chosen_touches[neighbour] += sign
    return change


@kernel
def _best_toggle(block: Block, step: int, to_record: int) -> int:
    """Return the best cycle to add to the E-set or remove from it, or -1 if there is none.

    A tabu cycle is allowed if its change in loose ends is below `to_record` (the aspiration criterion).
    """
    best, lowest = -1, 1 << 40
    for k in block.reached[1 : block.reached_count]:
        change = _loose_ends_change(block, k)
        allowed = (block.chosen[k] + block.chosen_touches[k] > 0) & (
            (step > block.tabu_until[k]) | (change < to_record)
        )
        if allowed & (change < lowest):
            best, lowest = k, change
    return best


@kernel
def _grow(block: Block, centre: int) -> None:
    """Search for the best E-set around the centre cycle, and leave it in `best_chosen`."""
    cycles, rng = block.assembly.cycles, block.assembly.mating.rng
    _reach(block, centre)
    block.chosen_size, block.best_chosen[centre] = 0, 1
    loose_ends = _toggle(block, centre)
    # Limit the size: choosing every cycle leaves no loose end, but only turns A into B.
    largest = block.chosen_size + 3 * (cycles.start[cycles.count] - block.chosen_size) // 4
    for k in block.reached[1 : block.reached_count]:
        if len(cycle(cycles, k)) < len(cycle(cycles, centre)) and below(rng, 2):
            loose_ends += _toggle(block, k)
    fewest, step, improved_at = block.degree[centre], 0, 0
    while fewest > 0 and step - improved_at < TABU_PATIENCE:
        if loose_ends < fewest and block.chosen_size <= largest:
            fewest, improved_at = loose_ends, step
            for k in block.reached[: block.reached_count]:
                block.best_chosen[k] = block.chosen[k]
        step += 1
        k = _best_toggle(block, step, fewest - loose_ends)
        if k >= 0:
            loose_ends += _toggle(block, k)
            block.tabu_until[k] = step + 1 + below(rng, LONGEST_TABU)


@kernel
def eax_block(block: Block) -> int:
    assembly, cycles, mating = block.assembly, block.assembly.cycles, block.assembly.mating
    if mating.attempt == 0:
        split(cycles)
        _find_touches(block)
    if mating.attempt >= cycles.count:
        return Outcome.EXHAUSTED.value
    centre = 0
    for k in range(cycles.count):
        centre = k if block.unused_size[k] > block.unused_size[centre] else centre
    block.unused_size[centre] = block.reached_count = 0
    _grow(block, centre)
    begin_child(assembly)
    for k in block.reached[: block.reached_count]:
        block.is_reached[k] = 0
        if block.best_chosen[k]:
            choose_cycle(assembly, k)
    outcome = assembly.assemble.call()
    # Drop a child that is almost a copy of the second parent, as it would only reduce diversity.
    if (
        mating.child.cost == parents(mating)[1].cost
        and 2 * mating.child.edit.length >= cycles.start[cycles.count]
    ):
        return Outcome.HOPELESS.value
    return outcome
