"""A run's progress as plain lines."""

from collections import Counter
from collections.abc import Callable

from islands.config.schema import Config
from islands.crossover.registry import label
from islands.problem.problem import Problem
from islands.run.observer import Observer


class Log(Observer):
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self.problem: Problem | None = None  # described once the run starts, so that a refusal stays one line

    def started(self, config: Config) -> None:
        if self.problem:
            self.note(problem_line(self.problem))
        self.note(plan_line(config))

    def note(self, message: str) -> None:
        self._write(message)


def problem_line(problem: Problem) -> str:
    return f"{problem.name}: {problem.description}"


def plan_line(config: Config) -> str:
    if config.method == "exact":
        return "Solving exactly"
    method = "Improving one tour region by region"
    if config.method == "islands":
        kinds: Counter[str] = Counter()
        for island in config.islands:
            kinds[f"{island.population} tours with {label(island.crossover)}"] += island.count
        mix = ", ".join(kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items())
        method = f"Islands: {mix}"
    runtime = config.runtime
    return f"{method}; backend {runtime.backend}, workers {runtime.workers}, seed {config.seed}"
