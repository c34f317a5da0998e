from collections import Counter
from contextlib import closing

import numpy as np
import pytest

from islands.compiled.halt import Halt
from islands.compiled.team import Team
from islands.core.tour.edge_table import _count_edge, frequency, has_room, new_edge_table
from islands.core.tour.shared_table import edge_key, entropy_by_count, new_shared_table, summed
from tests.searches import counted


def random_changes(rng, held, size, directed, count):
    """Rows that take no count below zero. City 0 has far more edges than the others."""
    rows = []
    for a, b in rng.integers(0, size, (count, 2)).tolist():
        a = a * (a % 3 > 0)
        if a != b:
            edge = (a, b) if directed else (min(a, b), max(a, b))
            rows.append((*edge_key(directed, a, b), int(rng.integers(-held[edge], 3))))
            held[edge] += rows[-1][2]
    return np.array(rows, np.int32)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("size", [5, 60, 700])
def test_the_counts_equal_a_counter_as_the_table_grows(size, directed):
    rng, held, table = np.random.default_rng(size), Counter(), new_shared_table(size, directed, 2000)
    with closing(Team(3, Halt())) as team:
        for _ in range(6):
            table.add([summed([random_changes(rng, held, size, directed, 1500)]) for _ in range(2)], team)
            assert counted(table.rows(), directed) == +held
    assert table.entropies.sum() == pytest.approx(entropy_by_count(2000)[list(held.values())].sum())


@pytest.mark.parametrize("directed", [False, True])
def test_an_island_sees_its_own_changes_over_the_shared_counts_until_it_forgets_them(directed):
    rng, held, view = np.random.default_rng(1), Counter(), new_edge_table(40, directed)
    view.shared = new_shared_table(40, directed, 200)
    for _ in range(3):
        before, changes = held.copy(), random_changes(rng, held, 40, directed, 400)
        for a, b, change in changes.tolist():
            view.reserve(1)
            _count_edge(view, a, b, change)
            assert has_room(view, 0)  # a search in a full table would not end
        assert all(frequency(view, *edge) == count for edge, count in held.items())
        view.forget()
        assert all(frequency(view, *edge) == before[edge] for edge in held)
        view.shared.add([summed([changes])], Team(1, Halt()))
