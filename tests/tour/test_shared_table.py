from collections import Counter

import numpy as np
import pytest

from islands.tour.edge_table import count_edge, entropy_by_count, frequency, new_edge_table
from islands.tour.shared_table import entropy, new_shared_table
from tests.workers import counted


def random_changes(rng, held, size, directed, count):
    """Rows that take no count below zero. City 0 has far more edges than the others."""
    rows = []
    for a, b in rng.integers(0, size, (count, 2)).tolist():
        a = a * (a % 3 > 0)
        if a != b:
            edge = (a, b) if directed else (min(a, b), max(a, b))
            rows.append((a, b, int(rng.integers(-held[edge], 3))))
            held[edge] += rows[-1][2]
    return np.array(rows, np.int32)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("size", [5, 60, 700])
def test_the_counts_equal_a_counter_as_the_table_grows(size, directed):
    rng, held, table = np.random.default_rng(size), Counter(), new_shared_table(size, directed)
    for _ in range(6):
        table.add_rows(random_changes(rng, held, size, directed, 3000))
        assert counted(table.rows(), directed) == +held
    by_count = entropy_by_count(max(held.values()))
    assert entropy(table, by_count, 0, table.blocks) == pytest.approx(by_count[list(held.values())].sum())


@pytest.mark.parametrize("directed", [False, True])
def test_an_island_sees_its_own_changes_over_the_shared_counts_until_it_hands_them_in(directed):
    rng, held, shared = np.random.default_rng(1), Counter(), new_shared_table(40, directed)
    shared.add_rows(random_changes(rng, held, 40, directed, 300))
    view = new_edge_table(40, directed, 50, shared)
    for _ in range(3):
        before = held.copy()
        for a, b, change in random_changes(rng, held, 40, directed, 400).tolist():
            view.reserve(1)
            count_edge(view, a, b, change)
        assert all(frequency(view, *edge) == count for edge, count in held.items())
        changes = view.take_changes()
        assert all(frequency(view, *edge) == before[edge] for edge in held)
        shared.add_rows(changes)
        assert counted(shared.rows(), directed) == +held
