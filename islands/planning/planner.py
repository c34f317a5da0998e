"""Makes the plan of a run: its method, its sizes, its stop rules and its backend.

It looks only at the size, the kind and the spread of the problem, never at its name or a known optimum.
"""

import math
import secrets

import numpy as np

from islands.errors import InputError
from islands.objectives.registry import check_has_bound, objective_of
from islands.params import planning as params
from islands.params.groups import SECONDS_A_COST, SECONDS_TO_SPARE
from islands.plan import ExactPlan, Plan, SearchPlan, StopPlan
from islands.planning import memory
from islands.planning.config.schema import Config, StopConfig
from islands.planning.defaults import Defaults, Machines, defaults_for
from islands.planning.islands import plan_archipelago, plan_regions
from islands.planning.requests import asks_for_islands, check_is_followed, given_keys
from islands.planning.runtime import expected_seconds, plan_runtime, uses_cluster
from islands.problem.collapsed import collapsed
from islands.problem.limits import check_size
from islands.problem.problem import Problem

_DRAWN_SEEDS = 2**31


def make_plan(problem: Problem, config: Config, workers: int, seconds: float | None, nodes: int = 1) -> Plan:
    """Decide all that `config` leaves open, or raise `InputError` if it cannot run on this problem.

    `seconds` is the time that is left, or `None` with no limit. A resolved configuration leaves nothing of
    the search open, so a resumed run gets the same search again.
    """
    proves_bound = config.bound or config.stop.gap is not None
    if proves_bound:
        check_has_bound(problem)
    if config.method == "merge" and not problem.initial_tours:
        raise InputError("merge: needs the tours to merge, and none is given")
    if len(problem.initial_tours) > 1:
        check_size(problem.size, f"{problem.name}: to merge tours, the number of cities")
    wants_groups = config.groups
    if wants_groups is None:
        costs = problem.size if problem.matrix is None else problem.matrix.size
        has_time = seconds is None or seconds >= SECONDS_A_COST * costs - SECONDS_TO_SPARE
        wants_groups = config.method == "auto" and not config.islands and has_time
    groups = collapsed(problem) if wants_groups else None
    machines = Machines(workers, nodes, uses_cluster(config.runtime) and config.runtime.workers is None)
    searched = groups.problem if groups and groups.stands_alone else problem
    objective = objective_of(searched)
    search = _plan_search(defaults_for(searched, objective, seconds), config, machines)
    if searched is not problem and search.method == "regions":  # tiles always hold the cities themselves
        objective = objective_of(problem)
        search = _plan_search(defaults_for(problem, objective, seconds), config, machines)
    stop = plan_stop(config.stop)
    user_code = (*(code for island in search.islands for code in island.user_code), *objective.user_code)
    return Plan(
        seed=secrets.randbelow(_DRAWN_SEEDS) if config.seed is None else config.seed,
        search=search,
        groups=groups is not None,
        stop=stop,
        proves_bound=proves_bound,
        runtime=plan_runtime(
            config.runtime, workers, expected_seconds(objective, search, stop), seconds, user_code
        ),
        checkpoint_seconds=config.checkpoint.every,
        user_code=user_code,
    )


def plan_new_run(
    problem: Problem, config: Config, workers: int, seconds: float | None, nodes: int = 1
) -> Plan:
    """Like `make_plan`, but also refuse an option that would be dropped, or a run too large for memory."""
    plan = make_plan(problem, config, workers, seconds, nodes)
    if problem.size >= params.SMALLEST_SEARCH:
        check_is_followed(config, plan.search)
    groups = collapsed(problem) if plan.groups else None
    searched = (
        groups.problem if groups and groups.stands_alone and plan.search.method != "regions" else problem
    )
    memory.check_fits(searched.size, plan.search, workers, config.runtime)
    return plan


def plan_stop(stop: StopConfig) -> StopPlan:
    never = {name: -math.inf if name in ("target", "gap") else math.inf for name, _ in stop}
    return StopPlan(**never | stop.model_dump(exclude_none=True))


def _plan_search(defaults: Defaults, config: Config, machines: Machines) -> SearchPlan:
    problem, objective = defaults.problem, defaults.objective
    method, fits_exact = config.method, problem.size <= objective.largest_exact
    has_regions = problem.points is not None and objective.scores_only_edges
    if method == "auto" and has_regions and given_keys(config.regions):
        method = "regions"
    elif method == "auto" and asks_for_islands(config):
        method = "islands"
    is_open = method == "auto" and not config.restarts.scales  # which only rounds of whole tours have
    if problem.size < params.SMALLEST_SEARCH or ((is_open or method == "merge") and fits_exact):
        return ExactPlan()
    if method == "exact":
        if not fits_exact:
            raise InputError(f"method: exact cannot solve {problem.size:,} cities; use auto")
        return ExactPlan()
    if method == "regions" and problem.has_edge_costs and not objective.scores_only_edges:
        raise InputError(f"method: {method} cannot keep precedences or time windows; use islands")
    if method == "regions":
        if problem.points is None:
            raise InputError("method: regions needs coordinates; use islands")
        return plan_regions(defaults, config, machines)
    archipelago = plan_archipelago(defaults, config, machines)
    if is_open and has_regions:
        assert problem.points is not None
        is_too_large = _suits_regions(problem.points) or (
            problem.size >= params.FEWEST_CITIES_FOR_REGIONS
            and defaults.seconds is not None
            and not memory.fits(problem.size, archipelago, machines.cores, config.runtime)
        )
        if is_too_large:
            return plan_regions(defaults, config, machines)
    return archipelago


def _suits_regions(points: np.ndarray) -> bool:
    """Tiles cannot reorder the clusters that their borders cut, so clustered points get them later."""
    if len(points) < params.VERY_LARGE_PROBLEM:
        return False
    return (
        len(points) >= params.VERY_LARGE_CLUSTERED_PROBLEM
        or _dispersion(points) < params.CLUSTERED_DISPERSION
    )


def _dispersion(points: np.ndarray) -> float:
    """Return the variance of the counts in a grid's boxes over their mean. It is 1 for uniform points."""
    boxes = round((len(points) / params.POINTS_A_BOX) ** (1 / points.shape[1]))
    counts = np.histogramdd(points / (np.abs(points).max() or 1), bins=boxes)[0]
    return float(counts.var() / counts.mean())
