"""The default islands for a problem that has only a cost for a whole sequence."""

from islands.config.schema import IslandConfig
from islands.problem.problem import Problem

# Nobody knows in advance whether adjacency (erx), order (ox) or position (cx, pmx) matters.
_MIX = (("erx-enhanced", "inversion"), ("ox", "insertion"), ("pmx", "swap"), ("cx", "insertion"))


def default_islands(problem: Problem, workers: int, seconds_left: float | None) -> tuple[IslandConfig, ...]:
    count = -(-workers // len(_MIX))
    return tuple(
        IslandConfig.model_validate(
            island_defaults(problem, seconds_left) | {"crossover": name, "mutation": mutation, "count": count}
        )
        for name, mutation in _MIX
    )


def island_defaults(problem: Problem, seconds_left: float | None) -> dict[str, object]:
    """For the keys that a configured island leaves open."""
    return {
        "population": 12 if _is_flow_shop(problem) else 4,
        "bias": 1.5,
        "children": 1,
        "replacement": "parent",
        "init": "greedy",
        "local_search": "insertion",
        "mutation_rate": 0.5,
    }


def default_interval(problem: Problem, islands: tuple[IslandConfig, ...]) -> int:
    """Generations to an epoch."""
    return 10 if _is_flow_shop(problem) else 1


def _is_flow_shop(problem: Problem) -> bool:
    return problem.objective is not None and problem.objective.kind == "flowshop"
