"""A run's progress as plain lines."""

from collections import Counter
from collections.abc import Callable

from islands.driver.observer import Observer
from islands.plan import ArchipelagoPlan, ExactPlan, Plan, PopulationPlan
from islands.problem.problem import Problem
from islands.user_code import describe


class Log(Observer):
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self.problem: Problem | None = None  # described once the run starts, so that a refusal stays one line

    def started(self, plan: Plan) -> None:
        if self.problem:
            self.note(problem_line(self.problem))
        self.note(plan_line(plan))

    def note(self, message: str) -> None:
        self._write(message)


def problem_line(problem: Problem) -> str:
    return f"{problem.name}: {problem.description}"


def plan_line(plan: Plan) -> str:
    if isinstance(plan.search, ExactPlan):
        return "Solving exactly"
    method = "Improving one tour region by region"
    if isinstance(plan.search, PopulationPlan):
        (island,) = plan.search.islands
        method = f"One population: {island.population} tours with {describe(island.crossover())}"
    elif isinstance(plan.search, ArchipelagoPlan):
        kinds: Counter[str] = Counter()
        for island in plan.search.islands:
            kinds[f"{island.population} tours with {describe(island.crossover())}"] += island.count
        mix = ", ".join(kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items())
        method = f"Islands: {mix}"
    return f"{method}; backend {plan.runtime.backend}, workers {plan.runtime.workers}, seed {plan.seed}"
