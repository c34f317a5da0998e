"""What every registered crossover, mutation, selection and replacement rule does on an island."""

import numpy as np
import pytest

from islands.core.encoding.costs import tour_cost
from islands.crossover.registry import CROSSOVERS
from islands.operators.mutation.registry import MUTATIONS
from islands.operators.replacement.registry import REPLACEMENTS
from islands.operators.selection.registry import SELECTIONS
from islands.problem.problem import Problem
from islands.search.protocol import Budget
from tests.searches import as_stored, counted, placed, planned, recount

RNG = np.random.default_rng(1)
PROBLEMS = {
    "points": Problem.from_points(RNG.random((40, 2))),
    "directed": Problem.from_matrix(RNG.integers(1, 999, (40, 40))),
}
ISLAND = {"crossover": "ox", "count": 2, "population": 10, "init": "random", "local_search": "none"}
# Beside a mutation nothing else makes a child, so any gain is its own.
PARTS = {
    **{f"crossover {name}": {"crossover": name} for name in CROSSOVERS},
    **{f"mutation {name}": {"mutation": name, "mutation_rate": 1, "crossover_rate": 0} for name in MUTATIONS},
    **{f"selection {name}": {"selection": name} for name in SELECTIONS},
    **{f"replacement {name}": {"replacement": name, "children": 3} for name in REPLACEMENTS},
}


def state_after_an_epoch(search, backend):
    search.step(backend, Budget())
    return as_stored(search.snapshot(backend))


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
@pytest.mark.parametrize("keys", PARTS.values(), ids=PARTS)
def test_a_part_improves_true_tours_and_depends_on_nothing_but_the_seed(keys, problem):
    plan = planned(problem, islands=[ISLAND | keys], migration={"interval": 2})
    search, backend = placed(problem, plan, 1)
    costs, states = backend.all[0].objective.encoding.costs, []
    for _ in range(4):
        states.append(state := state_after_an_epoch(search, backend))
        assert (np.sort(state.arrays["tours"]) == np.arange(costs.size)).all()
        assert [tour_cost(costs, order) for order in state.arrays["tours"]] == state.arrays["costs"].tolist()
    assert states[-1].arrays["costs"].sum() < states[0].arrays["costs"].sum()
    [node] = backend.nodes
    assert counted(node.table.rows(), costs.directed) == recount(states[-2].arrays["tours"], costs.directed)

    elsewhere = state_after_an_epoch(*placed(problem, plan, 2, snapshot=states[-2]))
    assert np.array_equal(elsewhere.arrays["tours"], states[-1].arrays["tours"])
