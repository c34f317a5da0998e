"""Finds settings that will not do what their names suggest, so that the log can say so."""

from collections.abc import Iterator

from islands.plan import SearchPlan
from islands.planning.config.schema import Config
from islands.problem.problem import Problem


def notes_on_settings(problem: Problem, config: Config, search: SearchPlan) -> Iterator[str]:
    for number, (_, island) in enumerate(zip(config.islands, search.islands, strict=False)):
        key = f"islands.{number}.local_search"
        if island.local_search in ("2-opt", "lin-kernighan") and problem.has_order_rules:
            yield f"{key}: with precedences or time windows, this is the same search as 3-opt"
        elif island.local_search == "2-opt" and problem.directed:
            yield (
                f"{key}: a 2-opt move reverses a section, which changes its cost on a directed problem, "
                "so this island swaps two sections instead, as 3-opt does"
            )
