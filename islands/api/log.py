"""A run's progress as plain lines."""

from collections.abc import Callable

from islands.plan import ArchipelagoPlan, ExactPlan, Plan
from islands.planning.setups import setups
from islands.problem.description import counted
from islands.problem.problem import Problem
from islands.running.driver.observer import Observer


class Log(Observer):
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self.problem: Problem | None = None  # described once the run starts, so that a refusal stays one line

    def started(self, plan: Plan) -> None:
        if self.problem:
            self.note(problem_line(self.problem))
        self.note(plan_line(plan))
        for line in island_lines(plan):
            self.note(line)

    def note(self, message: str) -> None:
        self._write(message)


def problem_line(problem: Problem) -> str:
    return f"{problem.name}: {problem.description}"


def plan_line(plan: Plan) -> str:
    if isinstance(plan.search, ExactPlan):
        return "Solving exactly"
    method = "Improving one tour region by region"
    if isinstance(plan.search, ArchipelagoPlan):
        method = counted(plan.search.count, "island")
    return f"{method}; backend {plan.runtime.backend}, workers {plan.runtime.workers}, seed {plan.seed}"


def island_lines(plan: Plan) -> list[str]:
    return [f"  {setup}" for setup in setups(plan.search)]
