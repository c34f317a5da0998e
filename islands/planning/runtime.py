"""Chooses the backend that a run goes on."""

import math

from islands.backends.machine import caller_runs_ray
from islands.config.schema import RuntimeConfig
from islands.objectives.base import Objective
from islands.params.planning import RAY_WORTHY_SECONDS, SHORTEST_LIMIT_FOR_RAY
from islands.params.regions import UNTIMED_SECONDS_A_CITY
from islands.plan import ArchipelagoPlan, ExactPlan, RuntimePlan, SearchPlan, StopPlan
from islands.user_code import UserCode


def uses_cluster(runtime: RuntimeConfig) -> bool:
    """Whether the run goes on a Ray that is already there."""
    return runtime.backend != "local" and (runtime.address is not None or caller_runs_ray())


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
    if expected == 0 or (seconds is not None and seconds < SHORTEST_LIMIT_FOR_RAY):
        ray_pays = False
    elif user_code:  # Python holds the GIL, so only processes run it side by side
        ray_pays = workers > 1 and all(code.can_be_sent() for code in user_code)
    else:
        ray_pays = expected >= RAY_WORTHY_SECONDS
    return RuntimePlan("ray" if ray_pays else "local", workers, grows=False)
