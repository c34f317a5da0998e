"""A tour of the cities 0 to n - 1 as a path, an adjacency list or an ordinal list.

A path lists the cities in visiting order. An adjacency list has each city's successor at the
city's own index. An ordinal list has each city's place in the sorted list of those not yet visited.
"""

import numpy as np
from numpy.typing import ArrayLike

from islands.compiled import Cities, kernel
from islands.errors import InputError
from islands.problem.indexes import as_whole_numbers, is_permutation

__all__ = ["adjacency_to_path", "ordinal_to_path", "path_to_adjacency", "path_to_ordinal"]


def path_to_adjacency(path: ArrayLike) -> Cities:
    """Return each city's successor on `path`, at the city's own index."""
    cities = as_permutation(path, "a path")
    adjacency = np.empty_like(cities)
    adjacency[cities] = np.roll(cities, -1)
    return adjacency


def adjacency_to_path(adjacency: ArrayLike, start: int = 0) -> Cities:
    """Return the cities in visiting order from `start`. The successors must form a single tour."""
    successors = as_permutation(adjacency, "an adjacency list").tolist()
    if not (isinstance(start, int | np.integer) and 0 <= start < len(successors)):
        raise InputError(f"the start must be a city from 0 to {len(successors) - 1}, not {start}")
    path = [start]
    while successors[path[-1]] != start:
        path.append(successors[path[-1]])
    if len(path) < len(successors):
        raise InputError(f"the adjacency list closes a subtour after {len(path)} of {len(successors)} cities")
    return np.array(path, np.int32)


def path_to_ordinal(path: ArrayLike) -> Cities:
    """Return, for each stop of `path`, its place among the cities that are not yet visited."""
    cities = as_permutation(path, "a path")
    write_ordinal(cities, cities, np.empty_like(cities))
    return cities


def ordinal_to_path(ordinal: ArrayLike) -> Cities:
    """Return the cities in the visiting order that an ordinal list stands for."""
    places = as_whole_numbers(ordinal, "an ordinal list")
    if not (places.ndim == 1 and np.all((places >= 0) & (places < np.arange(len(places), 0, -1)))):
        raise InputError("entry i of an ordinal list of n cities must be a whole number from 0 to n - 1 - i")
    path = places.astype(np.int32)
    read_ordinal(path, path, np.empty_like(path))
    return path


def as_permutation(values: ArrayLike, what: str) -> Cities:
    """Return a copy of `values`, which must hold each number from 0 up once."""
    cities = as_whole_numbers(values, what)
    if not is_permutation(cities):
        raise InputError(f"{what} must hold each whole number from 0 to n - 1 once; ids are not indexes")
    return np.array(cities, np.int32, order="C")


# The reference list is a Fenwick tree that counts the unvisited cities, so a conversion is n log n.


@kernel
def _fill(reference: Cities) -> None:
    for node in range(1, len(reference) + 1):
        reference[node - 1] = node & -node


@kernel
def _remove(reference: Cities, city: int) -> None:
    node = city + 1
    while node <= len(reference):
        reference[node - 1] -= 1
        node += node & -node


@kernel
def write_ordinal(path: Cities, ordinal: Cities, reference: Cities) -> None:
    """`reference` is scratch. `ordinal` may be `path` itself."""
    _fill(reference)
    for i in range(len(path)):
        place, node = 0, np.int64(path[i])
        while node > 0:
            place += reference[node - 1]
            node &= node - 1
        _remove(reference, path[i])
        ordinal[i] = place


@kernel
def read_ordinal(ordinal: Cities, path: Cities, reference: Cities) -> None:
    """`reference` is scratch. `path` may be `ordinal` itself."""
    _fill(reference)
    widest = 1
    while 2 * widest <= len(reference):
        widest *= 2
    for i in range(len(ordinal)):
        city, place, step = 0, ordinal[i], widest
        while step > 0:
            if city + step <= len(reference) and reference[city + step - 1] <= place:
                city += step
                place -= reference[city - 1]
            step >>= 1
        _remove(reference, city)
        path[i] = city
