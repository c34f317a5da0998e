"""Finds the objective of a problem, and of a stored run."""

import importlib
from typing import Any

from numpy.typing import NDArray

from islands.errors import InputError
from islands.objectives.base import Objective
from islands.problem.limits import check_size
from islands.problem.problem import Problem
from islands.problem.sequences import SequenceCost
from islands.problem.user_objective import UserObjective

# The module in `sequences` and the class of each `kind` that a checkpoint may hold.
OBJECTIVES = {
    "python": "python:PythonObjective",
    "flowshop": "flow_shop:FlowShop",
    "assembly-line": "assembly_line:AssemblyLine",
}


def objective_of(problem: Problem) -> Objective:
    """Return the objective for one run on `problem`. This is the only place that asks which kind it is."""
    if isinstance(problem.objective, Objective):
        return problem.objective.with_precedences(problem.constraints.before)
    if isinstance(problem.objective, UserObjective):
        from islands.objectives.sequences.python import PythonObjective

        return PythonObjective(problem.objective, problem.constraints.before)
    if problem.has_order_rules:
        from islands.objectives.routes.length import ConstrainedTour

        return ConstrainedTour(problem)
    from islands.objectives.tour.length import TourLength

    return TourLength(problem)


def objective_from_state(values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> SequenceCost:
    if values["kind"] not in OBJECTIVES:
        raise InputError(f"the stored objective is of an unknown kind, {values['kind']!r}; upgrade islands")
    module, name = OBJECTIVES[values["kind"]].split(":")
    return getattr(importlib.import_module(f"islands.objectives.sequences.{module}"), name).from_state(
        values, arrays
    )


def check_has_bound(problem: Problem) -> None:
    check_size(problem.size, f"{problem.name}: for a lower bound, the number of cities")
    if not objective_of(problem).has_bound:
        raise InputError(
            f"{problem.name}: a lower bound needs edge costs, and this objective scores only whole sequences"
        )
