"""An island's edge table must never fill up, because a search in a full one would not end."""

from dataclasses import replace

import numpy as np
import pytest

from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.evolution.island import Island, Tours
from islands.objectives.registry import objective_of
from islands.problem.problem import Problem
from islands.tour.edge_table import has_room, new_edge_table
from islands.tour.shared_table import new_shared_table


def island_that_shares(size, seed):
    """Its tours are random and directed, so any two have few edges in common."""
    objective = objective_of(Problem.from_matrix(np.random.default_rng(seed).random((size, size))))
    plan = replace(objective.default_island("ox", None), population=4, init="random", local_search="none")
    table = new_edge_table(size, True, plan.population, shared := new_shared_table(size, True))
    island = Island(objective, plan, stream(seed), table, Halt())
    island.populate()
    shared.add_rows(table.take_changes())
    table.release()
    return island


@pytest.mark.parametrize("step", ["take_copies", "swap_elites"])
def test_there_is_room_for_the_edges_that_leave_with_a_tour(step):
    island = island_that_shares(40, seed=1)
    immigrant = Tours(np.random.default_rng(2).permutation(40)[None].astype(np.int32), np.array([0]))
    getattr(island, step)(immigrant, **{"recount": True} if step == "swap_elites" else {})
    assert island.table.used > 70 and has_room(island.table, 0)


def test_there_is_room_for_a_child_that_is_unlike_its_parent():
    island = island_that_shares(40, seed=1)
    assert island.genitor.edges_per_pairing == 80
    island.evolve(20, finishing=False, most_children=10**6)
    assert island.genitor.accepted and has_room(island.table, 0)
