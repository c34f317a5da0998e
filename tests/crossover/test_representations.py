import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands.crossover.representations import (
    adjacency_to_path,
    ordinal_to_path,
    path_to_adjacency,
    path_to_ordinal,
)
from islands.errors import InputError

PATH = [0, 2, 4, 6, 1, 5, 9, 10, 7, 3, 8]
ADJACENCY = [2, 5, 4, 8, 6, 9, 1, 3, 0, 10, 7]
ORDINAL = [0, 1, 2, 3, 0, 1, 3, 3, 1, 0, 0]


def test_the_worked_example():
    assert path_to_adjacency(PATH).tolist() == ADJACENCY
    assert adjacency_to_path(ADJACENCY).tolist() == PATH
    assert path_to_ordinal(PATH).tolist() == ORDINAL
    assert ordinal_to_path(ORDINAL).tolist() == PATH


@settings(deadline=None, derandomize=True, database=None)
@given(st.integers(1, 70).flatmap(lambda size: st.permutations(range(size))))
def test_conversions_follow_their_definitions_and_come_back(path):
    ordinal = path_to_ordinal(path)
    assert ordinal.tolist() == [sorted(path[i:]).index(city) for i, city in enumerate(path)]
    assert ordinal_to_path(ordinal).tolist() == path
    assert adjacency_to_path(path_to_adjacency(path), start=path[0]).tolist() == path


@pytest.mark.parametrize(
    ("convert", "values", "cause"),
    [
        (adjacency_to_path, [1, 0, 3, 2], "subtour after 2 of 4"),
        (path_to_ordinal, [1, 2, 3], "from 0 to n - 1 once"),
        (path_to_adjacency, [0.5, 1], "whole number"),
        (ordinal_to_path, [0, 2, 0], "n - 1 - i"),
    ],
)
def test_what_is_not_a_tour_is_refused(convert, values, cause):
    with pytest.raises(InputError, match=cause):
        convert(values)
