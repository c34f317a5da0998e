import numpy as np
import pytest

from islands.plan import MigrationPlan
from islands.problem.problem import Problem
from islands.search.archipelago.layout import Layout
from islands.search.archipelago.node import Node
from islands.search.archipelago.topologies import TOPOLOGIES
from islands.search.protocol import Budget
from tests.search.test_rounds import EAX
from tests.searches import placed, planned

POINTS = Problem.from_points(np.random.default_rng(1).random((200, 2)))


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_every_island_gets_what_it_sends_and_none_sends_to_itself(topology):
    for count in range(2, 14):
        layout = Layout(
            (EAX,) * count, (0,) * count, MigrationPlan(topology, 1, 3, "move", True), True, (1, 0)
        )
        for epoch in range(12):
            moves = layout.moves(epoch)
            every = [] if topology == "none" else [(k, rank) for k in range(count) for rank in range(3)]
            assert sorted((move.source, move.rank) for move in moves) == every
            assert sorted((move.target, move.rank) for move in moves) == every
            assert all(move.source != move.target for move in moves)
        reached = {move.target for epoch in range(12) for move in layout.moves(epoch) if move.source == 0}
        if count == 12:
            expected = {"ring": {1}, "torus": {1, 3, 4, 8}, "complete": set(range(1, 12)), "none": set()}
            assert len(reached) > 4 if topology == "random" else reached == expected[topology]


def migrated(mode, nodes, is_cooled, epochs=1):
    """Return the costs of three islands' tours whose turn it is, before and after they only migrate."""
    listed = [{"count": 3, "population": 12, **({} if is_cooled else {"replacement": "worst"})}]
    search, backend = placed(
        POINTS, planned(POINTS, islands=listed, migration={"mode": mode, "elites": 2}), nodes
    )
    costs = []
    for _ in range(epochs + 1):
        search.step(backend, Budget(children=0))
        costs.append(search.snapshot(backend).arrays["costs"].reshape(3, 12))
    turn = slice(epochs % 2, None, 2) if is_cooled else slice(None)
    assert not is_cooled or (costs[-1] == costs[-2])[:, 1 - epochs % 2 :: 2].all()
    return [[sorted(row[turn]) for row in each.tolist()] for each in costs[-2:]]


@pytest.mark.parametrize("epochs", [1, 2, 3])
@pytest.mark.parametrize("is_cooled", [True, False])
@pytest.mark.parametrize("nodes", [1, 3])
def test_the_best_tours_move_to_the_next_island(nodes, is_cooled, epochs):
    before, after = migrated("move", nodes, is_cooled, epochs)
    assert after == [sorted(before[k - 1][:2] + before[k][2:]) for k in range(3)]


@pytest.mark.parametrize("is_cooled", [True, False])
@pytest.mark.parametrize("nodes", [1, 3])
def test_copies_of_the_best_tours_push_out_the_worst(nodes, is_cooled):
    before, after = migrated("copy", nodes, is_cooled)
    assert after == [sorted(before[k - 1][:2] + before[k])[:-2] for k in range(3)] != before


def test_an_island_takes_no_copy_of_a_tour_that_it_has():
    _, after = migrated("copy", 1, is_cooled=False, epochs=5)
    assert [len(set(costs)) for costs in after] == [12] * 3


def test_a_node_is_sent_only_its_own_immigrants_and_each_task_counts_what_it_sends(monkeypatch):
    breed, got, sent = Node.breed, [], []

    def watched(node, schedule, changes, arrivals):
        got.extend(move.target in node.islands for each in arrivals for move in each)
        return breed(node, schedule, changes, arrivals)

    monkeypatch.setattr(Node, "breed", watched)
    plan = planned(POINTS, islands=[{"count": 6, "population": 16}], migration={"topology": "complete"})
    search, backend = placed(POINTS, plan, 3)
    call = backend.call

    def counting(tasks):
        replies = call(tasks)
        sent.extend(tasks[k].references - len(reply.emigrants) for k, reply in replies.items())
        return replies

    backend.call = counting
    for _ in range(4):
        search.step(backend, Budget())
    assert set(got) == {True} and set(sent) == {1}  # the one is for the table's changes


def test_a_copy_that_is_worse_than_every_tour_is_not_taken():
    good, poor = ({"population": 6, "replacement": "worst", "init": init} for init in ("greedy", "random"))
    plan = planned(POINTS, islands=[good, poor | {"local_search": "none"}], migration={"mode": "copy"})
    search, backend = placed(POINTS, plan, 1)
    before, after = (search.step(backend, Budget(children=0)).islands for _ in range(2))
    assert after[0].mean == before[0].mean and after[1].mean < before[1].mean


def test_a_larger_round_sends_as_large_a_share_of_its_tours():
    keys = {
        "islands": [{"count": 2, "population": 12}],
        "migration": {"elites": 2},
        "restarts": {"scales": [3]},
    }
    search, backend = placed(POINTS, planned(POINTS, **keys), 1)
    epochs = [search.step(backend, Budget(children=0)) for _ in range(2)]
    assert epochs[-1].migrations == [(0, 1, 6), (1, 0, 6)]
