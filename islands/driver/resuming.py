"""Rebuilds the state of a run from its checkpoint and from what the user asks for now."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from islands.backends.machine import default_workers
from islands.bounds.bound import Bound
from islands.config.schema import Config
from islands.driver.clock import Clock
from islands.driver.incumbents import evaluate
from islands.driver.state import RunState
from islands.driver.stopping import rules_met
from islands.driver.stored_code import with_given_code, with_moved_modules
from islands.errors import InputError
from islands.formats.tours import read_tour
from islands.planning.planner import make_plan, plan_stop
from islands.problem.problem import Problem
from islands.storage.checkpoint import Checkpoint
from islands.storage.integrity import check_tours
from islands.storage.problem_state import problem_from_state, problem_state
from islands.storage.run_folder import BEST
from islands.storage.saved_run import checked_config, saved_config
from islands.storage.stats import better
from islands.user_code import describe

CHANGEABLE = ("stop", "runtime", "checkpoint", "bound")


def with_changes(
    saved: Checkpoint, folder: Path, changes: Mapping[str, Any], objective: Any, started: float
) -> RunState:
    """Resume with some keys changed, as `islands resume` does. A time limit given now counts from now."""
    if fixed := sorted(changes.keys() - set(CHANGEABLE)):
        raise InputError(f"{folder}: {fixed[0]} cannot change on a resume; only {', '.join(CHANGEABLE)} can")
    saved = with_moved_modules(saved, folder)
    stored = saved_config(saved, folder)
    values: dict[str, Any] = saved.config | {"out": str(folder)}
    new_stop = changes.get("stop") or {}
    if new_stop:  # the run is being extended, so what ended it must not end it again
        spent = rules_met(plan_stop(stored.stop), saved.point.stats, _saved_bound(saved))
        if _clock(stored, saved, started, 0).is_up():
            spent.add("time_limit")
        values["stop"] = values["stop"] | dict.fromkeys(spent)
    for key, change in changes.items():
        values[key] = values[key] | dict(change) if isinstance(change, Mapping) else change
    if changes.get("runtime", {}).keys() & {"address", "backend"} == {"address"}:
        values["runtime"]["backend"] = "auto"
    config = checked_config(values, str(folder))
    if "time_limit" in new_stop and config.stop.time_limit is not None:
        stop = config.stop.model_copy(update={"time_limit": round(saved.seconds + config.stop.time_limit, 3)})
        config = config.model_copy(update={"stop": stop})
    return _run_state(problem_from_state(saved.problem, objective), config, saved, folder, started)


def with_same_command(saved: Checkpoint, problem: Problem, asked: Config, started: float) -> RunState:
    """Resume under the command that started the run, as `--resume` does.

    The stop rules are those that are asked for now, and a time limit is for the whole run.
    """
    folder = Path(asked.out or "")
    stored = saved_config(with_moved_modules(saved, folder), folder)
    if not _is_same_problem(problem, saved):
        raise InputError(
            f"{folder}: holds a run of another problem, or of other constraints; choose another --out"
        )
    if key := _first_difference(asked, stored):
        raise InputError(f"{folder}: holds a run with another `{key}`, which a resume cannot change")
    update = {key: getattr(asked, key) for key in CHANGEABLE}
    return _run_state(
        problem, with_given_code(stored, asked).model_copy(update=update), saved, folder, started
    )


def _run_state(problem: Problem, config: Config, saved: Checkpoint, folder: Path, started: float) -> RunState:
    check_tours(saved, problem, folder)
    clock = _clock(config, saved, started, problem.size)
    plan = make_plan(problem, config, config.runtime.workers or default_workers(), clock.seconds_left())
    return RunState(problem, config, plan, clock, saved.point, best=saved.best, bound=_saved_bound(saved))


def take_newer_best(state: RunState) -> None:
    """Take in `best.tour`, which a killed run may have written after its last checkpoint."""
    with suppress(InputError):  # it may not be there
        order = read_tour(Path(state.config.out or "", BEST), state.problem)
        if state.best is None or not np.array_equal(order, state.best.order):
            if state.stats.epochs:
                state.best = better(state.best, evaluate(state.problem, order))
            else:
                state.fallback = evaluate(state.problem, order)


def _clock(config: Config, saved: Checkpoint, started: float, cities: int) -> Clock:
    limit = config.stop.time_limit
    return Clock(started, saved.seconds, None if limit is None else limit - saved.seconds, cities)


def _saved_bound(saved: Checkpoint) -> Bound | None:
    return None if saved.bound is None else Bound.from_state(saved.bound)


def _is_same_problem(problem: Problem, saved: Checkpoint) -> bool:
    (values, arrays), (stored_values, stored_arrays) = problem_state(problem), saved.problem
    if any(
        values.get(key) != stored_values.get(key) for key in ("metric", "open", "start", "end", "id_range")
    ):
        return False
    if values.get("objective", {}).get("size") != stored_values.get("objective", {}).get("size"):
        return False
    names = (arrays.keys() | stored_arrays.keys()) - {"initial_tour", "display_points"}
    return all(np.array_equal(arrays.get(name, ()), stored_arrays.get(name, ())) for name in names)


def _first_difference(asked: Config, stored: Config) -> str | None:
    """Return the first key that was given, and that the stored run has another value for."""
    ignored = {*CHANGEABLE, "problem", "out"}
    given = asked.model_dump(mode="json", exclude=ignored, exclude_defaults=True, exclude_none=True)
    held = stored.model_dump(mode="json")
    if stored.method == "exact":
        given = {key: given[key] for key in given.keys() & {"seed"}}
    elif stored.method == "regions" and "islands" in given:  # only the first says how a region is bred
        given["islands"] = [given["islands"][0] | {"count": 1}]
    return next((key for key, value in given.items() if not _agrees(value, held[key])), None)


def _agrees(given: Any, held: Any) -> bool:
    if isinstance(given, dict):
        return all(_agrees(value, held.get(key)) for key, value in given.items())
    if isinstance(given, list):  # planned rounds are added at the end
        return len(given) <= len(held) and all(map(_agrees, given, held))
    if isinstance(given, str) and isinstance(held, str):  # a module's folder may have moved
        return describe(given) == describe(held)
    return given == held
