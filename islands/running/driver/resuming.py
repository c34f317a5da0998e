"""Rebuilds the state of a run from its checkpoint and from what the user asks for now."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from islands.bounds.bound import Bound
from islands.errors import InputError
from islands.formats.tours import read_tour
from islands.planning.cluster import cluster_for
from islands.planning.config.schema import Config
from islands.planning.planner import make_plan, plan_stop
from islands.problem.problem import Problem
from islands.problem.user_objective import UserObjective
from islands.running.driver import stored_code
from islands.running.driver.clock import Clock
from islands.running.driver.incumbents import evaluate
from islands.running.driver.same_run import CHANGEABLE, GROWING, check_same_run
from islands.running.driver.state import RunState
from islands.running.driver.stopping import rules_met
from islands.running.storage.atomic import is_plain
from islands.running.storage.checkpoint import Checkpoint
from islands.running.storage.problem_state import problem_from_state
from islands.running.storage.run_folder import BEST
from islands.running.storage.saved_run import check_tours, checked_config, saved_config
from islands.running.storage.stats import better
from islands.workers.machine import default_workers


def with_changes(
    saved: Checkpoint,
    folder: Path,
    changes: Mapping[str, Any],
    objective: Any,
    code: Iterable[Any],
    started: float,
) -> RunState:
    """Resume with some keys changed, as `islands resume` does. A time limit given now counts from now."""
    if fixed := sorted(changes.keys() - set(CHANGEABLE)):
        raise InputError(f"{folder}: {fixed[0]} cannot change on a resume; only {', '.join(CHANGEABLE)} can")
    stored = saved_config(saved, folder)
    names = stored_code.stored_names(stored, saved.problem[0])
    named = stored_code.named_again(names, code, folder)
    if objective is not None:
        if stored_code.OBJECTIVE not in names:
            raise InputError(f"objective: the run in {folder} has no objective of your own")
        named[stored_code.OBJECTIVE] = objective
    to_run = stored_code.code_to_run(saved, folder, names, named)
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
    config = stored_code.with_operators(checked_config(values, str(folder)), to_run)
    if saved.had_address and not cluster_for(config.runtime) and "workers" not in changes.get("runtime", {}):
        config = _with_keys(config, "runtime", workers=None)  # that number was for the cluster
    if "time_limit" in new_stop and config.stop.time_limit is not None:
        config = _with_keys(config, "stop", time_limit=round(saved.seconds + config.stop.time_limit, 3))
    problem = problem_from_state(saved.problem, to_run.get(stored_code.OBJECTIVE))
    if config.problem.objective and isinstance(problem.objective, UserObjective):
        config = _with_keys(config, "problem", objective=problem.objective.code.reference)
    return _run_state(problem, config, saved, folder, started)


def _with_keys(config: Config, section: str, **keys: Any) -> Config:
    return config.model_copy(update={section: getattr(config, section).model_copy(update=keys)})


def with_same_command(saved: Checkpoint, problem: Problem, asked: Config, started: float) -> RunState:
    """Resume under the command that started the run, as `--resume` does.

    The stop rules are those that are asked for now, and a time limit is for the whole run.
    """
    folder = Path(asked.out or "")
    stored = saved_config(saved, folder)
    check_same_run(saved, stored, problem, asked)
    named = stored_code.operators_of(asked) | {stored_code.OBJECTIVE: problem.objective}
    to_run = stored_code.code_to_run(saved, folder, stored_code.stored_names(stored, saved.problem[0]), named)
    for section, key in GROWING.items():
        longest = max((getattr(getattr(each, section), key) for each in (stored, asked)), key=len)
        stored = _with_keys(stored, section, **{key: longest})
    update = {key: getattr(asked, key) for key in (*CHANGEABLE, "problem")}
    return _run_state(
        problem, stored_code.with_operators(stored, to_run).model_copy(update=update), saved, folder, started
    )


def _run_state(problem: Problem, config: Config, saved: Checkpoint, folder: Path, started: float) -> RunState:
    check_tours(saved, problem, folder)
    clock = _clock(config, saved, started, problem.size)
    plan = make_plan(problem, config, config.runtime.workers or default_workers(), clock.seconds_left())
    return RunState(
        problem,
        config,
        plan,
        clock,
        saved.point,
        best=saved.best,
        bound=_saved_bound(saved),
        shards=saved.shards,
    )


def take_initial_tours(state: RunState) -> None:
    for tour in state.problem.initial_tours:
        state.best = better(state.best, state.costed(partial(evaluate, state.problem, tour)))


def take_better_tours(state: RunState) -> None:
    """Take in the warm starts, and `best.tour`, which a killed run may have written after its checkpoint."""
    take_initial_tours(state)
    if state.has_very_large_tiled_tour or not is_plain(path := Path(state.config.out or "", BEST)):
        return
    with suppress(InputError):
        order = read_tour(path, state.problem)
        if state.best is None or not np.array_equal(order, state.best.order):
            if state.stats.epochs:
                state.best = better(state.best, state.costed(lambda: evaluate(state.problem, order)))
            else:
                state.fallback = state.costed(lambda: evaluate(state.problem, order))


def _clock(config: Config, saved: Checkpoint, started: float, cities: int) -> Clock:
    limit = config.stop.time_limit
    return Clock(started, saved.seconds, None if limit is None else limit - saved.seconds, cities)


def _saved_bound(saved: Checkpoint) -> Bound | None:
    return None if saved.bound is None else Bound.from_state(saved.bound)
