"""Where each elite goes.

Elites are dealt over a topology's routes in turn, so every island receives as many as it sends, and no
population changes size.
"""

from islands.archipelago.topologies.registry import routes_of


def destinations(topology: str, islands: int, elites: int, seed: int, epoch: int) -> list[list[int]]:
    """Return, for each elite in order of rank, the island that each island sends it to."""
    routes = routes_of(topology, islands, (seed, epoch))
    return [routes[(epoch * elites + rank) % len(routes)] for rank in range(elites if routes else 0)]
