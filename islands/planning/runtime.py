"""Chooses the backend that a run goes on."""

import math

from islands.objectives.base import Objective
from islands.params.planning import RAY_WORTHY_SECONDS, SHORTEST_LIMIT_FOR_RAY
from islands.params.regions import UNTIMED_SECONDS_A_CITY
from islands.plan import ArchipelagoPlan, ExactPlan, Plan, RuntimePlan, SearchPlan, StopPlan
from islands.planning.cluster import cluster_for
from islands.planning.config.schema import RuntimeConfig
from islands.user_code import UserCode
from islands.workers.machine import caller_runs_ray


def uses_cluster(runtime: RuntimeConfig) -> bool:
    """Whether the run goes on a Ray that is already there."""
    return cluster_for(runtime) is not None


def expected_seconds(objective: Objective, search: SearchPlan, stop: StopPlan) -> float:
    """Return a rough wall time on two cores. An exact search counts as taking none."""
    if isinstance(search, ExactPlan):
        return 0.0
    if stop.time_limit < math.inf:
        return stop.time_limit
    if isinstance(search, ArchipelagoPlan):
        return search.tours * objective.seconds_a_tour / 2
    return objective.size * UNTIMED_SECONDS_A_CITY


def plan_runtime(
    runtime: RuntimeConfig,
    workers: int,
    expected: float,
    seconds: float | None,
    user_code: tuple[UserCode, ...],
) -> RuntimePlan:
    """`expected` is from `expected_seconds`, and `seconds` is the time that is left under a limit."""
    if uses_cluster(runtime):
        return RuntimePlan("ray", workers, grows=runtime.workers is None)
    if runtime.backend != "auto":
        return RuntimePlan(runtime.backend, workers, grows=False)
    # With the user's code the run begins on threads, where its calls are timed: see `may_move_to_ray`.
    has_time = seconds is None or seconds >= SHORTEST_LIMIT_FOR_RAY
    ray_pays = has_time and expected >= RAY_WORTHY_SECONDS and not user_code and not caller_runs_ray()
    return RuntimePlan("ray" if ray_pays else "local", workers, grows=False)


def may_move_to_ray(runtime: RuntimeConfig, plan: Plan) -> bool:
    """Whether a run that begins on threads goes to a private Ray if the user's code proves slow."""
    is_open = runtime.backend == "auto" and plan.runtime.backend == "local" and not caller_runs_ray()
    processes = min(plan.runtime.workers, plan.search.most_cores)
    return is_open and processes > 1 and bool(plan.user_code)
