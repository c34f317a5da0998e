"""Every topology by name."""

import importlib

TOPOLOGIES = {
    "ring": "ring",
    "torus": "torus",
    "complete": "complete",
    "random": "random_ring",
    "none": "isolated",
}


def routes_of(topology: str, islands: int, seeds: tuple[int, ...]) -> list[list[int]]:
    if islands < 2:
        return []
    module = importlib.import_module(f"islands.archipelago.topologies.{TOPOLOGIES[topology]}")
    return module.routes(islands, seeds)
