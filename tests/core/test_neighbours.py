import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from islands.core.encoding.costs import distance
from islands.core.encoding.encoding import encode
from islands.problem.problem import Problem

RNG = np.random.default_rng(1)
SHAPES = {
    "few": RNG.random((6, 2)),
    "uniform": RNG.random((300, 2)),
    "space": RNG.random((300, 3)),
    "line": np.column_stack([RNG.random(300), np.zeros(300)]),
    "lattice": np.indices((17, 17)).reshape(2, -1).T,
    "clusters": RNG.random((300, 2)) + 1000 * RNG.random((6, 2)).repeat(50, axis=0),
    "coincident": RNG.random((6, 2)).repeat(50, axis=0),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_neighbours_begin_with_the_nearest_and_connect_all_places(shape):
    encoding = encode(Problem.from_points(SHAPES[shape]))
    size, near = encoding.size, encoding.neighbours
    for city in range(0, size, 7):
        row, listed = (
            np.array([distance(encoding.costs, city, other) for other in range(size)]),
            near.city[city],
        )
        assert len(set(listed) - {city}) == len(listed) == min(12, size - 1) and listed.min() >= 0
        assert near.cost[city].tolist() == row[listed].tolist() == sorted(row[listed])
        assert near.cost[city, :4].tolist() == np.sort(row)[1:5].tolist()
    rows = np.arange(size).repeat(near.city.shape[1])
    assert connected_components(csr_array((np.ones(len(rows)), (rows, near.city.ravel()))))[0] == 1
