"""Makes the search that a plan calls for."""

from islands.compiled import Cities
from islands.objectives.base import Objective
from islands.plan import ArchipelagoPlan, RegionsPlan, SearchPlan
from islands.search.protocol import Search


def make_search(
    objective: Objective, plan: SearchPlan, seed: int, warm_start: Cities | None = None
) -> Search:
    """`warm_start` is in the search's numbering. Only the chosen method is imported, to start sooner."""
    if isinstance(plan, ArchipelagoPlan):
        from islands.search.archipelago.search import IslandSearch

        return IslandSearch(objective, plan, seed, warm_start)
    if isinstance(plan, RegionsPlan):
        from islands.search.regions.search import RegionSearch

        return RegionSearch(objective, plan, seed, warm_start)
    from islands.search.exact import ExactSearch

    return ExactSearch(objective, plan, warm_start)
