"""A distributed island-model optimiser for travelling-salesman and sequencing problems."""

import importlib
from typing import TYPE_CHECKING, Any

from islands.errors import InfeasibleError, InputError, InputWarning, RunError

if TYPE_CHECKING:
    from islands.api import load, lower_bound, merge, report, resume, run, solve, solve_many
    from islands.api.operators import Crossover, Mutation
    from islands.experiment.api import Comparison, compare
    from islands.problem.problem import Problem
    from islands.running.driver.observer import Progress
    from islands.running.driver.result import Result

__version__ = "0.2.0"
__all__ = [
    "Comparison",
    "Crossover",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Mutation",
    "Problem",
    "Progress",
    "Result",
    "RunError",
    "compare",
    "load",
    "lower_bound",
    "merge",
    "report",
    "resume",
    "run",
    "solve",
    "solve_many",
]

# Imported on first use, as `islands --help` passes through here.
_MODULES = {
    **dict.fromkeys(
        ("load", "lower_bound", "merge", "report", "resume", "run", "solve", "solve_many"), "islands.api"
    ),
    **dict.fromkeys(("Crossover", "Mutation"), "islands.api.operators"),
    **dict.fromkeys(("Comparison", "compare"), "islands.experiment.api"),
    "Problem": "islands.problem.problem",
    "Progress": "islands.running.driver.observer",
    "Result": "islands.running.driver.result",
}

if not TYPE_CHECKING:  # a type checker should still notice a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'islands' has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
