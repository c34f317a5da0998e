"""What an island must be like to be bred as a shared population."""

from islands.crossover.registry import crossover_traits
from islands.plan import IslandPlan


def unmet_needs_of_sharing(island: IslandPlan) -> list[str]:
    """Other threads see only a tour's links, and its children must stay edits of it."""
    needs = {
        "an EAX crossover": all(crossover_traits(crossover).makes_edits for crossover in island.crossovers),
        "replacement: parent": island.replacement == "parent",
        "mutation_rate: 0": island.mutation_rate == 0,
        "crossover_rate: 1": island.crossover_rate == 1,
    }
    return [need for need, is_met in needs.items() if not is_met]
