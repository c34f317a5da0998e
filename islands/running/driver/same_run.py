"""Checks that a command which resumes a run asks for that run, so that none of its options is dropped."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.planning.config.load import config_values
from islands.planning.config.schema import Config
from islands.planning.planner import make_plan
from islands.planning.resolved import resolved_config
from islands.problem.mapped import are_equal
from islands.problem.problem import Problem
from islands.running.storage.checkpoint import Checkpoint
from islands.running.storage.problem_state import INITIAL_TOUR, problem_state
from islands.user_code import describe, is_importable, is_reference
from islands.workers.machine import default_workers

CHANGEABLE = ("stop", "runtime", "checkpoint", "bound")
GROWING = {"restarts": "scales", "regions": "populations"}  # each round that is planned adds to these lists


def check_same_run(saved: Checkpoint, stored: Config, problem: Problem, asked: Config) -> None:
    folder = Path(asked.out or "")
    if not _is_same_problem(problem, saved):
        raise InputError(
            f"{folder}: holds a run of another problem, or of other constraints; choose another --out"
        )
    given = asked.model_dump(mode="json", exclude={*CHANGEABLE, "problem", "out"}, exclude_unset=True)
    held, values = config_values(stored), config_values(asked)
    if keys := [key for key in given if _differs(key, given[key], values[key], held[key])]:
        # The run stored what the planner made of each key, as `groups: false` where it found no groups.
        workers = asked.runtime.workers or default_workers()
        planned = config_values(
            resolved_config(asked, make_plan(problem, asked, workers, asked.stop.time_limit))
        )
        for key in keys:
            if _differs(key, given[key], planned[key], held[key]):
                raise InputError(f"{folder}: holds a run with another `{key}`, which a resume cannot change")


def _is_same_problem(problem: Problem, saved: Checkpoint) -> bool:
    (values, arrays), (stored_values, stored_arrays) = problem_state(problem), saved.problem
    if any(
        values.get(key) != stored_values.get(key) for key in ("metric", "open", "start", "end", "id_range")
    ):
        return False
    if _without_names(values.get("objective")) != _without_names(stored_values.get("objective")):
        return False
    names = (name for name in arrays | stored_arrays if not name.startswith((INITIAL_TOUR, "display_points")))
    return all(
        are_equal(*(np.asarray(each.get(name, ())) for each in (arrays, stored_arrays))) for name in names
    )


def _without_names(objective: dict[str, Any] | None) -> Any:
    """Return an objective's values as a checkpoint holds them. The user's function may be another."""
    values = {key: value for key, value in (objective or {}).items() if key not in ("name", "reference")}
    return json.loads(json.dumps(values, default=np.generic.item))


def _differs(key: str, given: Any, value: Any, held: Any) -> bool:
    """Compare `value` with the stored one, but only in the keys that were `given` and not left open."""
    if given in (None, [], "auto"):
        return False
    if isinstance(given, dict):
        return any(_differs(name, part, value[name], held[name]) for name, part in given.items())
    if key in GROWING.values():
        return value[: len(held)] != held[: len(value)]
    if isinstance(given, list):
        return len(value) != len(held) or any(map(_differs, [key] * len(held), given, value, held))
    if isinstance(value, str) and isinstance(held, str) and is_reference(value) and is_reference(held):
        # A module may have moved, and a callable with no name of its own can only be taken on trust.
        return is_importable(value) and is_importable(held) and describe(value) != describe(held)
    return value != held
