"""A run's progress as plain lines."""

from collections.abc import Callable

from islands.plan import Plan
from islands.planning.setups import setups
from islands.problem.problem import Problem
from islands.running.driver.observer import Observer


class Log(Observer):
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self.problem: Problem | None = None  # described once the run starts, so that a refusal stays one line

    def started(self, plan: Plan) -> None:
        if self.problem:
            self.note(self.problem.headline)
        where = f"; backend {plan.runtime.backend}, workers {plan.runtime.workers}, seed {plan.seed}"
        self.note(plan.search.title + (where if plan.search.islands else ""))
        for setup in setups(plan.search):
            self.note(f"  {setup}")

    def note(self, message: str) -> None:
        self._write(message)
