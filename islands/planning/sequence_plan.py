"""The default islands for a problem that has only a cost for a whole sequence."""

from islands.config.schema import IslandConfig, MigrationConfig
from islands.objectives.flow_shop import FlowShop
from islands.objectives.sequence import climbing_trials
from islands.problem.problem import Problem

# Nobody knows in advance whether adjacency (erx), order (ox) or position (pmx, cx) matters.
_MIX = (("erx-enhanced", "inversion"), ("ox", "insertion"), ("pmx", "swap"), ("cx", "insertion"))

# Scores that an island works out in an epoch: enough to hide a round trip to Ray, and no more.
_PYTHON_SCORES = 250
_COMPILED_SCORES = 1500
_FLOW_SHOP_STEPS = 1_500_000  # children × jobs² × machines
_LONGEST_INTERVAL = 20


def default_islands(problem: Problem, workers: int, seconds_left: float | None) -> tuple[IslandConfig, ...]:
    """Where each move costs a whole score, tiny populations gain fastest.

    Under a time limit, restarts make them larger. Without one, the first round may be the last.
    """
    is_flow_shop = isinstance(problem.objective, FlowShop)
    population = 12 if is_flow_shop else 8 if seconds_left is None else 3
    count = max(len(_MIX), workers) if seconds_left is None else workers * -(-len(_MIX) // workers)
    return tuple(
        IslandConfig.model_validate(
            {
                "crossover": crossover,
                "count": len(range(number, count, len(_MIX))),
                "population": population,
                "bias": 1.5,
                "children": 1,
                "replacement": "worst",
                "init": "greedy",
                "local_search": "insertion",
                "mutation": mutation,
                "mutation_rate": 1.0 if is_flow_shop else 0.1,
            }
        )
        for number, (crossover, mutation) in enumerate(_MIX)
    )


def default_migration(
    problem: Problem, islands: tuple[IslandConfig, ...], given: MigrationConfig
) -> MigrationConfig:
    """With the interval and the mode filled in. Copies spread a gain that took many scores to find."""
    is_flow_shop = isinstance(problem.objective, FlowShop)
    mode = given.mode if "mode" in given.model_fields_set or is_flow_shop else "copy"
    interval = given.interval or min(_interval(problem, island) for island in islands)
    return given.model_copy(update={"mode": mode, "interval": interval})


def _interval(problem: Problem, island: IslandConfig) -> int:
    objective, is_improved = problem.objective, island.local_search != "none"
    if isinstance(objective, FlowShop):
        children = _FLOW_SHOP_STEPS / (objective.times.size * (problem.size if is_improved else 1))
    else:
        scores = _PYTHON_SCORES if objective.kind == "python" else _COMPILED_SCORES
        children = scores / (1 + is_improved * climbing_trials(problem.size))
    generations = children / ((island.population or 1) * (island.children or 1))
    return max(1, min(round(generations), _LONGEST_INTERVAL))
