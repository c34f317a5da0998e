"""Starting and improving sequences, whatever the objective."""

import numpy as np

from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random, random_bits, shuffle
from islands.objectives.assembly_line import AssemblyLine
from islands.objectives.flow_shop import FlowShop
from islands.objectives.flow_shop_insertion import insert_in_turn, makespan, new_shop, reinsert_all
from islands.objectives.hill_climbing import Climb, climb
from islands.objectives.python import Objective
from islands.objectives.wait_and_see import schedule_line


def climbing_trials(size: int) -> int:
    """The moves that `insertion` tries on a child, when each needs the whole sequence scored."""
    return min(max(size // 4, 10), 50)


def bind_improver(objective: Objective, local_search: str, order: Cities, rng: Random, halt: Halt) -> Hook:
    """A hook that improves `order` in place, unless `local_search` is `none`, and returns its score."""
    if isinstance(objective, FlowShop):
        shop = new_shop(objective.ticks, order, rng, halt)
        return Hook(makespan if local_search == "none" else reinsert_all, shop)
    if isinstance(objective, AssemblyLine):
        score = Hook(schedule_line, objective.new_line(order))
    else:
        score = Hook(lambda _: objective.score(order))
    if local_search == "none":
        return score
    return Hook(
        climb, Climb(order=order, score=score, trials=climbing_trials(len(order)), rng=rng, halt=halt)
    )


def construct(objective: Objective, init: str, order: Cities, rng: Random, halt: Halt | None = None) -> None:
    """Fill `order` with a start. Nothing is known of a Python objective, so its starts are random."""
    order[:] = np.arange(len(order))
    shuffle(rng, order)
    if init == "random":
        return
    generator = np.random.default_rng(random_bits(rng))
    if isinstance(objective, FlowShop):
        order[:] = np.argsort(
            -objective.ticks.sum(axis=1) * generator.uniform(1, 1.5, len(order)), kind="stable"
        )
        insert_in_turn(new_shop(objective.ticks, order, rng, halt or Halt()))
    elif isinstance(objective, AssemblyLine):  # each type in one batch
        order[:] = np.argsort(generator.permutation(len(objective.types))[objective.job_type], kind="stable")
