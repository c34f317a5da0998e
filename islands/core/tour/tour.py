"""A tour, held in the three forms that crossovers need: order, positions and links."""

import numpy as np

from islands.compiled import Cities, Struct, inline_kernel, kernel


class Tour(Struct):
    """A tour and its cost. `position` and `links` are derived from `order`."""

    cost: int
    directed: bool
    order: Cities
    position: Cities
    # A city's two neighbours, at 2 * city: predecessor and successor when directed, else ascending.
    links: Cities


def new_tour(order: Cities, cost: int, directed: bool) -> Tour:
    size = len(order)
    tour = Tour(
        cost=cost,
        directed=directed,
        order=np.array(order, np.int32),
        position=np.empty(size, np.int32),
        links=np.empty(2 * size, np.int32),
    )
    reindex(tour)
    return tour


@inline_kernel
def set_links(tour: Tour, city: int, before: int, after: int) -> None:
    tour.links[2 * city] = before if tour.directed else min(before, after)
    tour.links[2 * city + 1] = after if tour.directed else max(before, after)


@kernel
def reindex(tour: Tour) -> None:
    """Rebuild `position` and `links` from `order`."""
    size = len(tour.order)
    before = tour.order[-1]
    for i in range(size):
        city = tour.order[i]
        tour.position[city] = i
        set_links(tour, city, before, tour.order[i + 1 if i + 1 < size else 0])
        before = city


@inline_kernel
def has_edge(tour: Tour, a: int, b: int) -> bool:
    return (tour.links[2 * a + 1] == b) | ((tour.links[2 * a] == b) & (not tour.directed))


@inline_kernel
def links_differ(links: Cities, others: Cities, city: int) -> bool:
    return (links[2 * city] != others[2 * city]) | (links[2 * city + 1] != others[2 * city + 1])


@inline_kernel
def successor(tour: Tour, city: int) -> int:
    """Return the next city in `order`, wrapping round at the end."""
    after = tour.position[city] + 1
    return tour.order[after if after < len(tour.order) else 0]


@kernel
def copy_cities(source: Cities, target: Cities) -> None:
    for i in range(len(source)):
        target[i] = source[i]
